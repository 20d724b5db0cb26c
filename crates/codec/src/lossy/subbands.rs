//! An approximation of a chunk by quantized wavelet coefficients, with a step for each block.

use super::doubles;
use super::integers::{Integers, Kind, Sign};
use super::scratch::Scratch;
use crate::nested::{Decode, Describe};
use crate::wire::{Input, put_varint};
use crate::{ChunkSpec, ElementType, Encode, Error, Result, boxes};
use floatpress_container::Region;
use floatpress_map::doubles::range;
use floatpress_simd::{Simd, Vector, update_doubles};
use floatpress_wavelet::packets::{self, Band, Lines, WAVELETS};

/// The most values in a chunk with subbands, which take 1 GiB as `f64`.
pub const MOST_VALUES: usize = 1 << 27;

/// A block that is 2 to this power long holds any axis whole.
pub const WHOLE_AXIS: u32 = 27;

/// The length of the smooth part of a line after so many levels.
fn smooth_len(len: usize, levels: u32) -> usize {
    len.div_ceil(1 << levels)
}

/// How one axis is transformed.
#[derive(Clone, Copy)]
pub struct Axis {
    /// Its length.
    pub len: usize,
    /// How often its smooth part is split.
    pub levels: u32,
    /// A block is 2 to this power long.
    pub block: u32,
}

impl Axis {
    /// The blocks that the values lie in.
    pub fn blocks(self) -> usize {
        smooth_len(self.len, self.block)
    }

    /// Those, and one more if any coefficients are wider than a block.
    pub fn groups(self) -> usize {
        self.blocks() + usize::from(self.levels > self.block)
    }

    /// The level and the group of each coefficient.
    pub fn places(self) -> impl Iterator<Item = (u32, usize)> {
        let details =
            (1..=self.levels).rev().map(move |level| (level, smooth_len(self.len, level - 1) / 2));
        [(self.levels, smooth_len(self.len, self.levels))].into_iter().chain(details).flat_map(
            move |(level, len)| {
                let group = move |at: usize| {
                    if level > self.block { self.blocks() } else { at << level >> self.block }
                };
                (0..len).map(move |at| (level, group(at)))
            },
        )
    }
}

/// A step is stored as the top 16 bits of an `f64`.
pub fn step_code(step: f64) -> u16 {
    (step.to_bits() >> 48) as u16
}

/// The inverse of [`step_code`].
pub fn step_of(code: u16) -> f64 {
    f64::from_bits(u64::from(code) << 48)
}

/// Calls `row` for each row of an array, with the sum of the entries that its indices select from
/// the other axes' tables, and with the last axis' table.
pub fn for_each_row(tables: &[Vec<usize>], sum: usize, row: &mut impl FnMut(usize, &[usize])) {
    match tables {
        [] => row(sum, &[0]),
        [last] => row(sum, last),
        [first, rest @ ..] => first.iter().for_each(|entry| for_each_row(rest, sum + entry, row)),
    }
}

/// The transform of a chunk, and the steps of its coefficients.
#[derive(Clone)]
pub struct Subbands {
    /// One for each axis of the chunk.
    pub axes: Vec<Axis>,
    /// The code of each group's step.
    pub steps: Vec<u16>,
}

impl Subbands {
    /// The number of coefficients.
    pub fn count(&self) -> usize {
        self.axes.iter().map(|axis| axis.len).product()
    }

    /// What decoding needs beside the stored arrays: all coefficients, as integers and as `f64`,
    /// the steps, a table for each axis, and the lines that are being lifted.
    fn scratch_bytes(&self, groups: usize, integers: ElementType) -> usize {
        let tables = if groups > 1 { self.axes.iter().map(|axis| axis.len).sum() } else { 0 };
        let lifted = (0..self.axes.len()).filter(|&axis| self.axes[axis].levels > 0);
        let lifted = lifted.map(|axis| self.lines(axis).scratch_values::<f64>(self.count()));
        let doubles = self.count() + groups + tables + lifted.max().unwrap_or(0);
        doubles.saturating_mul(8).saturating_add(self.count() * integers.size())
    }

    /// The lines along one axis.
    pub fn lines(&self, axis: usize) -> Lines {
        let stride = self.axes[axis + 1..].iter().map(|axis| axis.len).product();
        Lines { len: self.axes[axis].len, stride }
    }

    /// Runs the 9/7 wavelet along one axis, forward or back.
    pub fn transform(
        &self,
        axis: usize,
        values: &mut [f64],
        forward: bool,
        scratch: &mut packets::Scratch,
    ) {
        let Axis { len, levels, .. } = self.axes[axis];
        let splits: Vec<Band> =
            (0..levels).map(|level| Band::whole(smooth_len(len, level))).collect();
        self.lines(axis).transform(values, &WAVELETS[0], &splits, forward, scratch);
    }

    /// For each axis, what `entry` makes of each coefficient's level and of its group's share in
    /// an index into the steps.
    pub fn tables(&self, entry: impl Fn(u32, usize) -> usize) -> Vec<Vec<usize>> {
        let table = |(at, axis): (usize, &Axis)| {
            let stride: usize = self.axes[at + 1..].iter().map(|axis| axis.groups()).product();
            axis.places().map(|(level, group)| entry(level, group * stride)).collect()
        };
        self.axes.iter().enumerate().map(table).collect()
    }

