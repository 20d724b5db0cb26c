//! A chunk's elements as integers in the order of their values, for probes that look at a few.

use floatpress_codec::Chunk;
use floatpress_container::ElementType;

#[derive(Clone, Copy)]
pub(crate) struct Numbers<'a> {
    data: &'a [u8],
    size: usize,
    /// The bits of a word that an element leaves unused.
    spare: u32,
    /// The bits that are inverted in every element, and in those whose top bit is set.
    always: u64,
    if_negative: u64,
}

impl<'a> Numbers<'a> {
    pub fn of(chunk: Chunk<'a>) -> Self {
        use ElementType::*;
        let (element, sign) = (chunk.spec.element, 1 << (u64::BITS - 1));
        Self {
            data: chunk.data,
            size: element.size(),
            spare: u64::BITS - 8 * element.size() as u32,
            always: if matches!(element, U8 | U16 | U32 | U64) { sign } else { 0 },
            if_negative: if element.is_float() { !sign } else { 0 },
        }
    }

    pub fn count(self) -> usize {
        self.data.len() / self.size
    }

    /// The bits of an element.
    #[inline]
    pub fn bits(self, at: usize) -> u64 {
        let rest = &self.data[at * self.size..];
        let word = match rest.first_chunk() {
            Some(&bytes) => u64::from_le_bytes(bytes),
            None => rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        word << self.spare >> self.spare
    }

    #[inline]
    pub fn get(self, at: usize) -> i64 {
        let top = self.bits(at) << self.spare;
        (top ^ self.always ^ (((top as i64) >> 63) as u64 & self.if_negative)) as i64 >> self.spare
    }

    /// An element less the one that lies `lag` before it.
    #[inline]
    pub fn step(self, at: usize, lag: usize) -> i64 {
        self.get(at).wrapping_sub(self.get(at - lag))
    }
}

/// About the bits that a residual of this size takes: the logarithm of one more than its folded
/// form, drawn straight between powers of two.
#[inline]
pub(crate) fn cost(residual: i64) -> f32 {
    const MANTISSA: f32 = (1 << (f32::MANTISSA_DIGITS - 1)) as f32;
    let size = 1.0 + 2.0 * (residual as f32).abs();
    (size.to_bits() - 1f32.to_bits()) as i32 as f32 / MANTISSA
}
