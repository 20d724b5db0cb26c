//! Endpoints as differences from those of the block above.

use crate::Error;
use crate::lanes::{
    add_fields, count_records, fold, load_part, planes_to_records, records_to_planes, store_part,
    subtract_fields,
};
use floatpress_simd::{Simd, VECTOR_BYTES, Vector, dispatch};

/// The top bit of each component.
const TOPS: u16 = 0x8410;

/// Turns the endpoints of blocks into four planes of differences, which lie end to end.
///
/// The differences are folded. The planes hold the low four bits of both greens, both reds and both
/// blues, and then all higher bits, which are seldom set. Pairs take a byte coder fewer steps than
/// single components, and lose less to its whole bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Predictor {
    row_len: usize,
    subtract_green: bool,
    subtract_red: bool,
}

impl Predictor {
    /// Predicts each block from the one `row_len` before it, or from zero if there is none.
    /// A length of 0 counts as 1.
    pub fn new(row_len: usize) -> Self {
        Self { row_len: row_len.max(1), subtract_green: true, subtract_red: false }
    }

    /// Whether red and blue are expected to change with green, which is the default. It helps
    /// photographs, and hurts normal maps.
    #[must_use]
    pub fn subtract_green(self, subtract_green: bool) -> Self {
        Self { subtract_green, ..self }
    }

    /// Whether blue is expected to change as red does, whatever green does. It helps grey pictures.
    #[must_use]
    pub fn subtract_red(self, subtract_red: bool) -> Self {
        Self { subtract_red, ..self }
    }

    /// Writes the planes of `colours`, which has two little-endian colours for each block.
    ///
    /// # Errors
    /// If the lengths differ, or are not whole blocks.
    pub fn forward(&self, colours: &[u8], planes: &mut [u8]) -> Result<(), Error> {
        let row = 4 * self.row_len.min(count_records(colours, planes)?);
        let mut differences = colours.to_vec();
        dispatch!(|simd| {
            for at in (row..colours.len()).step_by(VECTOR_BYTES) {
                let own = load_part(simd, &colours[at..]);
                let above = load_part(simd, &colours[at - row..]);
                store_part(subtract_fields(own, above, simd.splat(TOPS)), &mut differences[at..]);
            }
            records_to_planes(
                simd,
                &differences,
                planes,
                #[inline(always)]
                |bytes| self.to_pairs(simd, bytes),
            )
        });
        Ok(())
    }

    /// The inverse of [`Self::forward`], with the same errors.
    pub fn inverse(&self, planes: &[u8], colours: &mut [u8]) -> Result<(), Error> {
        let row = 4 * self.row_len.min(count_records(colours, planes)?);
        dispatch!(|simd| {
            planes_to_records(
                simd,
                planes,
                colours,
                #[inline(always)]
                |pairs| self.to_colours(simd, pairs),
            );
            add_rows(simd, colours, row)
        });
        Ok(())
    }

    /// The change in red and blue that goes with one in green.
    #[inline(always)]
    fn expected<S: Simd>(self, simd: S, green: S::V) -> S::V {
        green.shr::<u16>(1) & simd.splat(if self.subtract_green { 31u8 } else { 0 })
    }

    #[inline(always)]
    fn to_pairs<S: Simd>(self, simd: S, bytes: [S::V; 4]) -> [S::V; 4] {
        let mut pairs = [simd.zero(); 4];
        for end in 0..2 {
            let (low, high) = (bytes[2 * end], bytes[2 * end + 1]);
            let green = low.shr::<u8>(5) | high.shl::<u8>(3);
            let expected = self.expected(simd, green);
            let red = high.shr::<u8>(3);
            let blue = low.sub::<u8>(if self.subtract_red { red } else { expected });
            let components = [green, red.sub::<u8>(expected), blue];
            for (at, &(bits, places)) in HIGH_BITS.iter().enumerate() {
                let folded = fold(components[at], 4 + bits);
                pairs[at] = pairs[at] | (folded & simd.splat(15u8)).shl::<u16>(4 * end as u32);
                pairs[3] = pairs[3] | folded.shr::<u8>(4).shl::<u16>(places[end]);
            }
        }
        pairs
    }

    #[inline(always)]
    fn to_colours<S: Simd>(self, simd: S, pairs: [S::V; 4]) -> [S::V; 4] {
        let mut bytes = [simd.zero(); 4];
        for end in 0..2 {
            let mut components = [simd.zero(); 3];
            for (at, &(bits, places)) in HIGH_BITS.iter().enumerate() {
                let low = pairs[at].shr::<u16>(4 * end as u32) & simd.splat(15u8);
                let high = pairs[3].shr::<u16>(places[end]) & simd.splat((1u8 << bits) - 1);
                components[at] = (low | high.shl::<u16>(4)).unfold::<u8>();
            }
            let [green, red, blue] = components;
            let expected = self.expected(simd, green);
            let red = red.add::<u8>(expected);
            let blue = blue.add::<u8>(if self.subtract_red { red } else { expected });
            bytes[2 * end] = green.shl::<u8>(5) | (blue & simd.splat(31u8));
            bytes[2 * end + 1] = red.shl::<u8>(3) | (green.shr::<u16>(3) & simd.splat(7u8));
        }
        bytes
    }
}

/// For green, red and blue: the bits above the low four, and their place for each endpoint.
const HIGH_BITS: [(u32, [u32; 2]); 3] = [(2, [0, 2]), (1, [4, 5]), (1, [6, 7])];

/// Adds to each colour the one `row` bytes before it.
#[inline(always)]
fn add_rows<S: Simd>(simd: S, colours: &mut [u8], row: usize) {
    let mut done = row;
    while row >= VECTOR_BYTES && done + VECTOR_BYTES <= colours.len() {
        let (own, above) = (simd.load(&colours[done..]), simd.load(&colours[done - row..]));
        add_fields(own, above, simd.splat(TOPS)).store(&mut colours[done..]);
        done += VECTOR_BYTES;
    }
    let (blocks, tops) = (colours.as_chunks_mut().0, u32::from(TOPS) * 0x1_0001);
    for at in done / 4..blocks.len() {
        let [own, above] = [blocks[at], blocks[at - row / 4]].map(u32::from_le_bytes);
        blocks[at] = (((own & !tops) + (above & !tops)) ^ (own ^ above) & tops).to_le_bytes();
    }
}
