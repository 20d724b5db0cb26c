//! The first byte of a lossy body.

pub(super) const LINEAR: u8 = 0;
pub(super) const LOGARITHMIC: u8 = 1;
pub(super) const BOX: u8 = 2;
pub(super) const HALF: u8 = 3;
pub(super) const FLOAT_MAP: u8 = 4;
pub(super) const PACKETS: u8 = 5;
pub(super) const MASKED: u8 = 6;
