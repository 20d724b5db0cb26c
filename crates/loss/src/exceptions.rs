//! Collects the values that a quantizer misses.

use bytemuck::{Pod, pod_read_unaligned};
use floatpress_codec::Chunk;
use floatpress_codec::lossy::doubles;
use floatpress_codec::lossy::exceptions::Recipe;
use floatpress_simd::dispatch;

/// A fill value that is rarer than one in so many is not worth an integer of its own.
const RAREST_FILL: usize = 64;

/// The mark lies the range of the integers and so many more below them. That far out, it is itself
/// a fill value to the lossless pipeline.
const MARK_GAP: f64 = 32.0;

/// The element that most of those `missed` among so many values are, if it is common enough.
pub(crate) fn common<'a>(missed: &[&'a [u8]], values: usize) -> Option<&'a [u8]> {
    // Boyer and Moore's vote finds it, if there is one.
    let (common, _) =
        missed.iter().fold((*missed.first()?, 0usize), |(leader, lead), &next| match lead {
            0 => (next, 1),
            _ => (leader, if next == leader { lead + 1 } else { lead - 1 }),
        });
    let count = missed.iter().filter(|&&element| element == common).count();
    (count > values / RAREST_FILL).then_some(common)
}

/// Takes the elements whose integer is NaN, and gives them one that costs little.
pub(crate) struct Collector<'a> {
    chunk: Chunk<'a>,
    /// That of the other integers.
    range: [f64; 2],
    /// The integer that the last run was given, and the index after it.
    last: (f64, usize),
    pub found: Recipe<'a>,
}

impl<'a> Collector<'a> {
    pub fn new(chunk: Chunk<'a>, range @ [least, most]: [f64; 2], fill: Option<&'a [u8]>) -> Self {
        let fill = fill.map(|fill| (least - (most - least) - MARK_GAP, fill));
        Self { chunk, range, last: (least, 0), found: Recipe { fill, ..Recipe::default() } }
    }

    /// The range of all integers, the fill value's mark included.
    pub fn range(&self) -> [f64; 2] {
        [self.found.fill.map_or(self.range[0], |(mark, _)| mark), self.range[1]]
    }

    /// Takes those among some `integers`, from index `first` on.
    pub fn take(&mut self, first: usize, integers: &mut [f64]) {
        let (size, channels) = (self.chunk.spec.element.size(), self.chunk.spec.channels());
        let elements = &self.chunk.data[first * size..];
        match (self.found.fill, size) {
            (None, _) => {}
            (Some(fill), 1) => mark::<u8>(fill, elements, integers),
            (Some(fill), 2) => mark::<u16>(fill, elements, integers),
            (Some(fill), 4) => mark::<u32>(fill, elements, integers),
            (Some(fill), _) => mark::<u64>(fill, elements, integers),
        }
        if !doubles::has_nan(integers) {
            return;
        }
        for at in 0..integers.len() {
            if integers[at].is_nan() {
                let (stand_in, end) = self.last;
                match self.found.edges.last_mut() {
                    Some(len) if end == first + at => *len += 1,
                    _ => self.found.edges.extend([(first + at - end) as u32, 1]),
                }
                self.found.elements.extend_from_slice(&elements[at * size..][..size]);
                let near = [at.checked_sub(channels), Some(at + channels)].into_iter().flatten();
                let mut near = near.filter_map(|at| integers.get(at).copied());
                integers[at] = near.find(|&integer| integer >= self.range[0]).unwrap_or(stand_in);
                self.last = (integers[at], first + at + 1);
            }
        }
    }
}

fn mark<T: Pod + Eq>((mark, fill): (f64, &[u8]), elements: &[u8], integers: &mut [f64]) {
    let fill: T = pod_read_unaligned(fill);
    dispatch!(|_simd| for (integer, element) in
        integers.iter_mut().zip(elements.chunks_exact(size_of::<T>()))
    {
        let is_fill = integer.is_nan() & (pod_read_unaligned::<T>(element) == fill);
        *integer = if is_fill { mark } else { *integer };
    });
}
