//! Removes long repeats. A match names no source: both sides guess it from the bytes before.

use super::fields::take;
use crate::{Error, Result};

/// The bytes that a guess is made from.
const CONTEXT: usize = 16;
/// The transform codes shorter repeats better than a match does, which also breaks their contexts.
#[cfg(feature = "forward")]
const MIN_MATCH: usize = 128;

/// Where each context was last seen.
struct Guesses {
    positions: Vec<u32>,
    shift: u32,
    /// Scratch space for hashes and their positions.
    chosen: [(u64, u32); 256],
}

impl Guesses {
    fn new(block_len: usize) -> Self {
        let bits = (block_len / 16).max(256).ilog2();
        Self { positions: vec![0; 1 << bits], shift: 60 - bits, chosen: [(0, 0); 256] }
    }

    /// Records the position that follows `before`, and returns the one that it displaces, or 0.
    #[inline(always)]
    fn exchange(&mut self, before: &[u8]) -> usize {
        let Some(hash) = before.last_chunk().map(hash) else { return 0 };
        // One context in 16 is enough to find a long repeat, and spares most of the cache misses.
        if hash >> 60 != 0 {
            return 0;
        }
        let slot = (hash >> self.shift) as usize;
        std::mem::replace(&mut self.positions[slot], before.len() as u32) as usize
    }

    /// Records each position from `first` up to the one that follows `before`, which is left out.
    fn record(&mut self, before: &[u8], first: usize) {
        // A branch on each hash would often be mispredicted, so the chosen ones are gathered first.
        let chosen = &mut self.chosen;
        for start in (first.max(CONTEXT)..before.len()).step_by(chosen.len()) {
            let contexts = &before[start - CONTEXT..before.len().min(start + chosen.len()) - 1];
            let mut count = 0;
            for (context, position) in contexts.windows(CONTEXT).zip(start as u32..) {
                let hash = context.first_chunk().map_or(u64::MAX, hash);
                chosen[count % 256] = (hash, position);
                count += usize::from(hash >> 60 == 0);
            }
            for &(hash, position) in &chosen[..count] {
                self.positions[(hash >> self.shift) as usize] = position;
            }
        }
    }
}

#[inline(always)]
fn hash(context: &[u8; CONTEXT]) -> u64 {
    const MIX: u64 = 0x9E37_79B9_7F4A_7C15;
    let context = u128::from_le_bytes(*context);
    (context as u64).wrapping_mul(MIX).wrapping_add((context >> 64) as u64).wrapping_mul(MIX)
}

/// Appends `block` with each match as `escape` and a length; a length of 0 is `escape` itself.
#[cfg(feature = "forward")]
pub(super) fn reduce(block: &[u8], escape: u8, out: &mut Vec<u8>) {
    let mut guesses = Guesses::new(block.len());
    let (mut at, mut copied) = (0, 0);
    while at < block.len() {
        let source = guesses.exchange(&block[..at]);
        let len = if source == 0 { 0 } else { match_len(&block[source..], &block[at..]) };
        if len > 0 || block[at] == escape {
            out.extend_from_slice(&block[copied..at]);
            out.push(escape);
            let mut rest = len;
            while rest >= 0x80 {
                out.push(rest as u8 | 0x80);
                rest >>= 7;
            }
            out.push(rest as u8);
            copied = at + len.max(1);
        }
        at += len.max(1);
    }
    out.extend_from_slice(&block[copied..]);
}

/// The length of the common start, or 0 if it is too short.
#[cfg(feature = "forward")]
#[inline(always)]
fn match_len(source: &[u8], target: &[u8]) -> usize {
    let (Some(start), Some(wanted)) = (source.get(..MIN_MATCH), target.get(..MIN_MATCH)) else {
        return 0;
    };
    // The far end rules out nearly every guess at once.
    if start.last_chunk::<8>() != wanted.last_chunk::<8>() || start != wanted {
        return 0;
    }
    source.iter().zip(target).take_while(|(source, target)| source == target).count()
}

/// The inverse of [`reduce`], which must fill `block` exactly.
pub(super) fn expand(mut input: &[u8], escape: u8, block: &mut [u8]) -> Result<()> {
    let mut guesses = Guesses::new(block.len());
    let mut at = 0;
    while at < block.len() {
        let most = input.len().min(block.len() - at);
        let literals = input[..most].iter().position(|&byte| byte == escape).unwrap_or(most);
        if literals > 0 {
            block[at..at + literals].copy_from_slice(&input[..literals]);
            guesses.record(&block[..at + literals], at);
            (input, at) = (&input[literals..], at + literals);
            continue;
        }
        let source = guesses.exchange(&block[..at]);
        let [_escape] = take(&mut input)?;
        let len = read_len(&mut input)?;
        if len == 0 {
            block[at] = escape;
            at += 1;
            continue;
        }
        if source == 0 || len > (block.len() - at) as u64 {
            return Err(BAD_MATCH);
        }
        // A match may overlap itself, so each copy takes only what is there already.
        let end = at + len as usize;
        while at < end {
            let count = (at - source).min(end - at);
            block.copy_within(source..source + count, at);
            at += count;
        }
    }
    if input.is_empty() { Ok(()) } else { Err(Error::Damaged("a BWT block expands too far")) }
}

const BAD_MATCH: Error = Error::Damaged("a BWT block has a match out of range");

fn read_len(input: &mut &[u8]) -> Result<u64> {
    let mut len = 0;
    for shift in [0, 7, 14, 21, 28] {
        let [byte] = take(input)?;
        len |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Ok(len);
        }
    }
    Err(BAD_MATCH)
}
