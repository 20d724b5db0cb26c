//! Differences between elements, and the running sums that undo them. Distances are in bytes.

use crate::signs::Signs;
use crate::{planes, sums};
use floatpress_simd::{Simd, VECTOR_BYTES, Vector, Word, dispatch, edge};

/// The arithmetic of a filter.
#[derive(Clone, Copy)]
pub(crate) struct Delta {
    /// The width of the integers that are mapped or differenced.
    pub lane: usize,
    pub float_map: bool,
    /// The distance to the record before, if it is subtracted.
    pub left: Option<usize>,
    /// The distance to the row above, if the gradient is used.
    pub above: Option<usize>,
    /// Whether differences are taken byte by byte, whatever the lane.
    pub bytewise: bool,
    pub signs: Signs,
}

macro_rules! by_lane {
    ($bytes:expr, $delta:ident . $kernel:ident ($($argument:expr),*)) => {
        match $bytes {
            1 => dispatch!(|simd| $delta.$kernel::<_, u8>(simd, $($argument),*)),
            2 => dispatch!(|simd| $delta.$kernel::<_, u16>(simd, $($argument),*)),
            4 => dispatch!(|simd| $delta.$kernel::<_, u32>(simd, $($argument),*)),
            _ => dispatch!(|simd| $delta.$kernel::<_, u64>(simd, $($argument),*)),
        }
    };
}

impl Delta {
    /// Fills `out` with the residuals of `data[start..]`.
    pub fn subtract(self, data: &[u8], start: usize, out: &mut [u8]) {
        by_lane!(self.lane, self.subtract_lanes(data, start, out));
    }

    /// Undoes the sign coding and the difference from the left. `last` holds the sums of the
    /// record before, and is moved on to the last one of `out`.
    pub fn accumulate(self, residuals: &[u8], last: &mut [u8], out: &mut [u8]) {
        let lane = if self.bytewise { 1 } else { self.lane };
        by_lane!(lane, self.accumulate_lanes(residuals, last, out));
        last.copy_from_slice(&out[out.len() - last.len()..]);
    }

    /// As [`Self::accumulate`], for residuals that lie in planes, from record `first` on. Records that
    /// have no kernel of their own are merged in `tile` first, which is whole records.
    pub fn accumulate_planes(
        self,
        planes: &[&[u8]],
        first: usize,
        tile: &mut [u8],
        last: &mut [u8],
        out: &mut [u8],
    ) {
        let lane = if self.bytewise { 1 } else { self.lane };
        let mut done = by_lane!(lane, self.accumulate_common(planes, first, last, out));
        if let Some(start) = done.checked_sub(last.len()) {
            last.copy_from_slice(&out[start..done]);
        }
        for target in out[done..].chunks_mut(tile.len()) {
            planes::merge(planes, first + done / last.len(), &mut tile[..target.len()]);
            self.accumulate(&tile[..target.len()], last, target);
            done += target.len();
        }
    }

    /// Whether [`Self::finish`] has anything to do.
    pub fn needs_finish(self) -> bool {
        self.float_map || self.above.is_some()
    }

    /// Adds the row above and undoes the float map in `data[start..]`; what lies before is final.
    pub fn finish(self, data: &mut [u8], start: usize) {
        if self.needs_finish() {
            by_lane!(self.lane, self.finish_lanes(data, start));
        }
    }

    #[inline(always)]
    fn mapped<V: Vector, W: Word>(self, values: V) -> V {
        if self.float_map { values.order_floats::<W>() } else { values }
    }

    /// `load(i)` gives the values themselves, then those to the left, above and above left.
    #[inline(always)]
    fn residuals<V: Vector, W: Word>(self, bias: V, load: impl Fn(usize) -> V) -> V {
        let values = self.mapped::<V, W>(load(0));
        if self.left.is_none() {
            return values;
        }
        let left = self.mapped::<V, W>(load(1));
        if self.bytewise {
            return values.sub::<u8>(left);
        }
        let mut values = values.sub::<W>(left);
        if self.above.is_some() {
            values = values.sub::<W>(self.mapped::<V, W>(load(2)));
            values = values.add::<W>(self.mapped::<V, W>(load(3)));
        }
        self.signs.encode::<V, W>(values, bias)
    }

