//! Reading the numbers that payloads are made of.

/// The bytes that are left to read.
pub struct Input<'a>(pub &'a [u8]);

impl<'a> Input<'a> {
    pub fn take(&mut self, len: usize) -> &'a [u8] {
        self.0.split_off(..len).expect("the data ends early")
    }

    pub fn byte(&mut self) -> u8 {
        self.take(1)[0]
    }

    /// A little-endian number of `len` bytes.
    pub fn fixed(&mut self, len: usize) -> u64 {
        little_endian(self.take(len))
    }

    pub fn varint(&mut self) -> u64 {
        let mut value = 0u128;
        for shift in (0..70).step_by(7) {
            let byte = self.byte();
            value |= u128::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return value.try_into().expect("a varint exceeds 64 bits");
            }
        }
        panic!("a varint has over ten bytes");
    }

    pub fn count(&mut self) -> usize {
        self.varint().try_into().expect("a count exceeds the address space")
    }

    pub fn signed(&mut self) -> i64 {
        unfold(self.varint())
    }

    pub fn block(&mut self) -> &'a [u8] {
        let len = self.count();
        self.take(len)
    }

    pub fn rest(&mut self) -> &'a [u8] {
        self.take(self.0.len())
    }
}

/// A stream of bits, lowest first.
pub struct Bits<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Bits<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0 }
    }

    pub fn take(&mut self, count: u32) -> u64 {
        let mut value = 0;
        for bit in 0..count {
            value |= u64::from(self.bytes[self.at / 8] >> (self.at % 8) & 1) << bit;
            self.at += 1;
        }
        value
    }

    /// The number of zeros before the next one, which is read too.
    pub fn zeros(&mut self) -> u32 {
        (0..u32::MAX).find(|_| self.take(1) == 1).expect("too many zeros")
    }

    /// An Exp-Golomb code of order `k`.
    pub fn golomb(&mut self, k: u32) -> u64 {
        let width = self.zeros() + k;
        assert!(width <= 30);
        self.take(width) + (1 << width) - (1 << k)
    }

    pub fn is_padded_with_zeros(&mut self) -> bool {
        self.take((self.at.next_multiple_of(8) - self.at) as u32) == 0
    }

    /// The bytes from the next whole one on.
    pub fn rest(self) -> &'a [u8] {
        &self.bytes[self.at.div_ceil(8)..]
    }
}

pub fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

/// Little-endian elements of `size` bytes as numbers.
pub fn numbers(bytes: &[u8], size: usize) -> Vec<u64> {
    bytes.chunks(size).map(little_endian).collect()
}

/// The low `size` bytes of each number.
pub fn elements(numbers: impl IntoIterator<Item = u64>, size: usize) -> Vec<u8> {
    numbers.into_iter().flat_map(|number| number.to_le_bytes().into_iter().take(size)).collect()
}

pub fn unfold(folded: u64) -> i64 {
    if folded.is_multiple_of(2) { (folded / 2) as i64 } else { -((folded / 2) as i64) - 1 }
}

/// The low `bits` bits, read as unsigned.
pub fn low(value: u64, bits: u32) -> u64 {
    value & u64::MAX >> (64 - bits)
}

/// The low `bits` bits, read as signed.
pub fn signed(value: u64, bits: u32) -> i64 {
    (value << (64 - bits)) as i64 >> (64 - bits)
}

/// The low `bits` bits, all but the top one inverted if that is set.
pub fn order(value: u64, bits: u32) -> u64 {
    low(if signed(value, bits) < 0 { value ^ low(u64::MAX, bits - 1) } else { value }, bits)
}
