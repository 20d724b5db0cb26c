//! A decoder that is fast on runs and short periods, which planes are full of.
//!
//! They are matches that overlap themselves. `lz4_flex` copies such a match a byte at a time, and
//! takes a third longer on planes; here it is one shuffle.

use super::token::{LONG, MIN_MATCH};
use floatpress_simd::{Simd, Vector, dispatch};

/// What one copy moves, whatever the length that is needed.
const STEP: usize = 16;

/// Fills `out`, or returns `None` if the block is damaged or holds another number of bytes.
pub(in super::super) fn decode(block: &[u8], out: &mut [u8]) -> Option<()> {
    dispatch!(|simd| decode_sequences(simd, block, out))
}

#[inline(always)]
fn decode_sequences<S: Simd>(simd: S, mut input: &[u8], out: &mut [u8]) -> Option<()> {
    let mut at = 0;
    loop {
        let (token, distance);
        if let Some(window) = input.first_chunk::<{ 2 * STEP }>()
            && let literals @ ..LONG = usize::from(window[0] >> 4)
            && let Some(target) = out.get_mut(at..at + STEP)
        {
            target.copy_from_slice(&window[1..=STEP]);
            (token, distance) = (window[0], [window[literals + 1], window[literals + 2]]);
            (input, at) = (&input[literals + 3..], at + literals);
        } else {
            token = *input.split_off_first()?;
            let literals = read_length(&mut input, token >> 4)?;
            out[at..].get_mut(..literals)?.copy_from_slice(input.split_off(..literals)?);
            at += literals;
            if input.is_empty() {
                return (at == out.len()).then_some(());
            }
            (distance, input) = input.split_first_chunk().map(|(&two, rest)| (two, rest))?;
        }
        let distance = usize::from(u16::from_le_bytes(distance));
        let len = read_length(&mut input, token & 15)? + MIN_MATCH;
        if distance.wrapping_sub(1) >= at {
            return None;
        }
        match out[at - distance..].get_mut(..distance + len + 2 * STEP) {
            Some(window) => copy_with_slack(simd, window, distance, len),
            None => copy_exactly(out[at - distance..].get_mut(..distance + len)?, distance),
        }
        at += len;
    }
}

#[inline(always)]
fn read_length(input: &mut &[u8], first: u8) -> Option<usize> {
    let mut len = usize::from(first);
    if len == LONG {
        loop {
            let more = *input.split_off_first()?;
            len = len.checked_add(more.into()).filter(|&len| len <= isize::MAX as usize / 2)?;
            if more < u8::MAX {
                break;
            }
        }
    }
    Some(len)
}

/// Repeats the first `distance` bytes of `window` over `len` more, and spoils what follows.
#[inline(always)]
fn copy_with_slack<S: Simd>(simd: S, window: &mut [u8], distance: usize, len: usize) {
    let period = &PERIODS[distance.min(STEP)];
    let first = simd.load_halves(window, window);
    let first = if S::FAST_SHUFFLES || distance < STEP {
        first.shuffle_bytes(simd.load(&period.0))
    } else {
        first
    };
    first.store_low(&mut window[distance..]);
    if len <= STEP {
        return;
    }
    if distance <= STEP {
        let mut done = 0;
        while done < len {
            first.store(&mut window[distance + done..]);
            done += period.1;
        }
    } else {
        let mut done = STEP;
        while done < len {
            window.copy_within(done..done + STEP, distance + done);
            window.copy_within(done + STEP..done + 2 * STEP, distance + done + STEP);
            done += 2 * STEP;
        }
    }
}

/// Repeats the first `distance` bytes of `window` up to its end.
#[cold]
fn copy_exactly(window: &mut [u8], distance: usize) {
    let mut done = distance;
    while done < window.len() {
        let count = done.min(window.len() - done);
        window.copy_within(..count, done);
        done += count;
    }
}

/// For each distance, the shuffle that repeats so many bytes, and the bytes in its whole periods.
static PERIODS: [([u8; 2 * STEP], usize); STEP + 1] = {
    let mut periods = [([0; 2 * STEP], 0); STEP + 1];
    let mut case = 2 * STEP;
    while case < 2 * STEP * (STEP + 1) {
        let (distance, byte) = (case / (2 * STEP), case % (2 * STEP));
        periods[distance].0[byte] = (byte % distance) as u8;
        periods[distance].1 = 2 * STEP / distance * distance;
        case += 1;
    }
    periods
};
