//! How the values lie in lanes, and what predicts each plane.

use crate::native::predictor;
use crate::wire::{Input, put_varint};
use crate::{Error, Result};
use floatpress_predict::Predictor;
use floatpress_simd::lanes::Layout;

/// One byte holds the gap in so many low bits, and the skew above them.
const GAP_BITS: usize = 4;

/// Whether the format allows so many planes in these lanes. That bounds a decoder's memory and time
/// by the size of the chunk, however few lanes it uses.
pub fn is_compact(layout: Layout, planes: usize) -> bool {
    layout.steps() * planes <= layout.count() * planes / 8 + 8192
}

pub(in crate::native) fn write_layout(layout: Layout, out: &mut Vec<u8>) {
    put_varint(out, layout.width() as u64);
    out.extend([layout.lanes() as u8, (layout.skew() << GAP_BITS | layout.gap()) as u8]);
}

pub(in crate::native) fn read_layout(
    input: &mut Input,
    planes: usize,
    count: usize,
) -> Result<Layout> {
    let (width, [lanes, spacing]) = (input.count(count)?, input.array()?.map(usize::from));
    Layout::new(count, width, lanes, spacing >> GAP_BITS, spacing % (1 << GAP_BITS))
        .filter(|&layout| is_compact(layout, planes))
        .ok_or_else(|| Error::damaged("a chunk's lanes do not fit it"))
}

pub(super) struct Header<'a> {
    pub layout: Layout,
    pub predictors: Vec<Predictor>,
    /// The coded residuals of each plane, if they follow its predictor.
    pub blocks: Vec<&'a [u8]>,
}

impl<'a> Header<'a> {
    pub fn read(
        input: &mut Input<'a>,
        planes: usize,
        count: usize,
        bits: u32,
        has_blocks: bool,
    ) -> Result<Self> {
        let layout = read_layout(input, planes, count)?;
        let (mut predictors, mut blocks) = (Vec::with_capacity(planes), Vec::new());
        for plane in 0..planes {
            let predictor = predictor::read(input)?;
            if !predictor.is_valid(layout, plane, bits) {
                return Err(Error::damaged("a predictor is invalid"));
            }
            predictors.push(predictor);
            if has_blocks {
                blocks.push(input.block()?);
            }
        }
        Ok(Self { layout, predictors, blocks })
    }
}

pub(in crate::native) fn describe(
    input: &mut Input,
    planes: usize,
    count: usize,
    bits: u32,
    has_blocks: bool,
) -> Result<Vec<String>> {
    Ok(Header::read(input, planes, count, bits, has_blocks)?
        .predictors
        .iter()
        .map(predictor::name)
        .collect())
}
