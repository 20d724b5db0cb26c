//! The forms of a run of values.

use crate::packing::GROUP;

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

/// Where the symbols of each code start when those of a run of `len` values lie code after code,
/// and where the last end. `splits` has one for each group.
pub(super) fn code_starts(splits: &[Split], len: usize) -> [usize; CODES + 1] {
    // The groups of all codes are counted in one word, as counting in memory would stall.
    const COUNT_BITS: usize = 12;
    let counts: u64 = splits.iter().map(|split| 1 << (COUNT_BITS * usize::from(split.code))).sum();
    let groups = |code: usize| (counts >> (COUNT_BITS * code)) as u16 as usize % (1 << COUNT_BITS);
    let (last, mut starts) =
        (splits.last().map_or(0, |split| usize::from(split.code)), [0; CODES + 1]);
    for code in 0..CODES {
        let missing = if code == last { GROUP * splits.len() - len } else { 0 };
        starts[code + 1] = starts[code] + GROUP * groups(code) - missing;
    }
    starts
}
