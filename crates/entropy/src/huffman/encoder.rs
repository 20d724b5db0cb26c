//! Encodes runs.

use super::choose::{Chooser, Form};
use super::code::Code;
use super::forks::Parter;
use super::groups;
use super::run::{
    CODES, DEPTH, ESCAPE, FORM_BITS, RUN, SCALED, SLACK, SPARSE, Split, ZEROS, code_starts,
};
use super::tally::{Prices, Tally};
use crate::bits::Writer;
use crate::packing::{GROUP, GROUP_BYTES};
use alloc::vec::Vec;
use floatpress_simd::{Buffer, Word, by_width, dispatch};

/// The sparse form is tried from the first share of zeros on, and is taken unseen from the second:
/// a Huffman code wastes ever more of the bit that it spends on each zero.
const SPARSE_PERCENTS: [usize; 2] = [52, 80];

/// Shorter runs do not repay the two headers of the sparse form.
const SHORTEST_SPARSE: usize = 64;

/// Decoding cycles for each value of the sparse form that is not zero, and for each value of the others.
const SPARSE_CYCLES: f64 = 4.0;
const DENSE_CYCLES: f64 = 0.7;

/// No code's header has more bytes.
const MOST_HEADER_BYTES: usize = 1024;

/// Encodes values, keeping its scratch space between calls.
#[derive(Clone, Debug, Default)]
pub struct Encoder {
    shared: Shared,
    levels: [Level; DEPTH],
    wide: Buffer,
}

/// What no run needs while another inside it is encoded.
#[derive(Clone, Debug, Default)]
struct Shared {
    bits_per_cycle: f64,
    chooser: Chooser,
    tally: Tally,
    code: Code,
    parter: Parter,
    symbols: Buffer,
    coded: Buffer,
    low: Buffer,
}

/// What one run holds.
#[derive(Clone, Debug, Default)]
struct Level {
    splits: Vec<Split>,
    padded: Buffer,
    /// Scales or gaps.
    places: Buffer,
    /// The high bits of escapes, or the values between gaps.
    values: Buffer,
}

impl Encoder {
    /// From now on, gives up this many bits for each cycle of decoding time that it saves.
    pub fn set_bits_per_cycle(&mut self, bits_per_cycle: f64) {
        self.shared.bits_per_cycle = bits_per_cycle;
    }

    /// Appends the coded values.
    pub fn encode<W: Word>(&mut self, values: &[W], out: &mut Vec<u8>) {
        self.encode_bytes(bytemuck::cast_slice(values), W::BITS, out);
    }

    fn encode_bytes(&mut self, values: &[u8], bits: u32, out: &mut Vec<u8>) {
        fn typed<W: Word>(
            shared: &mut Shared,
            levels: &mut [Level],
            values: &[u8],
            out: &mut Vec<u8>,
        ) {
            shared.run::<W>(levels, bytemuck::cast_slice(values), out);
        }
        let Self { shared, levels, wide } = self;
        for run in values.chunks(RUN * bits as usize / 8) {
            if bits == u8::BITS {
                let wide = wide.take::<u16>(run.len());
                wide.iter_mut().zip(run).for_each(|(wide, &byte)| *wide = byte.into());
                shared.run(levels, wide, out);
            } else {
                by_width!(bits, typed(shared, levels, run, out));
            }
        }
    }
}

impl Shared {
    /// Appends one run, which is not empty.
    fn run<W: Word>(&mut self, levels: &mut [Level], values: &[W], out: &mut Vec<u8>) {
        let (level, inner) = levels.split_first_mut().expect("the last level holds no run");
        let zeros = dispatch!(|_simd| values
            .iter()
            .fold(0u16, |zeros, &value| zeros + u16::from(value == W::default())));
        let (len, zeros, start) = (values.len(), usize::from(zeros), out.len());
        let [tries_sparse, only_sparse] = SPARSE_PERCENTS.map(|percent| {
            100 * zeros >= percent * len && len >= SHORTEST_SPARSE && !inner.is_empty()
        });
        if zeros == len {
            out.push(ZEROS);
        } else if only_sparse {
            self.sparse(level, inner, values, len - zeros, out);
        } else {
            self.dense(level, inner, values, out);
            let end = out.len();
            if tries_sparse {
                self.sparse(level, inner, values, len - zeros, out);
                let slower = SPARSE_CYCLES * (len - zeros) as f64 - DENSE_CYCLES * len as f64;
                let saved = 8.0 * ((end - start) as f64 - (out.len() - end) as f64);
                let loser =
                    if saved > slower * self.bits_per_cycle { start..end } else { end..out.len() };
                out.drain(loser);
            }
        }
    }

