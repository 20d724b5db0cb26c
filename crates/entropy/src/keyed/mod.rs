//! rANS for values whose distribution the caller names, one *key* for each.
//!
//! A key is `level * CLASSES + class`. Values of one level have about the same size, and classes
//! tell finer differences, which a level may ignore. A decoder needs each key only when its value
//! is due, so keys may depend on earlier values.
//!
//! ```
//! use floatpress_entropy::keyed::{Decoder, encode};
//!
//! let mut coded = Vec::new();
//! encode(&[0, 80, 0], &[1, 5000, 0], &mut coded);
//! let (mut keys, mut values) = ([0; 32], [0; 32]);
//! keys[1] = 80;
//! let mut decoder = Decoder::new(&coded)?;
//! decoder.decode(0b111, &keys, &mut values);
//! decoder.finish()?;
//! assert_eq!(values[..3], [1, 5000, 0]);
//! # Ok::<(), floatpress_entropy::Error>(())
//! ```

mod decoder;
mod encoder;
mod table;

pub use decoder::Decoder;
pub use encoder::encode;

/// The number of levels.
pub const LEVELS: usize = 128;
/// The number of classes in a level.
pub const CLASSES: usize = 1 << CLASS_BITS;

const CLASS_BITS: u32 = 3;
const KEYS: usize = LEVELS * CLASSES;

/// So many states take turns, which hides the latency of each.
const STATES: usize = 4;
/// A state under this takes another word.
const LEAST_STATE: u64 = 1 << 31;

/// The widths of the header's fields, and the orders of its Exp-Golomb codes.
const LEVEL_BITS: u32 = LEVELS.ilog2();
const SPLIT_BITS: u32 = 2;
const WORDS_ORDER: u32 = 8;

#[cfg(test)]
mod tests {
    use super::*;
    use floatpress_simd::Tier;

    fn decoded(coded: &[u8], keys: &[u16]) -> Result<Vec<u32>, crate::Error> {
        let (mut decoder, mut all) = (Decoder::new(coded)?, Vec::new());
        // Only the odd lanes are live.
        for keys in keys.chunks(16) {
            let (mut lanes, mut values, mut live) = ([0; 32], [0; 32], 0);
            for (i, &key) in keys.iter().enumerate() {
                (lanes[2 * i + 1], live) = (key.into(), live | 2 << (2 * i));
            }
            decoder.decode(live, &lanes, &mut values);
            all.extend(values.iter().skip(1).step_by(2).take(keys.len()));
        }
        decoder.finish().map(|()| all)
    }

    fn sample(count: usize) -> (Vec<u16>, Vec<u32>) {
        let mut random = fastrand::Rng::with_seed(count as u64);
        let pair = |_| {
            let bits = random.u32(..=32);
            let shift = if random.u16(..2000) == 0 { 0 } else { 32 - bits };
            ((bits * 24) as u16 + random.u16(..8), (u64::from(random.u32(..)) >> shift) as u32)
        };
        (0..count).map(pair).unzip()
    }

    #[test]
    fn values_of_every_size_come_back_at_about_their_entropy() {
        for count in [0, 1, 5, 700, 60_000] {
            let ((keys, values), mut coded) = (sample(count), Vec::new());
            encode(&keys, &values, &mut coded);
            for tier in Tier::available() {
                assert_eq!(tier.scope(|| decoded(&coded, &keys)).as_ref(), Ok(&values));
            }
            assert!(count < 60_000 || coded.len() < count * 2 * 104 / 100, "{}", coded.len());
        }
    }

    #[test]
    fn a_cut_is_an_error_and_a_change_is_no_panic() {
        let ((keys, values), mut coded) = (sample(300), Vec::new());
        encode(&keys, &values, &mut coded);
        for at in 0..coded.len() {
            assert!(decoded(&coded[..at], &keys).is_err());
            let mut changed = coded.clone();
            changed[at] ^= 1 << (at % 8);
            assert!(decoded(&changed, &keys).map_or(true, |back| back.len() == keys.len()));
        }
    }
}
