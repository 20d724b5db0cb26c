//! Takes a chunk through the native pipelines: a map for each plane, then a coder for them all.

use crate::adaptive::{self, Coded};
use crate::maps::{self, Mapped};
use crate::nested::Inner;
use crate::predictors::{self, Integers};
use floatpress_codec::native::{Coder, Plane, Recipe, Splitter, narrow, work_bits};
use floatpress_codec::{Chunk, ChunkSpec, Error, Result, Role};
use floatpress_predict::Grid;
use floatpress_simd::lanes::LANES;
use floatpress_simd::{Buffer, Word, by_width};

/// A last axis that is longer than this may be a row of a small tile, and not a pixel or a vertex.
const MOST_COLOURS: usize = 4;
/// Shorter planes do not repay a map, a predictor and a code each.
const SHORTEST_PLANE: usize = 512;

/// What a chunk holds while it and its side arrays are encoded.
#[derive(Default)]
pub(crate) struct Scratch {
    splitter: Splitter,
    mapped: Buffer,
    trial: Buffer,
    narrowed: Buffer,
    predictors: predictors::Scratch,
    adaptive: adaptive::Scratch,
}

impl Scratch {
    /// Appends a payload, ID included, and returns the cycles that decoding it should take.
    pub fn encode(
        &mut self,
        inner: &mut Inner,
        chunk: Chunk,
        role: Role,
        out: &mut Vec<u8>,
    ) -> Result<f64> {
        by_width!(work_bits(chunk.spec.element), Self::encode_as(self, inner, chunk, role, out))
    }

    fn encode_as<E: Word>(
        &mut self,
        inner: &mut Inner,
        chunk: Chunk,
        role: Role,
        out: &mut Vec<u8>,
    ) -> Result<f64> {
        let (ChunkSpec { element, shape }, settings) = (chunk.spec, &inner.settings());
        let (total, effort) = (chunk.spec.count(), settings.effort.predictors.as_ref());
        let is_small =
            effort.is_some_and(|effort| total / chunk.spec.channels() <= effort.most_for_huffman);
        let channels = match chunk.spec.channels() {
            channels
                if is_small && channels > MOST_COLOURS && total / channels < SHORTEST_PLANE =>
            {
                1
            }
            channels => channels,
        };
        let (count, shape) = (total / channels, &shape[..shape.len() - usize::from(channels > 1)]);
        let grid =
            Grid::new(shape, LANES).ok_or_else(|| Error::usage("a chunk has too many values"))?;

        let chooser = maps::Chooser { element, grid, role, settings };
        let (mapped, trial) = (self.mapped.take::<E>(total), self.trial.take::<E>(count));
        let (mut chosen, mut varying) = (Vec::new(), 0);
        for values in self.splitter.planes::<E>(chunk, channels).chunks_exact(count) {
            let next = chooser.choose(values, &mut mapped[varying * count..][..count], trial);
            varying += usize::from(next.plane.varies());
            chosen.push(next);
        }
        let bits = chosen.iter().map(Mapped::bits_needed).max().unwrap_or(16);
        let estimated_bytes =
            chosen.iter().map(|mapped| mapped.bits * count as f64 / 8.0).sum::<f64>() as usize
                / varying.max(1);
        let predicted_bits =
            chosen.iter().map(|mapped| mapped.predicted_bits).sum::<f64>() / varying.max(1) as f64;
        let planes: Vec<Plane> =
            chosen.into_iter().map(|mapped| mapped.centred(bits, E::BITS)).collect();
        let map_cycles: f64 = planes.iter().map(maps::cycles).sum();

        // The coder is chosen last, but of the planes only their number depends on it.
        let (start, coder) =
            (out.len(), if effort.is_some() { Coder::HuffmanRows } else { Coder::Packed });
        Recipe { coder, bits, planes: &planes }.write(chunk.spec, inner, out)?;
        let planes: Vec<&Plane> = planes.iter().filter(|plane| plane.varies()).collect();
        let mut bytes: &[u8] = bytemuck::cast_slice(&mapped[..varying * count]);
        if bits < E::BITS || planes.iter().any(|plane| plane.offset != 0) {
            let narrowed = self.narrowed.take::<u8>(varying * count * bits as usize / 8);
            let targets = narrowed.chunks_exact_mut(count * bits as usize / 8);
            for ((plane, source), target) in
                planes.iter().zip(mapped.chunks_exact(count)).zip(targets)
            {
                narrow(source, plane.offset, bits, target);
            }
            bytes = narrowed;
        }
        let bits_per_cycle =
            settings.bits_per_cycle(8.0 * estimated_bytes as f64 / count as f64, total);
        let integers = Integers {
            bytes,
            planes: &planes,
            shape,
            role,
            is_small,
            estimated_bytes,
            predicted_bits,
            bits_per_cycle,
        };
        let integers_start = out.len();
        let (coder, cycles) = match planes.is_empty() {
            true => (coder, 0.0),
            false => by_width!(
                bits,
                predictors::Scratch::encode(&mut self.predictors, &integers, effort, out)
            )?,
        };
        let mut coded = Coded { start: integers_start, coder, cycles };
        by_width!(
            bits,
            adaptive::Scratch::improve(&mut self.adaptive, inner, &integers, &mut coded, out)
        )?;
        out[start] = coded.coder as u8;
        Ok((coded.cycles + map_cycles) * count as f64)
    }
}
