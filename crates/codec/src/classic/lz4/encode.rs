//! An encoder that takes only long matches.
//!
//! In a plane, four bytes often repeat by chance. Such a match saves one byte, costs the decoder as
//! much as any other, and hides longer ones. Without them the size is about the same, and decoding
//! is half as fast again.

use super::token::{LONG, MIN_MATCH};

/// The bytes that must agree.
const SHORTEST: u32 = 7;
const SLOT_BITS: u32 = 13;
/// The format wants no match to start in the last 12 bytes, or to reach into the last 5.
const LAST_START: usize = 12;
const LAST_LITERALS: usize = 5;

#[derive(Default)]
pub(in super::super) struct PlaneEncoder {
    /// Where each hash was last seen, modulo 2^16, which is as far as a match reaches.
    positions: Vec<u16>,
}

impl PlaneEncoder {
    /// Appends the block.
    pub fn encode(&mut self, bytes: &[u8], out: &mut Vec<u8>) {
        self.positions.clear();
        self.positions.resize(1 << SLOT_BITS, 0);
        let positions = &mut self.positions[..1 << SLOT_BITS];
        let word = |at: usize| u64::from_le_bytes(*bytes[at..].first_chunk().expect("in range"));
        let key = |at: usize| word(at) << (64 - 8 * SHORTEST);
        let slot =
            |key: u64| (key.wrapping_mul(0x9E37_79B1_85EB_CA87) >> (64 - SLOT_BITS)) as usize;
        let (mut at, mut written) = (1, 0);
        while at + LAST_START < bytes.len() {
            let seen = std::mem::replace(&mut positions[slot(key(at))], at as u16);
            let distance = usize::from((at as u16).wrapping_sub(seen));
            if key(at - distance) != key(at) || distance == 0 {
                // The longer nothing is found, the less is searched.
                at += 1 + ((at - written) >> 6);
                continue;
            }
            let (mut end, last) = (at + SHORTEST as usize, bytes.len() - LAST_LITERALS);
            while end + 8 <= bytes.len() {
                let agreeing = (word(end) ^ word(end - distance)).trailing_zeros() as usize / 8;
                end = last.min(end + agreeing);
                if agreeing < 8 {
                    break;
                }
            }
            while at > written.max(distance) && bytes[at - 1] == bytes[at - 1 - distance] {
                at -= 1;
            }
            put_literals(out, &bytes[written..at], end - at - MIN_MATCH);
            out.extend((distance as u16).to_le_bytes());
            put_long_length(out, end - at - MIN_MATCH);
            (at, written) = (end, end);
            if end + 8 <= bytes.len() {
                positions[slot(key(end - 2))] = (end - 2) as u16;
            }
        }
        put_literals(out, &bytes[written..], 0);
    }
}

/// Appends a token and its literals.
fn put_literals(out: &mut Vec<u8>, literals: &[u8], match_len: usize) {
    out.push((literals.len().min(LONG) << 4 | match_len.min(LONG)) as u8);
    put_long_length(out, literals.len());
    out.extend_from_slice(literals);
}

/// Appends what of a length does not fit its token.
#[inline]
fn put_long_length(out: &mut Vec<u8>, len: usize) {
    if let Some(rest) = len.checked_sub(LONG) {
        out.extend(std::iter::repeat_n(u8::MAX, rest / 255));
        out.push((rest % 255) as u8);
    }
}
