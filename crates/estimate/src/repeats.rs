//! Repeats that lie too far apart for a sample to hold both ends.
//!
//! One position in 64 is an anchor, chosen by a hash of the eight bytes there, so both ends of a
//! repeat are anchors or neither is. Only anchors are remembered, which makes the scan cheap.

use crate::size::{ZSTD_WINDOW, common_prefix};
use alloc::vec::Vec;
use floatpress_filter::{Filter, Kind};
use floatpress_simd::{Simd, VECTOR_BYTES, Vector, dispatch};

/// How many anchors are examined closely.
const PROBES: usize = 192;
const SLOT_BITS: u32 = 14;
/// A longer repeat is as good as free.
const LONGEST: usize = 512;

/// The far repeats at positions spread over the data.
#[derive(Clone, Debug, Default)]
pub(crate) struct FarRepeats {
    /// The length of each, and what a match that long ago costs in bytes.
    found: Vec<(usize, f64)>,
    /// The probes that a sample would have had to pay for: far repeats and new bytes.
    unmatched: usize,
    last_seen: Vec<u32>,
    anchors: Vec<u32>,
}

impl FarRepeats {
    /// Looks for repeats of records of `width` bytes from further back than `near` bytes.
    pub fn probe(&mut self, data: &[u8], width: usize, near: usize) {
        // The far end of a repeat is within the window, so a few windows tell enough.
        let data = &data[..data.len().min(4 * ZSTD_WINDOW)];
        let count = dispatch!(|simd| find_anchors(simd, data, width, &mut self.anchors));
        self.found.clear();
        self.unmatched = 0;
        self.last_seen.clear();
        self.last_seen.resize(1 << SLOT_BITS, 0);
        let word = |at: usize| u64::from_le_bytes(*data[at..].first_chunk().expect("in range"));
        for anchors in self.anchors[..count].chunks(count.div_ceil(PROBES).max(1)) {
            let (mut at, mut seen) = (0, 0);
            for &anchor in anchors {
                at = anchor as usize;
                let slot = word(at).wrapping_mul(0x9E37_79B1_85EB_CA87) >> (64 - SLOT_BITS);
                seen = core::mem::replace(&mut self.last_seen[slot as usize], anchor) as usize;
            }
            let distance = at.saturating_sub(seen);
            if !(1..ZSTD_WINDOW).contains(&distance) || word(seen) != word(at) {
                self.unmatched += 1;
            } else if distance > near {
                let ahead = common_prefix(&data[at..data.len().min(at + LONGEST)], &data[seen..]);
                let earlier = data[..seen].iter().rev().zip(data[..at].iter().rev());
                let behind = earlier.take(LONGEST).take_while(|(a, b)| a == b).count();
                // The bits of the distance, and about a byte for its code and the two lengths.
                self.found.push((ahead + behind, f64::from(distance.ilog2() + 8) / 8.0));
                self.unmatched += 1;
            }
        }
    }

    /// What a byte of one plane costs in all the data, if it costs `rate` in a sample.
    pub fn lower(&self, rate: f64, filter: Filter) -> f64 {
        // A difference repeats only from the second record on.
        let lost = match filter.kind() {
            Kind::NoFilter | Kind::Deinterleaved => 0,
            _ => filter.record_bytes(),
        };
        let savings = self.found.iter().map(|&(len, price)| {
            match len.saturating_sub(lost) / filter.planes() {
                // The row above seldom repeats along with it.
                _ if filter.kind().uses_rows() => 0.0,
                ..5 => 0.0,
                len => (rate - price / len as f64).max(0.0),
            }
        });
        // A handful of probes must not speak for all the data.
        rate - savings.sum::<f64>() / self.unmatched.max(PROBES / 16) as f64
    }
}

/// Lists at most one anchor for each 64 bytes and phase, at the places where a record can start,
/// and returns their number.
#[inline(always)]
fn find_anchors<S: Simd>(simd: S, data: &[u8], width: usize, anchors: &mut Vec<u32>) -> usize {
    let phases = 4 >> width.trailing_zeros().min(2);
    let (first, second) = (simd.splat(0x9E37_79B1u32), simd.splat(0x85EB_CA6Bu32));
    // Zeros hash to 0, which is not the mark of an anchor.
    let mark = simd.splat(0x15u32);
    // Every place is written and only hits are kept, which saves a branch that cannot be predicted.
    anchors.resize(anchors.len().max(data.len() / (VECTOR_BYTES * 2) * phases + 1), 0);
    let mut count = 0;
    for start in (0..data.len()).step_by(VECTOR_BYTES * 2) {
        let Some(bytes) = data[start..].first_chunk::<{ VECTOR_BYTES * 2 + 8 }>() else { break };
        for phase in 0..phases {
            let (offset, mut hits) = ((phase * (4 / phases)) & 3, 0);
            for half in 0..2 {
                let bytes = &bytes[half * VECTOR_BYTES + offset..];
                let hash = simd.load(bytes).mul::<u32>(first);
                let hash = hash.add::<u32>(simd.load(&bytes[4..]).mul::<u32>(second));
                hits |= hash.shr::<u32>(26).eq::<u32>(mark).top_bits::<u32>() << (8 * half);
            }
            anchors[count] = (start + offset) as u32 + 4 * hits.trailing_zeros();
            count += usize::from(hits != 0);
        }
    }
    count
}
