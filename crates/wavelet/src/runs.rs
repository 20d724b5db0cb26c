//! Run-length coding: a run of 3 to 62 equal values becomes the value, 63, and the run's length.
//!
//! The length counts the whole run, the value before the marker included. Longer runs are cut. A
//! value of 63 is written twice, also where it starts a run.
//!
//! ```
//! use floatpress_wavelet::runs;
//!
//! let mut tokens = Vec::new();
//! runs::encode(&[5, 0, 0, 0, 0, 63, 7, 7], &mut tokens);
//! assert_eq!(tokens, [5, 0, 63, 4, 63, 63, 7, 7]);
//!
//! let mut values = [0; 8];
//! runs::decode(&tokens, &mut values)?;
//! assert_eq!(values, [5, 0, 0, 0, 0, 63, 7, 7]);
//! # Ok::<(), floatpress_wavelet::Error>(())
//! ```

use crate::{Error, Sample};
use alloc::vec::Vec;
use floatpress_simd::{Simd, VECTOR_BYTES, Vector, dispatch};

/// The largest value that still takes one byte as a [variable-length integer](crate::varint).
const MARKER: u64 = 63;
const SHORTEST: usize = 3;
const LONGEST: usize = 62;

/// Appends the tokens of `values`: at most two for each.
pub fn encode<T: Sample>(mut values: &[T], tokens: &mut Vec<T>) {
    let marker = T::from_u64(MARKER);
    dispatch!(|simd| loop {
        let (plain, rest) = values.split_at(plain_prefix::<_, T, true>(simd, values));
        tokens.extend_from_slice(plain);
        let Some(&value) = rest.first() else { break };
        tokens.push(value);
        if value == marker {
            tokens.push(marker);
        }
        let run = rest.iter().take(LONGEST).take_while(|&&next| next == value).count();
        if run >= SHORTEST {
            tokens.extend([marker, T::from_u64(run as u64)]);
        }
        values = &rest[if run >= SHORTEST { run } else { 1 }..];
    })
}

/// Fills `values` from `tokens`, which must give exactly that many.
pub fn decode<T: Sample>(mut tokens: &[T], values: &mut [T]) -> Result<(), Error> {
    let (marker, mut done) = (T::from_u64(MARKER), 0);
    dispatch!(|simd| loop {
        let (plain, rest) = tokens.split_at(plain_prefix::<_, T, false>(simd, tokens));
        values[done..].get_mut(..plain.len()).ok_or(Error::Length)?.copy_from_slice(plain);
        done += plain.len();
        let (value, copies) = match *rest {
            [] if done == values.len() => break Ok(()),
            [] => break Err(Error::Length),
            [_] => break Err(Error::Truncated),
            [_, second, ..] if second == marker => (marker, 1),
            [_, run, ..]
                if done > 0 && (SHORTEST as u64..=LONGEST as u64).contains(&run.to_u64()) =>
            {
                (values[done - 1], run.to_u64() as usize - 1)
            }
            _ => break Err(Error::Run),
        };
        values[done..].get_mut(..copies).ok_or(Error::Length)?.fill(value);
        done += copies;
        tokens = &rest[2..];
    })
}

/// How many values come before the first marker or, with `RUNS`, the first three that are equal.
#[inline(always)]
fn plain_prefix<S: Simd, T: Sample, const RUNS: bool>(simd: S, values: &[T]) -> usize {
    let (marker, lanes, mut at) = (T::from_u64(MARKER), VECTOR_BYTES / size_of::<T>(), 0);
    while let Some(window) = values.get(at..at + lanes + 2) {
        let here = simd.load(window);
        let mut found = here.eq::<T>(simd.splat(marker));
        if RUNS {
            let (next, third) = (simd.load(&window[1..]), simd.load(&window[2..]));
            found = found | here.eq::<T>(next) & here.eq::<T>(third);
        }
        match found.top_bits::<T>() {
            0 => at += lanes,
            bits => return at + bits.trailing_zeros() as usize,
        }
    }
    let stops = |&at: &usize| {
        values[at] == marker || RUNS && values[at..].starts_with(&[values[at]; SHORTEST])
    };
    (at..values.len()).find(stops).unwrap_or(values.len())
}
