//! An array of signed integers, each coded by how large its neighbours are.
//!
//! A neighbour lies before it along an axis, or at its place in the band before: its *parent*.
//! Their *sizes*, which are logarithms, are averaged to choose a table. The rows before the present
//! one are summed as vectors, and stretches where all neighbours are zero take one symbol.

use super::stream::{Coder, Reader, Stream, Writer};
use super::table::{LIKELY, SYMBOLS, Table};
use crate::Error;
use alloc::vec;
use alloc::vec::Vec;
use floatpress_simd::{Buffer, Simd, Vector, Word, dispatch, transpose};

/// A last axis of up to this length is coded first.
const MOST_CHANNELS: usize = 16;
/// The values that one symbol can declare zero, which are also those in a vector of sizes.
const CELL: usize = 16;
/// The axes before the last whose rows are neighbours.
const OUTER_AXES: usize = 3;
/// The weights of the row before, of the one before that, and of the parent row.
const ROW_WEIGHTS: [u16; 3] = [4, 1, 2];
/// The sum of the weights within a row, on the scale where those of other rows count four times.
const OWN_WEIGHT: u32 = 24;

/// What is said of a cell whose neighbours are all zero. Any other symbol means values.
const REST_IS_ZERO: usize = 0;
const CELL_IS_ZERO: usize = 1;
const HAS_VALUES: usize = 2;

const CONTEXTS: usize = 19;
const MOST_SHIFT: usize = 24;
const LARGEST_SIZE: usize = 512;

/// The first magnitude of each symbol, after shifting. The last symbol is the escape.
const FIRSTS: [u32; SYMBOLS] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 16, 24, 40, 104];
const ESCAPE: usize = SYMBOLS - 1;

/// The folded values that a symbol stands for.
#[derive(Clone, Copy)]
struct Class {
    first: u32,
    bits: u16,
    size: u16,
}

/// About 16 log2(1 + magnitude).
const fn size_of_magnitude(magnitude: u32) -> u16 {
    let number = magnitude as u64 + 1;
    (16 * number.ilog2() as u64 + ((number << 4) >> number.ilog2()) - 16) as u16
}

/// By shift and symbol.
static CLASSES: [[Class; SYMBOLS]; MOST_SHIFT + 1] = {
    let mut classes = [[Class { first: 0, bits: 0, size: 0 }; SYMBOLS]; MOST_SHIFT + 1];
    // The very first is zero alone, which has no sign.
    let mut at = 1;
    while at < classes.len() * ESCAPE {
        let (shift, symbol) = (at / ESCAPE, at % ESCAPE);
        let first = (FIRSTS[symbol] << (shift + 1)) - (shift == 0) as u32;
        let bits = (FIRSTS[symbol + 1] - FIRSTS[symbol]).ilog2() + shift as u32 + 1;
        let size = size_of_magnitude((first + (1 << bits) / 2) / 2);
        classes[shift][symbol] = Class { first, bits: bits as u16, size };
        at += 1;
    }
    classes
};

/// By shifted magnitude.
static SYMBOL_OF: [u8; FIRSTS[ESCAPE] as usize + 1] = {
    let (mut symbols, mut at) = ([0; FIRSTS[ESCAPE] as usize + 1], 1);
    while at < symbols.len() {
        symbols[at] = symbols[at - 1] + (at as u32 == FIRSTS[symbols[at - 1] as usize + 1]) as u8;
        at += 1;
    }
    symbols
};

/// By the mean size of the neighbours: the context and the shift. Contexts are close together near
/// zero. Further up they are half an octave apart, and the last two serve all octaves.
static CONTEXT_OF: [[u8; 2]; LARGEST_SIZE + 1] = {
    let (mut contexts, mut mean) = ([[0; 2]; LARGEST_SIZE + 1], 0);
    while mean <= LARGEST_SIZE {
        let level = match mean {
            ..6 => mean,
            6..22 => (mean + 6) / 2,
            _ => (mean + 90) / 8,
        };
        let shift = level.saturating_sub(15) / 2;
        let shift = if shift < MOST_SHIFT { shift } else { MOST_SHIFT };
        contexts[mean] = [if shift == 0 { level } else { 18 - level % 2 } as u8, shift as u8];
        mean += 1;
    }
    contexts
};

