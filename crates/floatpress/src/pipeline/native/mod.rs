//! The native pipeline: split, map, predict, code.

#[derive(Default)]
pub(super) struct Encoder;

#[derive(Default)]
pub(super) struct Decoder;