    #[inline(always)]
    fn subtract_lanes<S: Simd, W: Word>(self, simd: S, data: &[u8], start: usize, out: &mut [u8]) {
        let bias = simd.splat(W::from_u64(self.signs.bias));
        let (left, above) = (self.left.unwrap_or(0), self.above.unwrap_or(0));
        let distances = [0, left, above, above + left];
        // Between these, every load and store is in range.
        let end = out.len() / VECTOR_BYTES;
        let first = (above + left).saturating_sub(start).div_ceil(VECTOR_BYTES).min(end);
        for index in (0..first).chain(end..out.len().div_ceil(VECTOR_BYTES)) {
            let at = start + index * VECTOR_BYTES;
            let residuals = self.residuals::<_, W>(
                bias,
                #[inline(always)]
                |i| edge::load(simd, data, at.wrapping_sub(distances[i])),
            );
            edge::store(residuals, out, at - start);
        }
        if first == end {
            return;
        }
        let targets = &mut out.as_chunks_mut::<VECTOR_BYTES>().0[first..end];
        let mut sources: [&[[u8; VECTOR_BYTES]]; 4] = [&[]; 4];
        for (source, distance) in sources.iter_mut().zip(distances) {
            *source =
                &data[start + first * VECTOR_BYTES - distance..].as_chunks().0[..targets.len()];
        }
        for (index, target) in targets.iter_mut().enumerate() {
            let residuals = self.residuals::<_, W>(
                bias,
                #[inline(always)]
                |i| simd.of_bytes(sources[i][index]),
            );
            *target = residuals.to_bytes();
        }
    }

    #[inline(always)]
    fn accumulate_lanes<S: Simd, W: Word>(
        self,
        simd: S,
        residuals: &[u8],
        last: &[u8],
        out: &mut [u8],
    ) {
        let width = last.len();
        let bias = simd.splat(W::from_u64(self.signs.bias));
        if const { S::FAST_SHUFFLES } && width <= sums::WIDEST {
            return sums::accumulate::<S, W>(simd, self.signs, residuals, last, out);
        }
        // One record at a time, down each column of vectors. The last column spills into the
        // next record, so it goes first.
        for column in (0..width).step_by(VECTOR_BYTES).rev() {
            let mut sum = edge::load(simd, last, column);
            for at in (column..out.len()).step_by(width) {
                sum =
                    sum.add::<W>(self.signs.decode::<_, W>(edge::load(simd, residuals, at), bias));
                edge::store(sum, out, at);
            }
        }
    }

    #[inline(always)]
    fn accumulate_common<S: Simd, W: Word>(
        self,
        simd: S,
        planes: &[&[u8]],
        first: usize,
        last: &[u8],
        out: &mut [u8],
    ) -> usize {
        sums::accumulate_planes::<S, W>(simd, self.signs, planes, first, last, out)
    }

    #[inline(always)]
    fn finish_lanes<S: Simd, W: Word>(self, simd: S, data: &mut [u8], start: usize) {
        let Some(above) = self.above else {
            for at in (start..data.len()).step_by(VECTOR_BYTES) {
                edge::store(edge::load(simd, data, at).order_floats::<W>(), data, at);
            }
            return;
        };
        // A row at a time, since it needs the one above to be final.
        for from in (start..data.len()).step_by(above) {
            let (done, rest) = data.split_at_mut(from);
            let len = above.min(rest.len());
            let (row, mut at) = (&mut rest[..len], 0);
            if let Some(upper) = from.checked_sub(above) {
                for (values, upper) in
                    row.as_chunks_mut().0.iter_mut().zip(done[upper..].as_chunks().0)
                {
                    *values = self
                        .add_above::<_, W>(simd.of_bytes(*values), simd.of_bytes(*upper))
                        .to_bytes();
                    at += VECTOR_BYTES;
                }
            }
            for at in (at..len).step_by(VECTOR_BYTES) {
                let upper = edge::load(simd, done, (from + at).wrapping_sub(above));
                edge::store(self.add_above::<_, W>(edge::load(simd, row, at), upper), row, at);
            }
        }
    }

    #[inline(always)]
    fn add_above<V: Vector, W: Word>(self, sums: V, above: V) -> V {
        self.mapped::<V, W>(sums.add::<W>(self.mapped::<V, W>(above)))
    }
}