/// Space that coding reuses.
#[derive(Default)]
pub struct Scratch {
    writer: Writer,
    buffers: Buffers,
    turned: Buffer,
}

#[derive(Default)]
struct Buffers {
    sizes: Buffer,
    extents: Buffer,
    sums: Buffer,
    outer: Buffer,
}

/// The bytes of scratch space for each value, at most.
pub const SCRATCH_BYTES: usize = 16;

/// A stream of `values`, which stay as they are. `bands` has the lengths of the bands along
/// each axis.
pub fn write(bands: &[Vec<usize>], values: &mut [i32], scratch: &mut Scratch) -> Stream {
    let (Scratch { writer, buffers, turned }, (axes, channels)) = (scratch, arrange(bands));
    let (count, mut values) = (values.len(), values);
    if channels > 1 {
        let (source, records) = (bytemuck::cast_slice(values), count / channels);
        transpose::<u32>(source, channels, turned.take(count), records, [records, channels]);
        values = turned.take(count);
    }
    *writer = dispatch!(|simd| code(simd, core::mem::take(writer), &axes, values, buffers));
    writer.finish()
}

/// The inverse of [`write`].
pub fn read(
    reader: Reader,
    bands: &[Vec<usize>],
    values: &mut [i32],
    Scratch { buffers, turned, .. }: &mut Scratch,
) -> Result<(), Error> {
    let ((axes, channels), count) = (arrange(bands), values.len());
    let target = if channels > 1 { turned.take(count) } else { &mut *values };
    target.fill(0);
    dispatch!(|simd| code(simd, reader, &axes, target, buffers)).finish()?;
    if channels > 1 {
        let (target, records) = (bytemuck::cast_slice_mut(values), count / channels);
        transpose::<u32>(turned.get(count), records, target, channels, [channels, records]);
    }
    Ok(())
}

/// The axes in the order of coding, and the length of the last one if that moves to the front.
/// Short rows would be slow.
fn arrange(bands: &[Vec<usize>]) -> (Vec<&[usize]>, usize) {
    let mut axes: Vec<&[usize]> = bands.iter().map(Vec::as_slice).filter(|&a| a != [1]).collect();
    match axes[..] {
        [] => (vec![&[1]], 1),
        [_, .., last] if last.iter().sum::<usize>() <= MOST_CHANNELS => {
            axes.rotate_right(1);
            (axes, last.iter().sum())
        }
        _ => (axes, 1),
    }
}

/// A band, and where its parents are.
#[derive(Clone, Copy)]
struct Stretch {
    start: usize,
    len: usize,
    parent_start: usize,
    /// The parents for each value, times 2^32; zero in the first band.
    ratio: u64,
}

impl Stretch {
    fn all(bands: &[usize]) -> Vec<Self> {
        let (mut start, mut before) = (0, 0);
        let stretch = |&len: &usize| {
            let ratio = ((before as u64) << 32) / len as u64;
            let stretch = Self { start, len, parent_start: start - before, ratio };
            (start, before) = (start + len, len);
            stretch
        };
        bands.iter().map(stretch).collect()
    }

    #[inline(always)]
    fn parent(self, at: usize) -> usize {
        self.parent_start
            + (((at - self.start) as u64 * self.ratio + self.ratio / 2) >> 32) as usize
    }
}

/// The place of the present row along an axis before the last.
struct Cursor {
    stretches: Vec<Stretch>,
    /// The rows from one place to the next.
    stride: usize,
    band: usize,
    at: usize,
}

