//! Decodes runs.

use super::code::Code;
use super::forks::Merger;
use super::groups::{self, Escapes, Parts};
use super::run::{
    CODES, DEPTH, FORM_BITS, LONGEST_SPAN_LOG2, RUN, SCALED, SLACK, SPARSE, Split, UNIFORM,
    UNSHIFTED_SCALES, ZEROS, code_starts,
};
use crate::bits::Reader;
use crate::packing::GROUP;
use crate::{ENDS_EARLY, Error};
use alloc::vec::Vec;
use floatpress_simd::{Buffer, Word, by_width};

const INVALID: Error = Error::header("a run of Huffman codes is invalid");

/// Decodes what an [`Encoder`](super::Encoder) wrote, keeping its scratch space between calls.
#[derive(Clone, Debug, Default)]
pub struct Decoder {
    shared: Shared,
    levels: [Level; DEPTH],
    wide: Buffer,
}

/// What no run needs while another inside it is decoded.
#[derive(Clone, Debug, Default)]
struct Shared {
    code: Code,
    merger: Merger,
    symbols: Buffer,
}

/// What one run holds.
#[derive(Clone, Debug, Default)]
struct Level {
    splits: Vec<Split>,
    escapes: Vec<Escapes>,
    /// Scales or gaps.
    places: Buffer,
    /// The high bits of escapes, or the values between gaps.
    values: Buffer,
}

impl Decoder {
    /// Fills `values` from the start of `coded`, and returns the bytes that they took.
    pub fn decode<W: Word>(&mut self, coded: &[u8], values: &mut [W]) -> Result<usize, Error> {
        self.decode_bytes(coded, bytemuck::cast_slice_mut(values), W::BITS)
    }

    fn decode_bytes(&mut self, coded: &[u8], values: &mut [u8], bits: u32) -> Result<usize, Error> {
        fn typed<W: Word>(
            shared: &mut Shared,
            levels: &mut [Level],
            input: &mut &[u8],
            values: &mut [u8],
        ) -> Result<(), Error> {
            shared.run::<W>(levels, input, bytemuck::cast_slice_mut(values))
        }
        let (mut input, Self { shared, levels, wide }) = (coded, self);
        for run in values.chunks_mut(RUN * bits as usize / 8) {
            if bits == u8::BITS {
                let wide = wide.take::<u16>(run.len());
                shared.run(levels, &mut input, wide)?;
                run.iter_mut().zip(wide).for_each(|(byte, wide)| *byte = *wide as u8);
            } else {
                by_width!(bits, typed(shared, levels, &mut input, run))?;
            }
        }
        Ok(coded.len() - input.len())
    }
}

impl Shared {
    /// Decodes one run, which is not empty.
    fn run<W: Word>(
        &mut self,
        levels: &mut [Level],
        input: &mut &[u8],
        values: &mut [W],
    ) -> Result<(), Error> {
        let (level, inner) = levels.split_first_mut().ok_or(INVALID)?;
        let first = *input.split_off_first().ok_or(ENDS_EARLY)?;
        let groups = values.len().div_ceil(GROUP);
        level.splits.clear();
        match (first % (1 << FORM_BITS), u32::from(first >> FORM_BITS)) {
            (ZEROS, 0) => {
                values.fill(W::default());
                return Ok(());
            }
            (SPARSE, 0) => return self.sparse(level, inner, input, values),
            (UNIFORM, shift) if shift < W::BITS => {
                level.splits.resize(groups, Split::uniform(shift as u8))
            }
            (SCALED, span_log2 @ ..=LONGEST_SPAN_LOG2) => {
                let changes = level.places.take::<u16>(groups.div_ceil(1 << span_log2));
                self.run(inner, input, changes)?;
                let (mut scale, mut largest) = (0u16, 0);
                for change in &mut *changes {
                    scale = scale.wrapping_add(change.unfold());
                    (*change, largest) = (scale, largest.max(scale));
                }
                if u32::from(largest) >= W::BITS + u32::from(UNSHIFTED_SCALES) {
                    return Err(INVALID);
                }
                level.splits.extend(
                    (0..groups).map(|group| Split::of_scale(changes[group >> span_log2] as u8)),
                );
            }
            _ => return Err(INVALID),
        }
        self.dense(level, inner, input, values, first % (1 << FORM_BITS) == UNIFORM)
    }

    fn sparse<W: Word>(
        &mut self,
        level: &mut Level,
        inner: &mut [Level],
        input: &mut &[u8],
        values: &mut [W],
    ) -> Result<(), Error> {
        let count = input.split_off(..size_of::<u16>()).ok_or(ENDS_EARLY)?;
        let count = usize::from(bytemuck::pod_read_unaligned::<u16>(count));
        if !(1..=values.len() / 2).contains(&count) {
            return Err(INVALID);
        }
        let (gaps, others) = (level.places.take::<u16>(count), level.values.take::<W>(count));
        self.run(inner, input, gaps)?;
        self.run(inner, input, others)?;
        values.fill(W::default());
        let mut next = 0;
        for (&gap, other) in gaps.iter().zip(others) {
            next += usize::from(gap) + 1;
            *values.get_mut(next - 1).ok_or(INVALID)? = other.plus(W::from_u64(1));
        }
        Ok(())
    }

    /// Decodes the symbols, low bits and escapes of a run whose splits are known.
    fn dense<W: Word>(
        &mut self,
        level: &mut Level,
        inner: &mut [Level],
        input: &mut &[u8],
        values: &mut [W],
        is_uniform: bool,
    ) -> Result<(), Error> {
        let starts = code_starts(&level.splits, values.len());
        let symbols = self.symbols.take::<u8>(values.len() + SLACK);
        symbols[..starts[1]].fill(0);
        let (mut at, mut escapes) = (0, 0);
        for code in (1..CODES).filter(|&code| starts[code] < starts[code + 1]) {
            let mut reader = Reader::at(input, at);
            self.code.read(&mut reader)?;
            let own = &mut symbols[starts[code]..starts[code + 1] + SLACK];
            let (end, own_escapes) =
                self.merger.merge(&self.code.leaves, input, reader.position(), own)?;
            (at, escapes) = (end, escapes + own_escapes);
        }
        let low = &input[at.div_ceil(8)..];
        *input = low.get(groups::low_bytes(&level.splits, values.len())..).ok_or(ENDS_EARLY)?;
        level.escapes.resize(level.escapes.len().max(level.splits.len()), Escapes::default());
        let room = if escapes > 0 { &mut level.escapes[..] } else { &mut [] };
        let listed = groups::join(
            &level.splits,
            Parts { symbols, starts: &starts, low, is_uniform },
            values,
            room,
        );
        if escapes > 0 {
            let high = level.values.take::<W>(escapes);
            self.run(inner, input, high)?;
            groups::put_escapes(&level.splits, &level.escapes[..listed], high, values);
        }
        Ok(())
    }
}
