//! Endpoints for given indices, and indices for given endpoints.

use super::pixels::Pixels;

/// What endpoints are fitted to.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub pixels: Pixels,
    /// What to add to each channel, and how much more an error of its mean counts than others do.
    pub shifts: [f32; 4],
    pub mean_weight: f32,
}

/// Pulls the endpoints together where the indices leave them free.
const RIDGE: f32 = 0.01;

/// How much of the second endpoint each pixel takes, for the pixels that share two endpoints.
pub(super) struct Shares {
    /// Zero for other pixels.
    of: [[f32; 16]; 2],
    sums: [f32; 2],
    squares: [f32; 2],
    products: f32,
}

impl Shares {
    pub fn new(shares: [f32; 16], pixels: u16) -> Self {
        let counts = |at: usize| f32::from(pixels >> at & 1);
        let of: [[f32; 16]; 2] = [
            std::array::from_fn(|at| counts(at) * (1.0 - shares[at])),
            std::array::from_fn(|at| counts(at) * shares[at]),
        ];
        Self {
            sums: of.map(|of| dot(&of, &[1.0; 16])),
            squares: of.map(|of| dot(&of, &of) + RIDGE),
            products: dot(&of[0], &of[1]) - RIDGE,
            of,
        }
    }

    /// The two endpoints of a channel, of so many `bits`, each above its `low_bit` if it has one.
    pub fn fit(
        &self,
        target: &Target,
        channel: usize,
        bits: u32,
        low_bits: [Option<u32>; 2],
    ) -> [u32; 2] {
        let values = target.pixels[channel].map(|value| f32::from(value) + target.shifts[channel]);
        let ([aa, bb], ab, [ax, bx]) =
            (self.squares, self.products, self.of.map(|of| dot(&of, &values)));
        let divisor = aa * bb - ab * ab;
        let ideal = [(ax * bb - bx * ab) / divisor, (bx * aa - ax * ab) / divisor];
        // The codes on either side of each, and their errors.
        let [first, second] = [0, 1].map(|end| {
            let (low, extra) = (low_bits[end].unwrap_or(0), u32::from(low_bits[end].is_some()));
            let step = 255.0 / ((1u32 << (bits + extra)) - 1) as f32;
            let below = ((ideal[end] / step - low as f32) as u32 >> extra).min((1 << bits) - 2);
            [below, below + 1].map(|code| (code, (code << extra | low) as f32 * step - ideal[end]))
        });
        let mean_weight = (target.mean_weight - 1.0) / (self.sums[0] + self.sums[1]);
        let mut best = (f32::INFINITY, [first[0].0, second[0].0]);
        for (a, off_a) in first {
            for (b, off_b) in second {
                let sum = self.sums[0] * off_a + self.sums[1] * off_b;
                let squares = aa * off_a * off_a + 2.0 * ab * off_a * off_b + bb * off_b * off_b;
                let error = squares + mean_weight * sum * sum;
                if error < best.0 {
                    best = (error, [a, b]);
                }
            }
        }
        best.1
    }
}

/// Sums in a fixed order that the compiler can still turn into vectors.
pub(super) fn dot(a: &[f32; 16], b: &[f32; 16]) -> f32 {
    let product = |at: usize| a[at] * b[at];
    let sums: [f32; 4] = std::array::from_fn(|at| {
        (product(at) + product(at + 4)) + (product(at + 8) + product(at + 12))
    });
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}

/// For each pixel, the nearest of the first `count` of `palette`.
pub(super) fn nearest(pixels: &Pixels, palette: &Pixels, count: usize) -> [u8; 16] {
    // The index rides in the low bits of its error.
    let mut best = [i32::MAX; 16];
    for index in 0..count {
        let mut errors = [0; 16];
        for (values, palette) in pixels.iter().zip(palette) {
            for (error, value) in errors.iter_mut().zip(values) {
                *error += i32::from(u16::from(value.abs_diff(palette[index])).pow(2));
            }
        }
        best = std::array::from_fn(|at| best[at].min(errors[at] << 4 | index as i32));
    }
    best.map(|best| best as u8 & 15)
}
