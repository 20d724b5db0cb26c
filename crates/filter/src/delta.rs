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
    fn mapped<S: Simd, W: Word>(self, simd: S, data: &[u8], at: usize) -> S::V {
        let values = edge::load(simd, data, at);
        if self.float_map { values.order_floats::<W>() } else { values }
    }

    #[inline(always)]
    fn subtract_lanes<S: Simd, W: Word>(self, simd: S, data: &[u8], start: usize, out: &mut [u8]) {
        let bias = simd.splat(W::from_u64(self.bias));
        for offset in (0..out.len()).step_by(VECTOR_BYTES) {
            let at = start + offset;
            let mut values = self.mapped::<S, W>(simd, data, at);
            if let Some(left) = self.left {
                let before = self.mapped::<S, W>(simd, data, at.wrapping_sub(left));
                values =
                    if self.bytewise { values.sub::<u8>(before) } else { values.sub::<W>(before) };
                if let Some(up) = self.above.map(|above| at.wrapping_sub(above)) {
                    let corner = self.mapped::<S, W>(simd, data, up.wrapping_sub(left));
                    values = values.sub::<W>(self.mapped::<S, W>(simd, data, up)).add::<W>(corner);
                }
                values = if self.fold { values.fold::<W>() } else { values.add::<W>(bias) };
            }
            edge::store(values, out, offset);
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
            return self.accumulate_narrow::<S, W>(simd, residuals, last, out);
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
    fn accumulate_narrow<S: Simd, W: Word>(
        self,
        simd: S,
        residuals: &[u8],
        last: &[u8],
        out: &mut [u8],
    ) {
        let width = last.len();
        let bias = simd.splat(W::from_u64(self.bias));
        let Shuffles { doublings, across, onward } = &SHUFFLES[width - 1];
        let (across, onward) = (simd.load(across), simd.load(onward));
        let mut before = edge::load(simd, last, width.wrapping_sub(VECTOR_BYTES));
        let (whole, rest) = out.as_chunks_mut::<VECTOR_BYTES>();
        let (mut padded, rest_at) = ([[0; VECTOR_BYTES]], whole.len() * VECTOR_BYTES);
        let runs =
            [(residuals.as_chunks().0, whole), (&[edge::read(residuals, rest_at)], &mut padded)];
        for (sources, targets) in runs {
            for (source, target) in sources.iter().zip(targets) {
                let mut sums = self.signed::<_, W>(simd.of_bytes(*source), bias);
                for (step, doubling) in doublings.iter().enumerate() {
                    if size_of::<W>() << step < HALF && width << step < HALF {
                        sums = sums.add::<W>(sums.shuffle_bytes(simd.load(doubling)));
                    }
                }
                sums = sums.add::<W>(sums.zip_halves(sums)[0].shuffle_bytes(across));
                before = sums.add::<W>(before.zip_halves(before)[1].shuffle_bytes(onward));
                *target = before.to_bytes();
            }
        }
        rest.copy_from_slice(&padded[0][..rest.len()]);
    }

    #[inline(always)]
    fn finish_lanes<S: Simd, W: Word>(self, simd: S, data: &mut [u8], start: usize) {
        // With rows shorter than a vector, only one row of each vector can be final.
        let step = self.above.map_or(VECTOR_BYTES, |above| above.min(VECTOR_BYTES));
        for at in (start..data.len()).step_by(step) {
            let mut values = edge::load(simd, data, at);
            if let Some(above) = self.above {
                values = values.add::<W>(self.mapped::<S, W>(simd, data, at.wrapping_sub(above)));
            }
            let values = if self.float_map { values.order_floats::<W>() } else { values };
            let end = data.len().min(at + step);
            edge::store(values, &mut data[..end], at);
        }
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
}

static SHUFFLES: [Shuffles; HALF] = {
    const ZEROS: [u8; VECTOR_BYTES] = [0x80; VECTOR_BYTES];
    let mut all =
        [const { Shuffles { doublings: [ZEROS; 4], across: ZEROS, onward: ZEROS } }; HALF];
    let mut entry = 0;
    while entry < HALF * VECTOR_BYTES {
        let (width, byte) = (entry / VECTOR_BYTES + 1, entry % VECTOR_BYTES);
        let shuffles = &mut all[width - 1];
        shuffles.onward[byte] = (HALF - width + byte % width) as u8;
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
