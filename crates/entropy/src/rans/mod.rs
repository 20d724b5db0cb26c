//! Lane-interleaved rANS with tables chosen by context.
//!
//! [`encode`] and [`decode`] take a plain sequence. [`Encoder`] and [`Decoder`] take values that a
//! [`Layout`] has dealt to lanes, so that contexts can look at the rows above, and keep their
//! scratch space. `u8` values give the same bytes as `u16` values that equal them.

mod bins;
mod choose;
mod cluster;
mod context;
mod decoder;
mod encoder;
mod fields;
mod plane;
mod raw;
mod search;
mod split;
mod states;
mod tables;

pub use decoder::Decoder;
pub use encoder::Encoder;
pub use plane::Plane;

use crate::{Error, ErrorKind};
use alloc::vec;
use alloc::vec::Vec;
use floatpress_simd::Word;
use floatpress_simd::lanes::{LANES, Layout, Tap};

/// The lanes worth using for values that will take about `bytes`: each costs three bytes or so, and
/// a step takes as long however few are in use.
pub fn lanes_for(count: usize, bytes: usize) -> usize {
    (bytes / 400)
        .min(count / 250)
        .max(count.div_ceil(1024))
        .max((count / 250).min(4))
        .clamp(1, LANES)
}

/// The lanes of the stream that [`encode`] writes. The stream does not record them, so unlike
/// [`lanes_for`] this is part of its format and must never change.
fn stream_lanes(count: usize) -> usize {
    (count / 400).max((count / 250).min(4)).clamp(1, LANES)
}

fn sequence(count: usize) -> Option<(Layout, Vec<u32>)> {
    let layout = Layout::strips(count, stream_lanes(count))?;
    let mut live = Vec::new();
    layout.live_lanes(&[], &mut live);
    Some((layout, live))
}

/// Codes a sequence, with the values just before each one as its context.
///
/// # Panics
/// If there are more than 2^30 values.
pub fn encode<W: Word>(values: &[W]) -> Vec<u8> {
    let mut out = Vec::new();
    if !values.is_empty() {
        let (layout, live) = sequence(values.len()).expect("too many values");
        let mut dealt = vec![W::default(); live.len() * LANES];
        layout.deal(values, &mut dealt);
        let neighbours = [(Tap::at(0, 1), 1)];
        Encoder::default().encode(
            &Plane::new(layout, &live).neighbours(&neighbours),
            &mut dealt,
            &mut out,
        );
    }
    out
}

/// The inverse of [`encode`]. `values` has the type and length of what was coded.
pub fn decode<W: Word>(coded: &[u8], values: &mut [W]) -> Result<(), Error> {
    if values.is_empty() && coded.is_empty() {
        return Ok(());
    }
    let (layout, live) = sequence(values.len())
        .ok_or(Error::new(ErrorKind::WrongCount, "the number of values is wrong"))?;
    let mut dealt = vec![W::default(); live.len() * LANES];
    let mut decoder = Decoder::default();
    decoder.start::<W>(coded, layout, live.len())?;
    decoder.decode(coded, &live, &[], &mut dealt);
    decoder.finish()?;
    layout.collect(&dealt, values);
    Ok(())
}