    fn sparse<W: Word>(
        &mut self,
        level: &mut Level,
        inner: &mut [Level],
        values: &[W],
        count: usize,
        out: &mut Vec<u8>,
    ) {
        let (gaps, others) =
            (level.places.take::<u16>(count + 1), level.values.take::<W>(count + 1));
        let mut found = 0;
        for (number, group) in values.chunks(GROUP).enumerate() {
            if group.iter().fold(W::default(), |all, &value| all | value) == W::default() {
                continue;
            }
            for (lane, &value) in group.iter().enumerate() {
                (gaps[found], others[found]) =
                    ((number * GROUP + lane) as u16, value.minus(W::from_u64(1)));
                found += usize::from(value != W::default());
            }
        }
        let mut next = 0;
        gaps[..count].iter_mut().for_each(|place| (*place, next) = (*place - next, *place + 1));
        out.push(SPARSE);
        out.extend((count as u16).to_le_bytes());
        self.run(inner, &gaps[..count], out);
        self.run(inner, &others[..count], out);
    }

    fn dense<W: Word>(
        &mut self,
        level: &mut Level,
        inner: &mut [Level],
        values: &[W],
        out: &mut Vec<u8>,
    ) {
        let (len, mut padded) = (values.len(), values);
        if !len.is_multiple_of(GROUP) {
            let copy = level.padded.take::<W>(len.next_multiple_of(GROUP));
            copy[..len].copy_from_slice(values);
            copy[len..].fill(W::default());
            padded = copy;
        }
        let groups = padded.as_chunks().0;
        let Form(form, parameter) =
            self.chooser.choose(groups, len, self.bits_per_cycle, !inner.is_empty());
        out.push(form | (parameter as u8) << FORM_BITS);
        level.splits.clear();
        if form == SCALED {
            let (scales, mut before) = (&self.chooser.scales, 0);
            level
                .splits
                .extend((0..groups.len()).map(|group| Split::of_scale(scales[group >> parameter])));
            let changes = level.places.take::<u16>(scales.len());
            for (change, &scale) in changes.iter_mut().zip(scales) {
                (*change, before) = (u16::from(scale).wrapping_sub(before).fold(), scale.into());
            }
            self.run(inner, changes, out);
        } else {
            level.splits.resize(groups.len(), Split::uniform(parameter as u8));
        }

        let (starts, low_bytes) =
            (code_starts(&level.splits, len), groups::low_bytes(&level.splits, len));
        let (symbols, low) =
            (self.symbols.take(len + SLACK), self.low.take(low_bytes + 2 * GROUP_BYTES));
        groups::split(&level.splits, groups, &starts, symbols, low);
        let (caps, escapes) = self.write_symbols(&starts, !inner.is_empty(), out);
        out.extend_from_slice(self.low.get(low_bytes));
        if escapes > 0 {
            let high = level.values.take::<W>(escapes);
            groups::take_escapes(&level.splits, groups, &caps, high);
            self.run(inner, high, out);
        }
    }

    /// Appends each code with its symbols. Returns the symbol from which each escapes, and the
    /// number of escapes.
    fn write_symbols(
        &mut self,
        starts: &[usize],
        may_escape: bool,
        out: &mut Vec<u8>,
    ) -> ([u8; CODES], usize) {
        let (len, mut caps, mut escapes) = (starts[CODES], [ESCAPE; CODES], 0);
        // No Huffman code is longer in the mean than the eight bits of a symbol.
        let mut writer = Writer::new(self.coded.take(len + CODES * MOST_HEADER_BYTES));
        for code in (1..CODES).filter(|&code| starts[code] < starts[code + 1]) {
            let symbols = &self.symbols.get::<u8>(len)[starts[code]..starts[code + 1]];
            self.tally.count(symbols);
            if may_escape {
                caps[code] = self
                    .tally
                    .best_cap(Prices { bits_per_cycle: self.bits_per_cycle, weight: 1.0 })
                    .0;
                escapes += self.tally.cap(caps[code]);
            }
            self.code.build(self.tally.symbols());
            self.code.write(&mut writer);
            self.parter.part(&self.code.leaves, &self.tally.counts, symbols, &mut writer);
        }
        out.extend_from_slice(writer.finish());
        (caps, escapes)
    }
}
