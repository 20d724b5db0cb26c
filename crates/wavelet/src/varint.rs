//! Big-endian integers in the widths of ECMA-335, with an escape for what those cannot hold.
//!
//! | First byte | Bytes in all | Holds |
//! | --- | --- | --- |
//! | `0xxxxxxx` | 1 | 7 bits |
//! | `10xxxxxx` | 2 | 14 bits |
//! | `110xxxxx` | 4 | 29 bits |
//! | `E0` to `E4` | 5 to 9 | the 4 to 8 bytes that follow |
//!
//! Signed values are folded first: 0, -1, 1, -2 become 0, 1, 2, 3. That is not the signed form of
//! ECMA-335, which rotates the sign within each width.
//!
//! ```
//! use floatpress_wavelet::varint;
//!
//! let mut bytes = Vec::new();
//! varint::encode(&[-1, 64, i32::MIN], &mut bytes);
//! assert_eq!(bytes, [0x01, 0x80, 0x80, 0xE0, 0xFF, 0xFF, 0xFF, 0xFF]);
//!
//! let mut values = Vec::<i32>::new();
//! varint::decode(&bytes, &mut values)?;
//! assert_eq!(values, [-1, 64, i32::MIN]);
//! # Ok::<(), floatpress_wavelet::Error>(())
//! ```

use crate::{Error, Sample};
use alloc::vec::Vec;

const ESCAPE: u8 = 0xE0;
/// The most bytes that one number takes.
const LONGEST: usize = 9;

/// Appends one unsigned number, in the fewest bytes.
pub fn write(number: u64, bytes: &mut Vec<u8>) {
    let mut window = [0; LONGEST];
    let len = put(number, &mut window);
    bytes.extend_from_slice(&window[..len]);
}

/// Takes one unsigned number from the front of `bytes`. It may be wider than it has to be.
#[inline]
pub fn read(bytes: &mut &[u8]) -> Result<u64, Error> {
    let (number, len) = match bytes.first_chunk() {
        Some(window) => get(window)?,
        None => {
            let mut window = [0; LONGEST];
            window[..bytes.len()].copy_from_slice(bytes);
            get(&window)?
        }
    };
    *bytes = bytes.get(len..).ok_or(Error::Truncated)?;
    Ok(number)
}

/// Appends each value, folded.
pub fn encode<T: Sample>(values: &[T], bytes: &mut Vec<u8>) {
    const BATCH: usize = 64;
    let mut buffer = [0; BATCH * LONGEST];
    for batch in values.chunks(BATCH) {
        let mut len = 0;
        for value in batch {
            let value = value.to_u64() as i64;
            len += put((value << 1 ^ value >> 63) as u64, &mut buffer[len..][..LONGEST]);
        }
        bytes.extend_from_slice(&buffer[..len]);
    }
}

/// The inverse of [`encode`]: appends every value in `bytes`, which is at most one for each byte.
pub fn decode<T: Sample>(mut bytes: &[u8], values: &mut Vec<T>) -> Result<(), Error> {
    let unfold = |number: u64| T::from_u64(number >> 1 ^ (number & 1).wrapping_neg());
    while !bytes.is_empty() {
        if let Some((short, rest)) = bytes.split_first_chunk::<16>()
            && u128::from_ne_bytes(*short) & u128::from_ne_bytes([0x80; 16]) == 0
        {
            values.extend(short.iter().map(|&byte| unfold(byte.into())));
            bytes = rest;
            continue;
        }
        for _ in 0..16 {
            let number = read(&mut bytes)?;
            if number > u64::MAX >> (64 - T::BITS) {
                return Err(Error::TooWide);
            }
            values.push(unfold(number));
            if bytes.is_empty() {
                break;
            }
        }
    }
    Ok(())
}

/// Writes a number to the start of `window` and returns its length. The three widths of ECMA-335
/// share one path, because real data mixes them unpredictably.
#[inline(always)]
fn put(number: u64, window: &mut [u8]) -> usize {
    if number < 1 << 29 {
        let width = usize::from(number >= 1 << 7) + usize::from(number >= 1 << 14);
        let word = (number as u32) << [24, 16, 0][width] | [0, 0x8000_0000, 0xC000_0000][width];
        window[..4].copy_from_slice(&word.to_be_bytes());
        return 1 << width;
    }
    let spare = number.leading_zeros() / 8;
    window[0] = ESCAPE + 4 - spare as u8;
    window[1..LONGEST].copy_from_slice(&(number << (8 * spare)).to_be_bytes());
    LONGEST - spare as usize
}

/// The number at the start of `window`, and its length.
#[inline(always)]
fn get(window: &[u8; LONGEST]) -> Result<(u64, usize), Error> {
    let [first, following @ ..] = *window;
    if first < ESCAPE {
        let width = usize::from(first >= 0x80) + usize::from(first >= 0xC0);
        let word = u32::from_be_bytes([first, following[0], following[1], following[2]]);
        let number = word >> [24, 16, 0][width] & [0x7F, 0x3FFF, 0x1FFF_FFFF][width];
        return Ok((number.into(), 1 << width));
    }
    let spare = (ESCAPE + 4).checked_sub(first).ok_or(Error::Prefix(first))?;
    Ok((u64::from_be_bytes(following) >> (8 * spare), LONGEST - usize::from(spare)))
}
