//! BC1 to BC5 blocks, predicted as the picture that they hold.

use super::surface;
use crate::contest::Contest;
use crate::costs;
use crate::facts::Facts;
use crate::inner::Inner;
use crate::judge::{Cost, Judge};
use crate::scheme::{Promise, Proposal, Recipe};
use crate::schemes::lz;
use floatpress_codec::classic::Backend;
use floatpress_codec::texture::{Surface, halves};
use floatpress_codec::{Chunk, Result};
use floatpress_container::ElementType;
use floatpress_texture::Format;
use floatpress_texture::pixels::Half;

/// From this price on it is not tried: it saves about a byte for each thousand cycles that it takes.
const PRICE_LIMIT: f64 = 0.002;
/// With fewer blocks, it has no time to learn what its weights and states cost.
const FEWEST_BLOCKS: usize = 256;
/// A slow search of zstd saves at most about this share of what a quick one leaves.
const SLOW_SEARCH_GAIN: f64 = 0.25;

pub(in crate::schemes) fn propose(facts: &Facts, _: &mut Inner) -> Result<Vec<Proposal>> {
    let suits = |surface: &Surface| {
        !halves::of(surface.format).is_empty()
            && surface.blocks() >= FEWEST_BLOCKS
            && facts.settings.judge(facts.chunk).time_price < PRICE_LIMIT
    };
    let surface = surface(facts.chunk).filter(suits);
    surface.map_or_else(Proposal::none, |surface| Proposal::only(Pixels(surface), Promise::Due))
}

struct Pixels(Surface);

impl Recipe for Pixels {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        let (surface, kinds) = (self.0, halves::of(self.0.format));
        let judge = Judge { margin: f64::MAX, ..facts.settings.judge(facts.chunk) };
        let mut cycles = 0.0;
        halves::write_start(surface, out);
        for (at, &half) in kinds.iter().enumerate() {
            let all = facts.chunk.data.as_chunks().0.iter();
            let blocks: Vec<[u8; 8]> = all.skip(at).step_by(kinds.len()).copied().collect();
            let mut contest = Contest::new(judge, out);
            if let Some(half) = half {
                let is_signed = half == Half::Levels && Format::is_signed(facts.chunk.type_name);
                let half = if is_signed { Half::SignedLevels } else { half };
                contest.enter(|out| {
                    let work = halves::write_predicted(surface, half, &blocks, out)?;
                    Ok(costs::texture_pixels(work.steps))
                })?;
            }
            // One half may be plain, as an opaque alpha is, while the other holds a picture.
            if kinds.len() > 1 {
                enter_zstd(&mut contest, inner, surface, blocks.as_flattened())?;
            }
            cycles += contest.finish().map_or(0.0, |cost| cost.cycles);
        }
        Ok(cycles)
    }
}

/// Enters a half under zstd 3, and under the level's own search if that may win.
fn enter_zstd(
    contest: &mut Contest,
    inner: &mut Inner,
    surface: Surface,
    half: &[u8],
) -> Result<()> {
    for backend in [Backend::Zstd(3), inner.settings().backend()] {
        let cost = contest.enter(|out| {
            let write = |shape: &[usize], out: &mut Vec<u8>| {
                lz::write_unfiltered(
                    Chunk::array(half, ElementType::U8, shape),
                    backend,
                    inner,
                    out,
                )
            };
            halves::write_payload(surface, write, out).map(|()| costs::lz(backend, half.len()))
        })?;
        let hoped = cost.map(|cost| Cost { bytes: cost.bytes * (1.0 - SLOW_SEARCH_GAIN), ..cost });
        if !hoped.is_some_and(|hoped| contest.would_win(hoped)) {
            break;
        }
    }
    Ok(())
}
