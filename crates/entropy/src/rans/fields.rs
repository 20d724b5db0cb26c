//! The fields of a plane's header, in their order. `_BITS` is the width of a plain field, and
//! `_ORDER` the order of an Exp-Golomb code.

use core::ops::RangeInclusive;

/// Whether the bins are paired.
pub(super) const PAIRED_BITS: u32 = 1;
/// The number of bins, less one.
pub(super) const fn bin_count_bits(paired: bool) -> u32 {
    if paired { 4 } else { 8 }
}
/// A bin's width, less that of the bin before.
pub(super) const WIDTH_STEP_ORDER: u32 = 0;
/// A paired bin's prefix.
pub(super) const PREFIX_ORDER: u32 = 2;

/// The base-2 logarithms that a table's size may have.
pub(super) const PRECISIONS: RangeInclusive<u32> = 10..=12;
/// The precision, less the least one.
pub(super) const PRECISION_BITS: u32 = 2;
pub(super) const THRESHOLD_COUNT_BITS: u32 = 4;
pub(super) const THRESHOLD_BITS: u32 = 8;

// The context model, if there are thresholds.
pub(super) const TAP_COUNT_BITS: u32 = 3;
pub(super) const TAP_ROWS_ORDER: u32 = 0;
pub(super) const TAP_COLUMNS_ORDER: u32 = 1;
pub(super) const TAP_WEIGHT_BITS: u32 = 8;
pub(super) const GUIDE_ORDER: u32 = 4;
pub(super) const MEMORY_BITS: u32 = 8;
pub(super) const CAP_BITS: u32 = 8;

/// The bins at the end that a table leaves out. Its roots follow, in codes that adapt.
pub(super) const UNUSED_BINS_ORDER: u32 = 2;

/// The number of 16-bit words that the states read.
pub(super) const WORD_COUNT_ORDER: u32 = 8;
/// The place of a state's leading one, less the lowest. The bits below the one follow.
pub(super) const STATE_TOP_BITS: u32 = 4;
pub(super) const LOWEST_STATE_TOP: u32 = super::states::FLOOR.ilog2();
