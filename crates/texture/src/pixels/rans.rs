//! Sixteen rANS states, one for each lane, which share a stream of 16-bit words.

use super::vectors::{LANES, Lanes};
use crate::lanes::padded;
use floatpress_simd::{Simd, Vector};

/// The bits of a slot.
pub(super) const PRECISION: u32 = 13;
/// A state under this takes another word. It is also the last state of a segment.
const FLOOR: u32 = 1 << 16;
/// The states start anew after so many steps, which bounds the memory of the encoder.
const SEGMENT_STEPS: usize = 1 << 16;

/// Either direction, so that the model is compiled only once.
pub(super) struct Coder<'a> {
    pub is_decoder: bool,
    steps: usize,
    /// The decoder's states, what it has not yet read, and whether all was well so far.
    states: [u32; LANES],
    unread: &'a [u8],
    is_sound: bool,
    /// The encoder's ranges of slots in this segment, each as first << 16 | count, and its output.
    ranges: Vec<[u32; 8]>,
    written: Vec<u8>,
}

impl<'a> Coder<'a> {
    pub fn encoder() -> Self {
        Self { is_decoder: false, ..Self::decoder(&[]) }
    }

    pub fn decoder(unread: &'a [u8]) -> Self {
        let (states, ranges, written) = ([FLOOR; LANES], Vec::new(), Vec::new());
        Self { is_decoder: true, steps: 0, states, unread, is_sound: true, ranges, written }
    }

    /// Whether the decoder has met no damage so far.
    pub fn is_sound(&self) -> bool {
        self.is_sound
    }

    /// Whether the symbols used up the stream exactly.
    pub fn is_spent(&self) -> bool {
        self.is_sound && self.unread.is_empty() && self.states == [FLOOR; LANES]
    }

    /// Appends the stream, and returns the number of its steps.
    pub fn write(mut self, out: &mut Vec<u8>) -> usize {
        self.flush();
        out.extend(self.written);
        self.steps
    }

    #[inline(always)]
    pub fn begin_step(&mut self) {
        if self.steps.is_multiple_of(SEGMENT_STEPS) {
            self.begin_segment();
        }
        self.steps += 1;
    }

    /// The slots of the low or the high eight lanes.
    #[inline(always)]
    pub fn slots<S: Simd>(&self, simd: S, group: usize) -> S::V {
        simd.load(&self.states[8 * group..]) & simd.splat((1u32 << PRECISION) - 1)
    }

    /// Codes a range of slots in each lane, given for each eight as its first slot and its end. The
    /// range of all slots codes nothing.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, ranges: [[S::V; 2]; 2]) {
        if !self.is_decoder {
            for [first, end] in ranges {
                self.ranges.push((first.shl::<u32>(16) | end.sub::<u32>(first)).to_array());
            }
            return;
        }
        let (mut spare, mut read) = (None, 0);
        let words = match self.unread.first_chunk::<{ 2 * LANES }>() {
            Some(words) => words,
            None => spare.insert(padded(self.unread)),
        };
        for (group, [first, end]) in ranges.into_iter().enumerate() {
            let whole = simd.load(&self.states[8 * group..]).shr::<u32>(PRECISION);
            let within = self.slots(simd, group).sub::<u32>(first);
            let state = whole.mul::<u32>(end.sub::<u32>(first)).add::<u32>(within);
            let is_low = state.shr::<u32>(16).eq::<u32>(simd.zero());
            let lanes = is_low.top_bits::<u32>() as u8;
            let next = simd.expand_u16(words[read..].first_chunk().unwrap_or(&[0; 16]), lanes);
            (is_low.select(state.shl::<u32>(16), state) | next)
                .store(&mut self.states[8 * group..]);
            read += 2 * lanes.count_ones() as usize;
        }
        self.skip(read);
    }

    /// Codes numbers of so many `bits`, whose values are all as likely. A decoder ignores `numbers`.
    #[inline(always)]
    pub fn code_plain<S: Simd>(&mut self, numbers: Lanes<S>, bits: Lanes<S>) -> Lanes<S> {
        let (simd, mut wide) = (bits.simd, numbers.vector.widen::<u16>());
        let shifts = (bits.all(PRECISION as i16) - bits).vector.widen::<u16>();
        self.begin_step();
        let mut ranges = [wide; 2];
        for (group, (number, shift)) in wide.iter_mut().zip(shifts).enumerate() {
            if self.is_decoder {
                *number = self.slots(simd, group).shr_each::<u32>(shift);
            }
            let first = number.shl_each::<u32>(shift);
            ranges[group] = [first, first.add::<u32>(shift.powers_of_two())];
        }
        self.advance(simd, ranges);
        numbers.with(wide[0].unzip::<u16>(wide[1])[0])
    }

    #[inline(always)]
    fn skip(&mut self, bytes: usize) {
        match self.unread.get(bytes..) {
            Some(rest) => self.unread = rest,
            None => self.is_sound = false,
        }
    }

    #[cold]
    fn begin_segment(&mut self) {
        if !self.is_decoder {
            return self.flush();
        }
        self.is_sound &= self.states == [FLOOR; LANES];
        let bytes = padded::<{ 4 * LANES }>(self.unread);
        self.states = std::array::from_fn(|lane| u32::from_le_bytes(bytes.as_chunks().0[lane]));
        self.is_sound &= self.states.iter().all(|&state| state >= FLOOR);
        self.skip(bytes.len());
    }

    /// Codes the segment's ranges, backwards.
    fn flush(&mut self) {
        if self.ranges.is_empty() {
            return;
        }
        let (mut states, mut words) = ([FLOOR; LANES], Vec::new());
        for (at, &range) in self.ranges.as_flattened().iter().enumerate().rev() {
            let (state, first, count) = (&mut states[at % LANES], range >> 16, range & 0xFFFF);
            if *state >> (32 - PRECISION) >= count {
                words.push(*state as u16);
                *state >>= 16;
            }
            *state = ((*state / count) << PRECISION) + *state % count + first;
        }
        self.written.extend(states.iter().flat_map(|state| state.to_le_bytes()));
        self.written.extend(words.iter().rev().flat_map(|word| word.to_le_bytes()));
        self.ranges.clear();
    }
}
