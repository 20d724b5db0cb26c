//! Counts the matches in a few windows of a chunk, and prices them as lz4 or zstd would.

use super::changes::Changes;
use crate::sampling::mix;
use floatpress_codec::Chunk;

/// A window has about this many values: enough for near matches, and few enough for several windows.
const WINDOW: usize = 512;

/// A match must stand for this many bits of predicted values to be worth its distance.
const LEAST_MATCH_BITS: f64 = 14.0;
/// However well the values pack, a match of this many bytes counts.
const LONGEST_KEY: usize = 16;

/// What a back end pays.
#[derive(Clone, Copy)]
pub(crate) struct Prices {
    /// The bits of a match, and those for each bit of a distance that differs from the one before.
    match_bits: f64,
    distance_bits: f64,
    /// How far back it looks, in bytes.
    reach: usize,
}

impl Prices {
    pub const LZ4: Self = Self { match_bits: 24.0, distance_bits: 0.0, reach: 1 << 16 };
    pub const ZSTD: Self = Self { match_bits: 8.0, distance_bits: 1.0, reach: 1 << 21 };
}

/// Windows may have met a blank stretch, so they count as holding this many more new values.
const UNSEEN_VALUES: f64 = 8.0;

/// What the windows hold.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Census {
    values: usize,
    /// The values that are in no match.
    new: usize,
    /// Those of them that are copies from further back than the back end reaches.
    far: usize,
    /// The values that are [`Changes`], and the bits that prediction spends on each.
    changes: f64,
    change_bits: f64,
    /// The bits of all matches.
    match_bits: f64,
}

impl Census {
    /// The share of the values that lie in a match.
    pub fn in_matches(self) -> f64 {
        1.0 - self.new as f64 / self.values as f64
    }

    /// The share of the values that are copies which the back end cannot reach.
    pub fn far(self) -> f64 {
        self.far as f64 / self.values as f64
    }

    /// The share of the changes that lie in a match.
    pub fn recurring(self) -> f64 {
        1.0 - (self.new as f64 + UNSEEN_VALUES) / (self.changes + UNSEEN_VALUES)
    }

    /// The share of the predicted size that matches and new values take, if a new value takes
    /// `factor` times its predicted bits.
    pub fn share_of_prediction(self, factor: f64) -> f64 {
        let matches = self.match_bits / self.change_bits / (self.changes + UNSEEN_VALUES);
        matches + factor * (1.0 - self.recurring())
    }

    /// The bits of a value, if a new one takes `new_bits`.
    pub fn bits(self, new_bits: f64) -> f64 {
        (self.match_bits + self.new as f64 * new_bits) / self.values as f64
    }
}

/// Takes censuses, keeping its table between them.
#[derive(Default)]
pub(crate) struct Counter {
    /// By the hash of its key, one more than the last place of a value.
    places: Vec<u32>,
}

impl Counter {
    /// Looks at about `sample` values of a chunk whose predicted values take `bits` each.
    /// Without `all_changes`, every value counts as one.
    pub fn count(
        &mut self,
        chunk: Chunk,
        all_changes: Option<&Changes>,
        sample: usize,
        bits: f64,
        prices: Prices,
    ) -> Census {
        let (data, size, count) = (chunk.data, chunk.spec.element.size(), chunk.spec.count());
        let change_bits = bits / all_changes.map_or(1.0, |all| all.share);
        let key_bytes =
            ((LEAST_MATCH_BITS / change_bits) as usize).saturating_add(1).saturating_mul(size);
        let mask = u128::MAX >> (8 * LONGEST_KEY.saturating_sub(key_bytes));
        let sample = sample.min(count);
        self.places.clear();
        self.places.resize((2 * sample).next_power_of_two(), 0);
        let places = &mut self.places[..];
        let mut replace = |at: usize| {
            let key = u128::from_le_bytes(*data[at..].first_chunk()?) & mask;
            let hash = mix(key as u64 ^ key as u64 >> 29 ^ mix((key >> 64) as u64).rotate_left(32));
            let slot = (hash >> 40) as usize & (places.len() - 1);
            let before =
                std::mem::replace(&mut places[slot], at as u32 + 1).checked_sub(1)? as usize;
            let other = u128::from_le_bytes(*data[before..].first_chunk()?) & mask;
            at.checked_sub(before).filter(|distance| other == key && *distance > 0)
        };
        let (windows, mut anchor) = (sample.div_ceil(WINDOW), 0);
        let (len, stride) = (sample / windows * size, ((2 * count / sample) | 1) * size);
        let (mut new, mut changes, mut matches, mut distances) = (0, 0.0, 0u32, 0);
        let mut far = 0;
        for window in 1..=windows {
            // Anchors let a window find long repeats of what lies before it.
            let end = len + (data.len() - len) / size * (4 * window - 1) / (4 * windows) * size;
            let (mut at, mut last) = (end - len, 0);
            while anchor < at {
                replace(anchor);
                anchor += stride;
            }
            let mut new_from = at;
            changes +=
                all_changes.map_or((len / size) as f64, |all| all.among(at / size..end / size));
            while at < end {
                let Some(distance) = replace(at) else {
                    at += size;
                    continue;
                };
                let stop = at + common_prefix(&data[at..end], &data[at - distance..]) / size * size;
                if distance >= prices.reach {
                    (far, at) = (far + stop - at, stop);
                    continue;
                }
                let earlier =
                    data[..at - distance].iter().rev().zip(data[new_from..at].iter().rev());
                at -= earlier.take_while(|(a, b)| a == b).count() / size * size;
                new += at - new_from;
                // A match that fills its window is paid for once in a far longer stretch.
                matches += u32::from(stop < end);
                distances += if distance == last || stop == end { 0 } else { distance.ilog2() };
                (at, new_from, last) = (stop, stop, distance);
            }
            (new, anchor) = (new + end - new_from, end);
        }
        let match_bits =
            f64::from(matches) * prices.match_bits + f64::from(distances) * prices.distance_bits;
        Census {
            values: windows * len / size,
            new: new / size,
            far: far / size,
            changes,
            change_bits,
            match_bits,
        }
    }
}

/// The number of leading bytes in which `a` and `b` agree.
fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let mut len = 0;
    for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        match u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b) {
            0 => len += 8,
            difference => return len + difference.trailing_zeros() as usize / 8,
        }
    }
    len + a[len..].iter().zip(&b[len..]).take_while(|(a, b)| a == b).count()
}
