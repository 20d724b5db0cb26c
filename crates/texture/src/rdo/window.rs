//! Finds the earlier parts that are worth a closer look.
//!
//! A part is summed up as a mean, a direction in colour, and a pattern of its pixels along that
//! direction. From these, the error of taking another's indices, endpoints or both follows nearly
//! enough, in a few vector operations for eight parts.

use super::fit::dot;
use super::pixels::Pixels;
use floatpress_simd::{Simd, Vector, dispatch};

/// The groups of parts that are searched. Four times as many save under 1 % more, and lie beyond the
/// reach of deflate.
const GROUPS: usize = 128;
const GROUP: usize = 8;
/// The finds of each kind that are kept.
const FINDS: usize = 4;
/// The length of a pattern as integers.
const UNIT: f32 = 16384.0;
/// New indices make up for most of a difference in contrast.
const CONTRAST_WEIGHT: f32 = 0.25;

/// What a part looks like.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    mean: [f32; 4],
    /// A pixel is about the mean plus this, times its entry of the pattern.
    contrast: [f32; 4],
    pattern: [i16; 16],
}

impl Shape {
    pub fn of(pixels: &Pixels) -> Self {
        let mean = pixels.map(|values| values.map(f32::from).iter().sum::<f32>() / 16.0);
        let centred: [[f32; 16]; 4] = std::array::from_fn(|channel| {
            pixels[channel].map(|value| f32::from(value) - mean[channel])
        });
        // Power iteration, from the channel that varies most.
        let widest = centred.iter().max_by(|a, b| dot(a, a).total_cmp(&dot(b, b)));
        let mut pattern = *widest.unwrap_or(&centred[0]);
        for _ in 0..2 {
            let contrast = centred.map(|values| dot(&values, &pattern));
            pattern = std::array::from_fn(|at| (0..4).map(|c| contrast[c] * centred[c][at]).sum());
            let length = dot(&pattern, &pattern).sqrt().max(f32::MIN_POSITIVE);
            pattern = pattern.map(|entry| entry / length);
        }
        let contrast = centred.map(|values| dot(&values, &pattern));
        // BC1 orders its endpoints by red, then green, then blue.
        let sign = (8.0 * contrast[0] + 2.0 * contrast[1] + contrast[2]).signum();
        let pattern = pattern.map(|entry| (entry * sign * UNIT) as i16);
        Self { mean, contrast: contrast.map(|value| value * sign), pattern }
    }
}

/// Eight shapes side by side, with pairs of the entries of their patterns.
#[derive(Clone, Default)]
struct Group {
    pairs: [[[i16; 2]; GROUP]; 8],
    mean: [[f32; GROUP]; 4],
    contrast: [[f32; GROUP]; 4],
    energy: [f32; GROUP],
    blocks: [usize; GROUP],
}

/// What errors and distances cost.
pub(super) struct Prices {
    /// For each squared level, in the mean of a part and apart from it.
    pub mean: f32,
    pub detail: f32,
    /// For each doubling of the distance.
    pub doubling: f32,
    /// Whether a pattern may be turned upside down, by swapping the endpoints.
    pub may_invert: bool,
}

/// The blocks with the least costs, from the least up.
#[derive(Clone, Copy)]
pub(super) struct Finds([(f32, usize); FINDS]);

impl Finds {
    const NONE: Self = Self([(f32::INFINITY, 0); FINDS]);

    pub fn blocks(&self) -> impl Iterator<Item = usize> + Clone {
        self.0.iter().take_while(|(cost, _)| cost.is_finite()).map(|&(_, block)| block)
    }

    #[inline(always)]
    fn offer<S: Simd>(&mut self, simd: S, costs: S::V, blocks: &[usize; GROUP], live: u32) {
        let mut better = costs.flt::<f32>(simd.splat(self.0[FINDS - 1].0)).top_bits::<u32>() & live;
        while better != 0 {
            let lane = better.trailing_zeros() as usize;
            better &= better - 1;
            let (cost, mut at) = (costs.to_array::<[f32; GROUP]>()[lane], FINDS);
            while at > 0 && cost < self.0[at - 1].0 {
                self.0[at.min(FINDS - 1)] = self.0[at - 1];
                at -= 1;
            }
            if at < FINDS {
                self.0[at] = (cost, blocks[lane]);
            }
        }
    }
}

