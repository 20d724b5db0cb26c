//! Lifting over several axes and levels.

use crate::Sample;
use crate::lifting::Split;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

/// The 5/3 transform of arrays of one shape, in C order.
///
/// A level splits the smooth band along each axis in turn, first axis first, into ceil(n / 2)
/// smooth and floor(n / 2) detail values. Each [`Subband`] comes out as a contiguous array: the
/// smooth band first, then the details from the coarsest level to the finest.
#[derive(Clone, Debug)]
pub struct Transform {
    levels: Vec<Level>,
    subbands: Vec<Subband>,
    count: usize,
}

/// Where one band of coefficients lies.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Subband {
    /// Its place among the coefficients.
    pub range: Range<usize>,
    /// Its length on each axis.
    pub shape: Vec<usize>,
    /// The level that made it, where 1 is the finest; 0 if there is no level.
    pub level: u32,
    /// Bit `a` is set if it holds the details of axis `a`. The smooth band has none set.
    pub detail_axes: u8,
}

#[derive(Clone, Debug)]
struct Level {
    /// For each axis that is split, the bands that it splits, which lie one after another.
    passes: Vec<Vec<Split>>,
    /// The details that it makes. They end where the band that it splits ended.
    details: Range<usize>,
}

impl Transform {
    /// The most axes that a shape may have: a volume with channels.
    pub const MAX_AXES: usize = 4;

    /// The level count that goes on until one value is left.
    pub const ALL_LEVELS: u32 = u32::MAX;

    /// Splits every axis `levels` times, or until its length is 1.
    ///
    /// # Panics
    /// If there are more than [`Self::MAX_AXES`] axes, or the shape's product overflows.
    pub fn new(shape: &[usize], levels: u32) -> Self {
        Self::per_axis(shape, &vec![levels; shape.len()])
    }

    /// As [`Self::new`], with a level count for each axis. An axis of channels or of unrelated
    /// traces takes 0.
    ///
    /// # Panics
    /// As [`Self::new`], and if `levels` is not as long as `shape`.
    pub fn per_axis(shape: &[usize], levels: &[u32]) -> Self {
        assert!(shape.len() <= Self::MAX_AXES, "a wavelet transform takes at most 4 axes");
        assert_eq!(shape.len(), levels.len(), "each axis needs one level count");
        let count = (shape.iter().try_fold(1usize, |count, &len| count.checked_mul(len)))
            .expect("the shape has too many values");
        let smooth = Subband { range: 0..count, shape: shape.into(), level: 0, detail_axes: 0 };
        let mut transform = Self { levels: Vec::new(), subbands: vec![smooth], count };
        while count > 0 && transform.add_level(levels) {}
        transform
    }

    /// Splits the smooth band, unless no axis is left to split.
    fn add_level(&mut self, levels: &[u32]) -> bool {
        let smooth = self.subbands[0].clone();
        let (level, end) = (smooth.level + 1, smooth.range.end);
        let (mut bands, mut passes) = (vec![smooth], Vec::new());
        for (axis, &most) in levels.iter().enumerate() {
            if level <= most && bands[0].shape[axis] > 1 {
                passes.push(bands.iter().map(|band| band.split(axis)).collect());
                bands = bands.iter().flat_map(|band| band.halves(axis, level)).collect();
            }
        }
        if passes.is_empty() {
            return false;
        }
        self.levels.push(Level { passes, details: bands[0].range.end..end });
        self.subbands.splice(..1, bands);
        true
    }

    /// The bands, in the order in which they lie.
    pub fn subbands(&self) -> &[Subband] {
        &self.subbands
    }

    /// Replaces `values` by their coefficients, overwriting `scratch`.
    ///
    /// # Panics
    /// If `values` does not have the shape's length, or `scratch` is shorter.
    pub fn forward<T: Sample>(&self, values: &mut [T], scratch: &mut [T]) {
        let (mut here, mut there) = self.buffers(values, scratch);
        let mut in_scratch = false;
        for level in &self.levels {
            for pass in &level.passes {
                for (split, range) in placed(pass) {
                    T::split(split, &here[range.clone()], &mut there[range]);
                }
                (here, there, in_scratch) = (there, here, !in_scratch);
            }
            if in_scratch {
                there[level.details.clone()].copy_from_slice(&here[level.details.clone()]);
            }
        }
        if in_scratch {
            let smooth = self.subbands[0].range.end;
            there[..smooth].copy_from_slice(&here[..smooth]);
        }
    }

    /// The inverse of [`Self::forward`], with the same panics. Any coefficients are valid.
    pub fn inverse<T: Sample>(&self, values: &mut [T], scratch: &mut [T]) {
        let (mut here, mut there) = self.buffers(values, scratch);
        // Each pass changes buffers, and the last must end in `values`.
        let passes: usize = self.levels.iter().map(|level| level.passes.len()).sum();
        let mut in_scratch = passes % 2 == 1;
        if in_scratch {
            let smooth = self.subbands[0].range.end;
            there[..smooth].copy_from_slice(&here[..smooth]);
            (here, there) = (there, here);
        }
        for level in self.levels.iter().rev() {
            if in_scratch {
                here[level.details.clone()].copy_from_slice(&there[level.details.clone()]);
            }
            for pass in level.passes.iter().rev() {
                for (split, range) in placed(pass) {
                    T::merge(split, &mut here[range.clone()], &mut there[range]);
                }
                (here, there, in_scratch) = (there, here, !in_scratch);
            }
        }
    }

    fn buffers<'a, T>(
        &self,
        values: &'a mut [T],
        scratch: &'a mut [T],
    ) -> (&'a mut [T], &'a mut [T]) {
        assert_eq!(values.len(), self.count, "the values do not fit the shape");
        assert!(scratch.len() >= self.count, "the scratch space is shorter than the values");
        (values, scratch)
    }
}

/// Each split of a pass, with the values that it covers.
fn placed(pass: &[Split]) -> impl Iterator<Item = (Split, Range<usize>)> {
    pass.iter().scan(0, |end, &split| {
        let start = core::mem::replace(end, *end + split.count());
        Some((split, start..*end))
    })
}

impl Subband {
    fn split(&self, axis: usize) -> Split {
        Split {
            outer: self.shape[..axis].iter().product(),
            len: self.shape[axis],
            inner: self.shape[axis + 1..].iter().product(),
        }
    }

    fn halves(&self, axis: usize, level: u32) -> [Self; 2] {
        let (mut smooth, mut detail) =
            (Self { level, ..self.clone() }, Self { level, ..self.clone() });
        smooth.shape[axis] = self.shape[axis].div_ceil(2);
        detail.shape[axis] = self.shape[axis] / 2;
        smooth.range.end = self.range.start + smooth.shape.iter().product::<usize>();
        detail.range.start = smooth.range.end;
        detail.detail_axes |= 1 << axis;
        [smooth, detail]
    }
}