impl Cursor {
    /// How many rows back each neighbour lies, in the order of [`ROW_WEIGHTS`]; zero if nowhere.
    #[inline(always)]
    fn distances(&self) -> [usize; 3] {
        let (stretch, at) = (self.stretches[self.band], self.at);
        let before = |places: usize| if at - stretch.start >= places { places } else { 0 };
        let parent = if self.band > 0 { at - stretch.parent(at) } else { 0 };
        [before(1) * self.stride, before(2) * self.stride, parent * self.stride]
    }

    /// Moves on, and returns whether it came round to the start.
    #[inline(always)]
    fn advance(&mut self) -> bool {
        let stretch = self.stretches[self.band];
        self.at += 1;
        self.band += usize::from(self.at == stretch.start + stretch.len);
        if self.band == self.stretches.len() {
            (self.band, self.at) = (0, 0);
        }
        self.at == 0
    }
}

struct Tables {
    values: [Table; CONTEXTS],
    /// By whether other rows have sizes further on, and whether the cell is the row's first.
    cells: [[Table; 2]; 2],
}

/// One row, with what the rows before say of it.
struct Row<'a> {
    values: &'a mut [i32],
    sizes: &'a mut [u16],
    /// The weighted sizes of the neighbours in other rows, and the sum of their weights.
    outer: &'a [u16],
    weight: u32,
    /// From here on, those rows are zero.
    reach: usize,
}

#[inline(always)]
fn code<S: Simd, C: Coder>(
    simd: S,
    mut coder: C,
    axes: &[&[usize]],
    values: &mut [i32],
    buffers: &mut Buffers,
) -> C {
    let (last, others) = (axes[axes.len() - 1], &axes[..axes.len() - 1]);
    let (stretches, width) = (Stretch::all(last), last.iter().sum::<usize>());
    let (mut cursors, mut stride) = (Vec::new(), 1);
    for bands in others.iter().rev().take(OUTER_AXES) {
        cursors.push(Cursor { stretches: Stretch::all(bands), stride, band: 0, at: 0 });
        stride *= bands.iter().sum::<usize>();
    }
    let mut tables = Tables {
        values: core::array::from_fn(|context| Table::new((8 + 12 * context as u32).min(210))),
        cells: core::array::from_fn(|_| [Table::new(128), Table::new(128)]),
    };
    let padded = width.next_multiple_of(CELL);
    let sizes = buffers.sizes.take::<u16>(values.len() + CELL);
    let extents = buffers.extents.take::<u32>(values.len() / width);
    let sums = buffers.sums.take::<u16>(padded + CELL);
    let outer = buffers.outer.take::<u16>(padded + CELL);
    [&mut *sizes, sums, outer].into_iter().for_each(|buffer| buffer.fill(0));

    let mut last_reach = 0;
    for (number, values) in values.chunks_exact_mut(width).enumerate() {
        let (mut weight, mut reach) = (0, 0);
        for cursor in &cursors {
            for (distance, own) in cursor.distances().into_iter().zip(ROW_WEIGHTS) {
                if distance > 0 {
                    let extent = extents[number - distance] as usize;
                    let sizes = &sizes[(number - distance) * width..];
                    add_row(simd, &sizes[..extent.next_multiple_of(CELL)], own, sums);
                    (weight, reach) = (weight + u32::from(own), reach.max(extent));
                }
            }
        }
        if reach.max(last_reach) > 0 {
            // A vector that passed the end of a row took in the next.
            sums[width] = 0;
            let len = (reach.max(last_reach) + 1).next_multiple_of(CELL).min(padded);
            spread(simd, sums, &mut outer[..len]);
        }
        last_reach = reach;
        let sizes = &mut sizes[number * width..][..width];
        let row = Row { values, sizes, outer, weight, reach };
        extents[number] = row.code(simd, &mut coder, &stretches, &mut tables) as u32;
        cursors.iter_mut().all(Cursor::advance);
    }
    coder
}

