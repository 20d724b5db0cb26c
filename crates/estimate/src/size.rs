//! Sizes under lz4 and zstd, from a quick parse that prices what it finds.

use alloc::vec::Vec;
use floatpress_simd::entropy_bits;

/// The compressor whose result is estimated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// The lz4 block format: matches only, at three bytes each.
    Lz4,
    /// zstd at about level 3: matches and literals, both entropy coded.
    Zstd,
}

/// Estimates compressed sizes in bytes. Keep one to estimate many inputs without allocating.
///
/// Unlike [the published formula](crate::Statistics::published_size) it takes only matches that
/// the compressor would take, charges for each, and counts entropy over the other bytes alone.
#[derive(Clone, Debug, Default)]
pub struct SizeEstimator {
    positions: Vec<u32>,
}

/// How far back zstd looks at level 3.
pub(crate) const ZSTD_WINDOW: usize = 1 << 21;
/// zstd fits new codes to each block of this size.
const BLOCK_BYTES: usize = 128 << 10;
/// Longer input is parsed in pieces, so that positions fit 32 bits.
const PIECE_BYTES: usize = 1 << 30;

impl SizeEstimator {
    /// The size of `bytes` under `backend`, without headers, and at most their length.
    pub fn size(&mut self, bytes: &[u8], backend: Backend) -> f64 {
        let sizes = bytes.chunks(PIECE_BYTES).map(|piece| match backend {
            Backend::Lz4 => self.parse::<Lz4>(piece),
            Backend::Zstd => self.parse::<Zstd>(piece),
        });
        sizes.sum::<f64>().min(bytes.len() as f64)
    }

    /// Takes matches greedily, as the fast levels of both compressors do.
    fn parse<P: Prices>(&mut self, bytes: &[u8]) -> f64 {
        let slot_bits = bytes.len().max(256).ilog2().min(P::SLOT_BITS);
        self.positions.clear();
        self.positions.resize(1 << slot_bits, 0);
        let word = |at: usize| u64::from_le_bytes(*bytes[at..].first_chunk().expect("in range"));
        let key_shift = 64 - 8 * P::KEY_BYTES;
        let (mut size, mut at, mut literals_from, mut last_distance) = (0.0, 1, 0, 1);
        for block in (0..bytes.len()).step_by(BLOCK_BYTES) {
            let end = bytes.len().min(block + BLOCK_BYTES);
            let mut prices = P::default();
            while at + 9 <= end {
                let here = word(at);
                let slot =
                    (here << key_shift).wrapping_mul(0x9E37_79B1_85EB_CA87) >> (64 - slot_bits);
                let seen =
                    core::mem::replace(&mut self.positions[slot as usize], at as u32) as usize;
                let distance;
                if P::REPEATS && (here >> 8) as u32 == word(at + 1 - last_distance) as u32 {
                    (at, distance) = (at + 1, last_distance);
                } else if (word(seen) ^ here) << (64 - 8 * P::SHORTEST) == 0
                    && at - seen < P::WINDOW
                {
                    distance = at - seen;
                } else {
                    // The longer nothing is found, the less is searched.
                    at += 1 + ((at - literals_from) >> 5);
                    continue;
                }
                let stop = at + common_prefix(&bytes[at..end], &bytes[at - distance..]);
                while at > literals_from.max(distance) && bytes[at - 1] == bytes[at - 1 - distance]
                {
                    at -= 1;
                }
                prices.literals(&bytes[literals_from..at]);
                let new_distance = (distance != last_distance).then_some(distance);
                prices.sequence(at - literals_from, stop - at, new_distance);
                (at, literals_from, last_distance) = (stop, stop, distance);
            }
            prices.literals(&bytes[literals_from..end]);
            (at, literals_from) = (end, end);
            size += prices.bytes();
        }
        size
    }
}

