//! LZMA, where zstd shows that matches come close.

use super::lz;
use crate::costs;
use crate::facts::Facts;
use crate::inner::Inner;
use crate::kinds::Kinds;
use crate::scheme::{Estimate, Promise, Proposal, Recipe};
use floatpress_codec::classic::Backend;
use floatpress_codec::{Chunk, Result, lzma};
use floatpress_container::ElementType;

/// The search and the models that xz has by default.
const PRESET: u32 = 6;
const MODELS: lzma::Recipe = lzma::Recipe { literal_context: 3, literal_place: 0, match_place: 2 };

/// LZMA seldom leaves less than this share of what zstd 3 does.
const SHARE_AT_BEST: f64 = 0.55;
/// A chunk of this many samples is judged by one, since a trial takes a second for each 2 MB.
const FEWEST_SAMPLES: usize = 16;
const SAMPLE_BYTES: usize = 64 << 10;
/// In the whole chunk LZMA finds far matches that the sample lacks, and zstd 3 passes over.
const DOUBT: f64 = 0.2;

pub(super) fn propose(facts: &Facts, inner: &mut Inner) -> Result<Vec<Proposal>> {
    let (data, zstd) = (facts.chunk.data, facts.bytes_under(Kinds::UNFILTERED));
    let (mut share, mut doubt) = (SHARE_AT_BEST, 0.0);
    if zstd >= data.len() as f64 {
        return Proposal::none();
    } else if data.len() >= FEWEST_SAMPLES * SAMPLE_BYTES {
        let shape = [SAMPLE_BYTES];
        let sample = Chunk::array(&data[data.len() / 2..][..SAMPLE_BYTES], ElementType::U8, &shape);
        let (mut own, mut other) = (Vec::new(), Vec::new());
        MODELS.write(PRESET, sample.data, &mut own)?;
        lz::write_unfiltered(sample, Backend::Zstd(3), inner, &mut other)?;
        (share, doubt) = (own.len() as f64 / other.len() as f64, DOUBT);
    }
    let [cycles, encoding_cycles] =
        [costs::LZMA, costs::LZMA_ENCODING].map(|each| each * data.len() as f64);
    Proposal::only(
        Lzma,
        Promise::About(Estimate { bytes: share * zstd, doubt, cycles, encoding_cycles }),
    )
}

struct Lzma;

impl Recipe for Lzma {
    fn write(&self, facts: &Facts, _: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        MODELS.write(PRESET, facts.chunk.data, out)?;
        Ok(costs::LZMA * facts.chunk.data.len() as f64)
    }
}