#[inline(always)]
fn add_row<S: Simd>(simd: S, sizes: &[u16], weight: u16, sums: &mut [u16]) {
    for (sums, sizes) in sums.as_chunks_mut::<CELL>().0.iter_mut().zip(sizes.as_chunks::<CELL>().0)
    {
        simd.load(sizes).mul::<u16>(simd.splat(weight)).add::<u16>(simd.load(sums)).store(sums);
    }
}

/// Gives each of `outer` its own sum twice and those on either side once, and clears the sums.
#[inline(always)]
fn spread<S: Simd>(simd: S, sums: &mut [u16], outer: &mut [u16]) {
    let vectors = sums.as_chunks_mut::<CELL>().0;
    let (mut before, mut own) = (simd.zero(), simd.load(&vectors[0]));
    for (at, outer) in outer.as_chunks_mut::<CELL>().0.iter_mut().enumerate() {
        let after = simd.load(&vectors[at + 1]);
        vectors[at] = [0; CELL];
        let left = between(before, own).slide_in_halves::<14>(own);
        let right = own.slide_in_halves::<2>(between(own, after));
        left.add::<u16>(right).add::<u16>(own.add::<u16>(own)).store(outer);
        (before, own) = (own, after);
    }
}

/// The high half of one vector and the low half of the next.
#[inline(always)]
fn between<V: Vector>(first: V, second: V) -> V {
    first.zip_halves(first)[1].zip_halves(second)[0]
}

impl Row<'_> {
    /// Returns the place from which its sizes are zero.
    #[inline(always)]
    fn code<S: Simd, C: Coder>(
        self,
        simd: S,
        coder: &mut C,
        stretches: &[Stretch],
        tables: &mut Tables,
    ) -> usize {
        let Self { values, sizes, outer, weight, reach } = self;
        let end_of_values = if C::WRITES { end_of_nonzero(simd, values) } else { 0 };
        let (reciprocal, mut coded) = ((1 << 16) / (4 * weight + OWN_WEIGHT), 0);
        'row: for &stretch in stretches {
            let has_parents = stretch.start > 0;
            // The size before, and four times a running mean of those before that.
            let mut left = match has_parents {
                true => u32::from(sizes[stretch.parent(stretch.start)]),
                false => u32::from(outer[0]) / (4 * weight).max(1),
            };
            let (mut run, end) = (4 * left, stretch.start + stretch.len);
            for first in (stretch.start..end).step_by(CELL) {
                let cell = first..end.min(first + CELL);
                let zeros = simd.load(&outer[first..]).eq::<u16>(simd.zero()).top_bits::<u8>();
                if left + run == 0
                    && zeros.trailing_ones() as usize >= 2 * cell.len()
                    && (!has_parents || cell.clone().all(|at| sizes[stretch.parent(at)] == 0))
                {
                    let symbol = match () {
                        () if first >= end_of_values => REST_IS_ZERO,
                        () if values[cell.clone()].iter().all(|&value| value == 0) => CELL_IS_ZERO,
                        () => HAS_VALUES,
                    };
                    let table = &mut tables.cells[usize::from(reach > first)][first.min(1)];
                    let symbol = coder.symbol(simd, table, symbol);
                    table.count(symbol);
                    match symbol {
                        REST_IS_ZERO => break 'row,
                        CELL_IS_ZERO => continue,
                        _ => {}
                    }
                }
                coded = cell.end;
                let others = &outer[cell.clone()];
                for ((at, value), &others) in cell.clone().zip(&mut values[cell]).zip(others) {
                    let parent =
                        if has_parents { 4 * u32::from(sizes[stretch.parent(at)]) } else { run };
                    let sum = u32::from(others) + 2 * (parent + run);
                    let mean = (sum * reciprocal + 0xFFFF + left * (8 * reciprocal)) >> 16;
                    run = (5 * run + 12 * left) / 8;
                    sizes[at] = code_value(simd, coder, &mut tables.values, mean, value);
                    left = sizes[at].into();
                }
            }
        }
        sizes[..coded].iter().rposition(|&size| size > 0).map_or(0, |last| last + 1)
    }
}