    /// Multiplies each coefficient by what `factor` makes of its step.
    pub fn scale(&self, values: &mut [f64], factor: fn(f64) -> f64) {
        let factors: Vec<f64> = self.steps.iter().map(|&code| factor(step_of(code))).collect();
        if let [factor] = factors[..] {
            return update_doubles!(values, [], |simd, value, []| value
                .fmul::<f64>(simd.splat(factor)));
        }
        let mut values = values.iter_mut();
        for_each_row(&self.tables(|_, group| group), 0, &mut |outer, groups| {
            groups
                .iter()
                .zip(&mut values)
                .for_each(|(group, value)| *value *= factors[outer + group]);
        });
    }

    /// Turns the whole numbers in `scratch.work` into the approximation.
    fn synthesize(&self, scratch: &mut Scratch) {
        let values = scratch.work.take(self.count());
        self.scale(values, |step| step);
        (0..self.axes.len())
            .for_each(|axis| self.transform(axis, values, false, &mut scratch.lifting));
    }

    /// Appends the whole numbers in `scratch.work`, which are zero outside the corner `kept`, and
    /// turns them into the approximation.
    pub fn write(
        &self,
        kept: &[usize],
        scratch: &mut Scratch,
        inner: &mut dyn Encode,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        for (axis, &kept) in self.axes.iter().zip(kept) {
            out.extend([axis.levels as u8, axis.block as u8]);
            put_varint(out, kept as u64);
        }
        inner.put_side(bytemuck::cast_slice(&self.steps), ElementType::U16, out)?;

        let whole = scratch.work.get(self.count());
        let kind = Kind::holding(range(whole), Sign::Folded);
        let (size, [all, corner]) = (kind.element().size(), self.regions(kept));
        let target = scratch.kept.take(corner.count() as usize * size);
        boxes::copy_overlap(kind.narrow(whole, &mut scratch.integers), &all, target, &corner, size);
        kind.write(inner, &mut scratch.kept, kept, out)?;
        self.synthesize(scratch);
        Ok(())
    }

    /// All coefficients, and those that are `kept`.
    fn regions(&self, kept: &[usize]) -> [Region; 2] {
        let all: Vec<u64> = self.axes.iter().map(|axis| axis.len as u64).collect();
        [all, kept.iter().map(|&len| len as u64).collect()].map(|shape| Region::whole(&shape))
    }
}

/// Subbands as they are stored.
pub(super) struct Stored<'a> {
    axes: Vec<Axis>,
    kept: Vec<usize>,
    steps: &'a [u8],
    coefficients: Integers<'a>,
}

impl<'a> Stored<'a> {
    pub fn read(input: &mut Input<'a>, spec: ChunkSpec) -> Result<Self> {
        let (mut axes, mut kept) = (Vec::new(), Vec::new());
        let mut fits = !spec.shape.is_empty() && spec.count() <= MOST_VALUES;
        for &len in spec.shape {
            let [levels, block] = input.array()?.map(u32::from);
            fits &= levels <= len.next_power_of_two().ilog2()
                && block <= WHOLE_AXIS
                && (block > 0 || levels == 0);
            axes.push(Axis { len, levels, block });
            kept.push(input.count(len)?);
        }
        if !fits || kept.contains(&0) {
            return Err(Error::damaged("a chunk's subbands do not fit it"));
        }
        Ok(Self { axes, kept, steps: input.block()?, coefficients: Integers::read(input)? })
    }

    /// Leaves the approximation in `scratch.work`.
    pub fn decode(self, inner: &mut dyn Decode, scratch: &mut Scratch) -> Result<()> {
        let groups = self.axes.iter().map(|axis| axis.groups()).product();
        let mut subbands = Subbands { axes: self.axes, steps: Vec::new() };
        inner.budget().spend(subbands.scratch_bytes(groups, self.coefficients.kind.element()))?;
        subbands.steps.resize(groups, 0);
        let spec = ChunkSpec { element: ElementType::U16, shape: &[groups] };
        inner.decode(self.steps, spec, bytemuck::cast_slice_mut(&mut subbands.steps))?;

        let (element, [all, corner]) =
            (self.coefficients.kind.element(), subbands.regions(&self.kept));
        let kept = self.coefficients.decode(inner, &self.kept, &mut scratch.kept)?;
        let whole = scratch.integers.take(subbands.count() * element.size());
        whole.fill(0);
        boxes::copy_overlap(kept, &corner, whole, &all, element.size());
        doubles::load(element, whole, 0, scratch.work.take(subbands.count()));
        subbands.synthesize(scratch);
        Ok(())
    }

    pub fn describe(&self, inner: Describe) -> Result<String> {
        let levels: Vec<String> = self.axes.iter().map(|axis| axis.levels.to_string()).collect();
        Ok(format!(
            "wavelet {}, {}",
            levels.join("x"),
            self.coefficients.describe(&self.kept, inner)?
        ))
    }
}
