//! Estimates for the slow codecs of bytes, which can only win where zstd comes close.

use super::lz;
use crate::facts::Facts;
use crate::inner::Inner;
use crate::kinds::Kinds;
use crate::scheme::Estimate;
use floatpress_codec::classic::Backend;
use floatpress_codec::{Chunk, Result};
use floatpress_container::ElementType;

/// They seldom leave less than this share of what zstd 3 does.
const SHARE_AT_BEST: f64 = 0.55;
/// A chunk of this many samples is judged by one.
const FEWEST_SAMPLES: usize = 4;
const SAMPLE_BYTES: usize = 64 << 10;
/// In the whole chunk they find far matches and contexts that the sample lacks.
const DOUBT: f64 = 0.2;

/// The estimate of a codec that takes so many `cycles` for each byte, to decode and to encode.
pub(super) fn estimate(
    facts: &Facts,
    inner: &mut Inner,
    cycles: [f64; 2],
    write: impl FnOnce(&[u8], &mut Inner, &mut Vec<u8>) -> Result<()>,
) -> Result<Option<Estimate>> {
    let (data, zstd) = (facts.chunk.data, facts.bytes_under(Kinds::UNFILTERED));
    let (mut share, mut doubt) = (SHARE_AT_BEST, 0.0);
    if zstd >= data.len() as f64 || share * zstd >= facts.predicted_bytes() {
        return Ok(None);
    } else if data.len() >= FEWEST_SAMPLES * SAMPLE_BYTES {
        let (shape, start) =
            ([SAMPLE_BYTES], (data.len() / 2).next_multiple_of(facts.chunk.spec.element.size()));
        let sample = Chunk::array(&data[start..][..SAMPLE_BYTES], ElementType::U8, &shape);
        let (mut own, mut other) = (Vec::new(), Vec::new());
        write(sample.data, inner, &mut own)?;
        lz::write_unfiltered(sample, Backend::Zstd(3), inner, &mut other)?;
        (share, doubt) = (own.len() as f64 / other.len() as f64, DOUBT);
    }
    let [cycles, encoding_cycles] = cycles.map(|each| each * data.len() as f64);
    Ok(Some(Estimate { bytes: share * zstd, doubt, cycles, encoding_cycles }))
}