/// The place from which `values` are zero.
#[inline(always)]
fn end_of_nonzero<S: Simd>(simd: S, mut values: &[i32]) -> usize {
    while let Some((rest, last)) = values.split_last_chunk::<8>()
        && simd.load(last).is_zero()
    {
        values = rest;
    }
    values.iter().rposition(|&value| value != 0).map_or(0, |last| last + 1)
}

/// Codes a value whose neighbours have this mean size, and returns its own.
#[inline(always)]
fn code_value<S: Simd, C: Coder>(
    simd: S,
    coder: &mut C,
    tables: &mut [Table; CONTEXTS],
    mean: u32,
    value: &mut i32,
) -> u16 {
    let [context, shift] = CONTEXT_OF[mean as usize].map(usize::from);
    let (table, folded) = (&mut tables[context], ((*value << 1) ^ (*value >> 31)) as u32);
    if shift == 0 && table.chances[0] > LIKELY && coder.first_symbol(table, folded == 0) {
        table.count(0);
        return 0;
    }
    let magnitude = (u64::from(folded) + u64::from(shift == 0)) >> (shift + 1);
    let symbol = SYMBOL_OF[magnitude.min(FIRSTS[ESCAPE].into()) as usize];
    let symbol = coder.symbol(simd, table, symbol.into());
    table.count(symbol);
    let (folded, size) = if symbol == ESCAPE {
        let bits = coder.raw(5, folded.max(1).ilog2());
        let folded = (1 << bits) + coder.raw(bits, folded.wrapping_sub(1 << bits));
        (folded, size_of_magnitude(folded / 2))
    } else {
        let Class { first, bits, size } = CLASSES[shift][symbol];
        (first + coder.raw(bits.into(), folded.wrapping_sub(first)), size)
    };
    if !C::WRITES {
        *value = folded.unfold() as i32;
    }
    size
}

#[cfg(test)]
mod tests {
    use super::*;
    use floatpress_simd::Tier;
    use proptest::collection::vec;
    use proptest::prelude::*;

    /// Bands, and values in runs of one scale, from zeros to the widest.
    fn arrays() -> impl Strategy<Value = (Vec<Vec<usize>>, Vec<i32>)> {
        let band = prop_oneof![1..3usize, 1..40usize];
        let bands = vec(vec(band, 1..4), 0..6);
        (bands, vec((prop_oneof![Just(32), 0..32u32], 1..200usize), 1..9), any::<u64>()).prop_map(
            |(mut bands, runs, seed)| {
                let count = |bands: &[Vec<usize>]| -> usize {
                    bands.iter().map(|axis| axis.iter().sum::<usize>()).product()
                };
                while count(&bands) > 30_000 {
                    bands.pop();
                }
                let mut random = fastrand::Rng::with_seed(seed);
                let shifts = runs.iter().flat_map(|&(shift, len)| vec![shift; len]).cycle();
                let values = shifts.map(|shift| random.i32(..).checked_shr(shift).unwrap_or(0));
                let values = values.take(count(&bands)).collect();
                (bands, values)
            },
        )
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            cases: 100,
            ..ProptestConfig::default()
        })]

        #[test]
        fn any_array_comes_back_from_the_same_bytes_on_every_tier((bands, mut values) in arrays()) {
            let (scratch, mut streams) = (&mut Scratch::default(), Vec::new());
            for tier in Tier::available() {
                let mut back = vec![7; values.len()];
                let stream = tier.scope(|| write(&bands, &mut values, scratch));
                let reader = Reader::new(stream.state, &stream.words, &stream.raw);
                tier.scope(|| read(reader, &bands, &mut back, scratch)).unwrap();
                prop_assert_eq!(&back, &values);
                streams.push(stream);
            }
            prop_assert!(streams.iter().all(|stream| *stream == streams[0]));
        }
    }
}