/// The latest parts that brought something new.
#[derive(Default)]
pub(super) struct Window {
    groups: Vec<Group>,
    added: usize,
}

impl Window {
    pub fn add(&mut self, shape: &Shape, block: usize) {
        let (number, lane) = (self.added / GROUP % GROUPS, self.added % GROUP);
        self.groups.resize_with(self.groups.len().max(number + 1), Group::default);
        let group = &mut self.groups[number];
        for (pairs, &pair) in group.pairs.iter_mut().zip(shape.pattern.as_chunks().0) {
            pairs[lane] = pair;
        }
        for channel in 0..4 {
            group.mean[channel][lane] = shape.mean[channel];
            group.contrast[channel][lane] = shape.contrast[channel];
        }
        group.energy[lane] = shape.contrast.iter().map(|value| value * value).sum();
        group.blocks[lane] = block;
        self.added += 1;
    }

    /// The best donors of indices, of endpoints and of both, for a block with this shape.
    pub fn search(&self, shape: &Shape, block: usize, prices: &Prices) -> [Finds; 3] {
        dispatch!(|simd| self.search_with(simd, shape, block, prices))
    }

    #[inline(always)]
    fn search_with<S: Simd>(
        &self,
        simd: S,
        shape: &Shape,
        block: usize,
        prices: &Prices,
    ) -> [Finds; 3] {
        let mut finds = [Finds::NONE; 3];
        let own_energy = simd.splat(shape.contrast.iter().map(|value| value * value).sum::<f32>());
        let (detail, one) = (simd.splat(prices.detail), simd.splat(1f32));
        let newest = self.added.div_ceil(GROUP);
        for number in (newest.saturating_sub(GROUPS)..newest).rev() {
            let group = &self.groups[number % GROUPS];
            let live = (1 << (self.added - GROUP * number).min(GROUP)) - 1;
            // The bits of a float are nearly its logarithm.
            let distance = (block - group.blocks[0]) as f32;
            let far = prices.doubling * ((distance.to_bits() >> 15) as f32 / 256.0 - 127.0);
            if finds.iter().all(|finds| finds.0[FINDS - 1].0 <= far) {
                break;
            }
            let (far, mut sum) = (simd.splat(far), simd.zero());
            for (pairs, &own) in group.pairs.iter().zip(shape.pattern.as_chunks::<2>().0) {
                sum = sum.add::<i32>(
                    simd.load(pairs).mul_add_pairs_i16(simd.splat(bytemuck::cast::<_, u32>(own))),
                );
            }
            let likeness = sum.i32_to_f32().fmul::<f32>(simd.splat(1.0 / (UNIT * UNIT)));
            let (mut apart, mut shared) = (simd.zero(), simd.zero());
            for channel in 0..4 {
                let gap =
                    simd.load(&group.mean[channel]).fsub::<f32>(simd.splat(shape.mean[channel]));
                apart = apart.fadd::<f32>(gap.fmul::<f32>(gap));
                let both = simd
                    .load(&group.contrast[channel])
                    .fmul::<f32>(simd.splat(2.0 * shape.contrast[channel]));
                shared = shared.fadd::<f32>(both);
            }
            let apart = apart.fmul::<f32>(simd.splat(16.0 * prices.mean)).fadd::<f32>(far);
            let energies = simd.load(&group.energy).fadd::<f32>(own_energy);
            // As integers, negative floats are less than zero too.
            let usable =
                if prices.may_invert { likeness } else { likeness.max::<i32>(simd.zero()) };
            let unexplained = one.fsub::<f32>(usable.fmul::<f32>(usable)).fmul::<f32>(own_energy);
            let contrast = energies.fsub::<f32>(shared).fmul::<f32>(simd.splat(CONTRAST_WEIGHT));
            let whole = energies.fsub::<f32>(shared.fmul::<f32>(likeness));
            for (finds, (error, rest)) in
                finds.iter_mut().zip([(unexplained, far), (contrast, apart), (whole, apart)])
            {
                finds.offer(simd, error.fmul::<f32>(detail).fadd::<f32>(rest), &group.blocks, live);
            }
        }
        finds
    }
}
