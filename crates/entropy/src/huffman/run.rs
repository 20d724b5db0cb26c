//! The forms of a run of values.

use crate::packing::GROUP;
use floatpress_simd::dispatch;

/// Values are coded so many at a time, each run with codes of its own.
pub const RUN: usize = 1 << 14;

/// Runs hold other runs, at most so many deep.
pub(super) const DEPTH: usize = 6;

/// The first byte of a run has its form in the low bits, and a parameter above them.
pub(super) const FORM_BITS: u32 = 2;
/// All values are zero.
pub(super) const ZEROS: u8 = 0;
/// The gaps between the values that are not zero, and those values.
pub(super) const SPARSE: u8 = 1;
/// One code. The parameter is the number of low bits.
pub(super) const UNIFORM: u8 = 2;
/// A scale for each span of groups. The parameter is the logarithm of the groups in a span.
pub(super) const SCALED: u8 = 3;

pub(super) const LONGEST_SPAN_LOG2: u32 = 3;

/// Scale 0 has only zeros, and needs no code. The next have a code each and no low bits. All
/// others share the last code, and each has one more low bit than the one before.
pub(super) const CODES: usize = 5;
pub(super) const UNSHIFTED_SCALES: u8 = CODES as u8 - 2;

/// The symbol of a value whose high bits follow in a run of their own.
pub(super) const ESCAPE: u8 = u8::MAX;

/// Kernels read and write whole vectors, up to so many bytes past their last symbol.
pub(super) const SLACK: usize = 64;

/// How the values of one group are split.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Split {
    pub code: u8,
    pub shift: u8,
}

impl Split {
    pub fn uniform(shift: u8) -> Self {
        Self { code: CODES as u8 - 1, shift }
    }

    pub fn of_scale(scale: u8) -> Self {
        Self { code: scale.min(CODES as u8 - 1), shift: scale.saturating_sub(UNSHIFTED_SCALES) }
    }
}

/// The groups of each code, all in one word, as counting in memory would stall.
#[derive(Clone, Copy, Default)]
pub(super) struct Counts(u64);

impl Counts {
    const BITS: u32 = 12;

    #[inline(always)]
    pub fn add(&mut self, code: u8, groups: usize) {
        self.0 += (groups as u64) << (Self::BITS * u32::from(code));
    }

    #[inline(always)]
    pub fn of(self, code: u8) -> usize {
        (self.0 >> (Self::BITS * u32::from(code))) as usize % (1 << Self::BITS)
    }
}

/// Where the symbols of each code start when those of a run of `len` values lie code after code,
/// and where the last end. `splits` has one for each group.
pub(super) fn code_starts(splits: &[Split], len: usize) -> [usize; CODES + 1] {
    let mut counts = Counts::default();
    dispatch!(|_simd| splits.iter().for_each(|split| counts.add(split.code, 1)));
    let (last, mut starts) =
        (splits.last().map_or(0, |split| usize::from(split.code)), [0; CODES + 1]);
    for code in 0..CODES {
        let missing = if code == last { GROUP * splits.len() - len } else { 0 };
        starts[code + 1] = starts[code] + GROUP * counts.of(code as u8) - missing;
    }
    starts
}