/// The number of leading bytes in which `a` and `b` agree.
#[inline]
pub(crate) fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let mut len = 0;
    for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        match u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b) {
            0 => len += 8,
            difference => return len + difference.trailing_zeros() as usize / 8,
        }
    }
    len + a[len..].iter().zip(&b[len..]).take_while(|(a, b)| a == b).count()
}

/// How a compressor searches, and what it pays for one block.
trait Prices: Default {
    const SLOT_BITS: u32;
    const KEY_BYTES: u32;
    const SHORTEST: u32;
    const WINDOW: usize;
    /// Whether the last distance is tried first.
    const REPEATS: bool;
    fn literals(&mut self, bytes: &[u8]);
    fn sequence(&mut self, literals: usize, len: usize, new_distance: Option<usize>);
    fn bytes(&self) -> f64;
}

#[derive(Default)]
struct Lz4(usize);

impl Prices for Lz4 {
    const SLOT_BITS: u32 = 12;
    const KEY_BYTES: u32 = 5;
    const SHORTEST: u32 = 4;
    const WINDOW: usize = 1 << 16;
    const REPEATS: bool = false;

    fn literals(&mut self, bytes: &[u8]) {
        self.0 += bytes.len();
    }

    fn sequence(&mut self, literals: usize, len: usize, _: Option<usize>) {
        self.0 += 3 + (literals + 240) / 255 + (len + 236) / 255;
    }

    fn bytes(&self) -> f64 {
        self.0 as f64
    }
}

struct Zstd {
    /// Two tables, so that equal neighbours do not wait for each other.
    literals: [[u32; 256]; 2],
    /// Counts of the codes for literal lengths, match lengths and distances.
    codes: [[u32; 48]; 3],
    extra_bits: u64,
}

impl Default for Zstd {
    fn default() -> Self {
        Self { literals: [[0; 256]; 2], codes: [[0; 48]; 3], extra_bits: 0 }
    }
}

impl Zstd {
    /// Values under `DIRECT` have a code each; the others share one per power of two.
    #[inline]
    fn code<const DIRECT: usize>(&mut self, field: usize, value: usize) {
        let bits = if value < DIRECT { 0 } else { value.ilog2() };
        self.codes[field][value.min(DIRECT) + bits as usize] += 1;
        self.extra_bits += u64::from(bits);
    }
}

impl Prices for Zstd {
    const SLOT_BITS: u32 = 16;
    const KEY_BYTES: u32 = 5;
    const SHORTEST: u32 = 5;
    const WINDOW: usize = ZSTD_WINDOW;
    const REPEATS: bool = true;

    #[inline]
    fn literals(&mut self, bytes: &[u8]) {
        let (pairs, rest) = bytes.as_chunks();
        for &[even, odd] in pairs {
            self.literals[0][usize::from(even)] += 1;
            self.literals[1][usize::from(odd)] += 1;
        }
        if let [last] = *rest {
            self.literals[0][usize::from(last)] += 1;
        }
    }

    #[inline]
    fn sequence(&mut self, literals: usize, len: usize, new_distance: Option<usize>) {
        self.code::<16>(0, literals);
        self.code::<24>(1, len);
        self.code::<1>(2, new_distance.map_or(0, |distance| distance + 3));
    }

    fn bytes(&self) -> f64 {
        let counts: [u32; 256] =
            core::array::from_fn(|i| self.literals[0][i] + self.literals[1][i]);
        let total = f64::from(counts.iter().sum::<u32>());
        // Few draws from many values look more orderly than their source (Miller and Madow).
        let (seen_bits, used) = entropy_bits(&counts);
        let unseen = 0.72 * f64::from(used);
        // A Huffman code spends at least a bit on each literal.
        let literal_bits = (seen_bits + unseen).clamp(total, 8.0 * total);
        let code_bits: f64 = self.codes.iter().map(|counts| entropy_bits(counts).0).sum();
        (literal_bits + code_bits + self.extra_bits as f64) / 8.0
    }
}
