//! How large samples are, and where they are taken.

/// The size of a sample: one value in so many, within bounds.
#[derive(Clone, Copy, Debug)]
pub struct SampleSize {
    /// The values for each one that is taken.
    pub one_in: usize,
    /// The smallest sample.
    pub least: usize,
    /// The largest.
    pub most: usize,
}

impl SampleSize {
    /// The same size whatever the count.
    pub const fn exactly(size: usize) -> Self {
        Self { one_in: 1, least: size, most: size }
    }

    /// The size for `count` values.
    pub fn of(self, count: usize) -> usize {
        (count / self.one_in).clamp(self.least, self.most)
    }
}

/// At most `size` places from all over `count` values. They follow the golden ratio, so that no
/// period of the data hides from them.
pub fn scattered(count: usize, size: usize) -> impl Iterator<Item = usize> {
    let place =
        move |i: usize| (u64::from((i as u32).wrapping_mul(0x9E37_79B9)) * count as u64) >> 32;
    (0..count.min(size)).map(move |i| if count <= size { i } else { place(i) as usize })
}

/// A hash, whose high bits are the good ones.
pub(crate) fn mix(word: u64) -> u64 {
    word.wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

/// The mean of a sample, and its standard error.
pub(crate) fn mean_and_error(sample: impl Iterator<Item = f32>) -> (f32, f32) {
    let (count, sum, squares) =
        sample.fold((0f32, 0.0, 0.0), |(n, sum, squares), x| (n + 1.0, sum + x, squares + x * x));
    let (count, mean) = (count.max(1.0), sum / count.max(1.0));
    (mean, ((squares / count - mean * mean).max(0.0) / count).sqrt())
}
