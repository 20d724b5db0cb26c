//! Differences between elements, and the running sums that undo them. Distances are in bytes.

use crate::edge;
use floatpress_simd::{Simd, VECTOR_BYTES, Vector, Word, dispatch};

const HALF: usize = VECTOR_BYTES / 2;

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
    pub fold: bool,
    pub bias: u64,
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

    /// Adds the row above and undoes the float map in `data[start..]`; what lies before is final.
    pub fn finish(self, data: &mut [u8], start: usize) {
        if self.float_map || self.above.is_some() {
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
        if self.fold { values.fold::<W>() } else { values.add::<W>(bias) }
    }

    #[inline(always)]
    fn subtract_lanes<S: Simd, W: Word>(self, simd: S, data: &[u8], start: usize, out: &mut [u8]) {
        let bias = simd.splat(W::from_u64(self.bias));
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
    fn signed<V: Vector, W: Word>(self, residuals: V, bias: V) -> V {
        if self.fold { residuals.unfold::<W>() } else { residuals.sub::<W>(bias) }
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
        let bias = simd.splat(W::from_u64(self.bias));
        if S::FAST_SHUFFLES && width <= HALF {
            // The number of doubling steps is a constant in each loop.
            return match width {
                HALF => self.accumulate_narrow::<S, W, 0>(simd, residuals, last, out),
                8.. => self.accumulate_narrow::<S, W, 1>(simd, residuals, last, out),
                4.. if W::BITS <= 32 => {
                    self.accumulate_narrow::<S, W, 2>(simd, residuals, last, out)
                }
                _ if W::BITS == 8 => self.accumulate_narrow::<S, W, 4>(simd, residuals, last, out),
                _ => self.accumulate_narrow::<S, W, 3>(simd, residuals, last, out),
            };
        }
        // One record at a time, down each column of vectors. The last column spills into the
        // next record, so it goes first.
        for column in (0..width).step_by(VECTOR_BYTES).rev() {
            let mut sum = edge::load(simd, last, column);
            for at in (column..out.len()).step_by(width) {
                sum = sum.add::<W>(self.signed::<_, W>(edge::load(simd, residuals, at), bias));
                edge::store(sum, out, at);
            }
        }
    }

    /// A prefix sum within each vector, for records that need not divide it.
    #[inline(always)]
    fn accumulate_narrow<S: Simd, W: Word, const STEPS: usize>(
        self,
        simd: S,
        residuals: &[u8],
        last: &[u8],
        out: &mut [u8],
    ) {
        let width = last.len();
        let bias = simd.splat(W::from_u64(self.bias));
        let shuffles = &SHUFFLES[width - 1];
        let (across, onward) = (simd.load(&shuffles.across), simd.load(&shuffles.onward));
        let mut doublings = [across; STEPS];
        for (vector, indices) in doublings.iter_mut().zip(&shuffles.doublings) {
            *vector = simd.load(indices);
        }
        let before = edge::read::<HALF>(last, width.wrapping_sub(HALF));
        let mut carry = simd.load_halves(&before, &before).shuffle_bytes(onward);
        let rotation = simd.load(&shuffles.rotation);
        let (whole, rest) = out.as_chunks_mut::<VECTOR_BYTES>();
        let (mut padded, rest_at) = ([[0; VECTOR_BYTES]], whole.len() * VECTOR_BYTES);
        let runs =
            [(residuals.as_chunks().0, whole), (&[edge::read(residuals, rest_at)], &mut padded)];
        for (sources, targets) in runs {
            for (source, target) in sources.iter().zip(targets) {
                let mut sums = self.signed::<_, W>(simd.of_bytes(*source), bias);
                for doubling in doublings {
                    sums = sums.add::<W>(sums.shuffle_bytes(doubling));
                }
                sums = sums.add::<W>(sums.zip_halves(sums)[0].shuffle_bytes(across));
                *target = sums.add::<W>(carry).to_bytes();
                // Taking the carry from the result would put a slow cross-half move in the chain.
                let gained = sums.zip_halves(sums)[1].shuffle_bytes(onward);
                carry = carry.shuffle_bytes(rotation).add::<W>(gained);
            }
        }
        rest.copy_from_slice(&padded[0][..rest.len()]);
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

/// Byte indices for the prefix sum over records of one width.
struct Shuffles {
    /// Within each half, the byte 1, 2, 4 and 8 records earlier.
    doublings: [[u8; VECTOR_BYTES]; 4],
    /// For the high half, the last byte of the same channel in the low half.
    across: [u8; VECTOR_BYTES],
    /// The last byte of the same channel in the 16 bytes before the vector.
    onward: [u8; VECTOR_BYTES],
    /// Within each half, a byte of the channel that this place has in the next vector.
    rotation: [u8; VECTOR_BYTES],
}

static SHUFFLES: [Shuffles; HALF] = {
    const ZEROS: [u8; VECTOR_BYTES] = [0x80; VECTOR_BYTES];
    let mut all = [const {
        Shuffles { doublings: [ZEROS; 4], across: ZEROS, onward: ZEROS, rotation: ZEROS }
    }; HALF];
    let mut entry = 0;
    while entry < HALF * VECTOR_BYTES {
        let (width, byte) = (entry / VECTOR_BYTES + 1, entry % VECTOR_BYTES);
        let shuffles = &mut all[width - 1];
        shuffles.onward[byte] = (HALF - width + byte % width) as u8;
        shuffles.rotation[byte] = ((byte % HALF + VECTOR_BYTES) % width) as u8;
        if byte >= HALF {
            shuffles.across[byte] = shuffles.onward[byte - HALF];
        }
        let mut step = 0;
        while width << step <= byte % HALF {
            shuffles.doublings[step][byte] = (byte % HALF - (width << step)) as u8;
            step += 1;
        }
        entry += 1;
    }
    all
};
