//! A small set for probes.

use floatpress_simd::Word;

/// A set of values that now and then forgets one.
pub(crate) struct Seen(Vec<u32>);

impl Seen {
    const SLOTS_PER_VALUE: usize = 4;

    pub fn new(values: usize) -> Self {
        Self(vec![0; (Self::SLOTS_PER_VALUE * values).next_power_of_two()])
    }

    /// A value's slot, and its mark there.
    fn place<E: Word>(&self, value: E) -> (usize, u32) {
        let mark = (crate::sampling::mix(value.to_u64() ^ value.to_u64() >> 32) >> 32) as u32 | 1;
        (((u64::from(mark) * self.0.len() as u64) >> 32) as usize, mark)
    }

    pub fn has<E: Word>(&self, value: E) -> bool {
        let (slot, mark) = self.place(value);
        self.0[slot] == mark
    }

    /// Whether it was there already.
    pub fn insert<E: Word>(&mut self, value: E) -> bool {
        let (slot, mark) = self.place(value);
        std::mem::replace(&mut self.0[slot], mark) == mark
    }
}
