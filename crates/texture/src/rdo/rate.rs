//! The bits that an LZ coder such as zstd spends on a part.
//!
//! A part may have a match at its start and one at its end, with literal bytes between. A match
//! at the start may be the end of the part before it, going on.

/// A literal byte after entropy coding.
const LITERAL_BITS: f32 = 7.25;
/// A match, besides the logarithm of its distance; one at a recent distance; and one that goes on.
const MATCH_BITS: f32 = 6.0;
const RECENT_MATCH_BITS: f32 = 7.0;
const EXTENSION_BITS: f32 = 2.0;
/// LZ coders do not find shorter matches.
const SHORTEST_MATCH: u32 = 4;
/// The size of the tables that stand for the coder's own search.
const HASH_BITS: u32 = 16;

/// How a part would be coded.
#[derive(Clone, Copy)]
pub(super) struct Parse {
    pub bits: f32,
    /// The distances of the matches at its start and end, in blocks, or 0.
    matches: [usize; 2],
}

/// What the coder has seen.
pub(super) struct History {
    block_bytes: usize,
    parts_in_block: usize,
    part_bytes: u32,
    pub parts: Vec<u128>,
    /// The number of the last part that began, that ended and that was wholly like this, plus one.
    last_like: [Vec<usize>; 3],
    /// The distance of a match that reached the end of the last part, or 0, and the latest distances.
    open: usize,
    recent: [usize; 3],
}

impl History {
    pub fn new(block_bytes: usize, parts_in_block: usize) -> Self {
        Self {
            block_bytes,
            parts_in_block,
            part_bytes: (block_bytes / parts_in_block) as u32,
            parts: Vec::new(),
            last_like: std::array::from_fn(|_| vec![0; 1 << HASH_BITS]),
            open: 0,
            recent: [0; 3],
        }
    }

    /// The distances at which a match is cheap.
    pub fn recent(&self) -> [usize; 3] {
        self.recent
    }

    /// The part in the same place as the next one, so many blocks back.
    pub fn back(&self, distance: usize) -> Option<u128> {
        let at = self.parts.len().checked_sub(distance.checked_mul(self.parts_in_block)?)?;
        self.parts.get(at).copied()
    }

    fn hashes(&self, part: u128) -> [usize; 3] {
        let last = part >> (8 * (self.part_bytes - SHORTEST_MATCH));
        let place = (self.parts.len() % self.parts_in_block) as u64;
        let whole = (part as u64).wrapping_add(((part >> 64) as u64).rotate_left(29));
        [u64::from(part as u32), last as u64, whole ^ whole >> 32].map(|key| {
            ((key ^ place << 40).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - HASH_BITS)) as usize
        })
    }

    /// The cheapest way to code `part` next. It may have bytes in common with the `donors`, which
    /// are distances.
    pub fn parse(&self, part: u128, donors: [usize; 2]) -> Parse {
        let (len, hashes) = (self.part_bytes, self.hashes(part));
        let found = [0, 1, 2].map(|at| match self.last_like[at][hashes[at]] {
            0 => 0,
            number => (self.parts.len() + 1 - number) / self.parts_in_block,
        });
        // At either end: the bits that the best match saves, its length, and its distance.
        let (mut best, mut whole) = ([(0.0, 0, 0); 2], (f32::INFINITY, 0));
        for distance in found.into_iter().chain(donors).chain(self.recent) {
            let Some(earlier) = self.back(distance) else { continue };
            let differing = part ^ earlier;
            let runs = [differing.trailing_zeros() / 8, differing.leading_zeros() / 8 - (16 - len)];
            for (end, run) in runs.map(|run| run.min(len)).into_iter().enumerate() {
                let bits = match distance {
                    _ if end == 0 && distance == self.open => EXTENSION_BITS,
                    _ if run < SHORTEST_MATCH => continue,
                    _ if self.recent.contains(&distance) => RECENT_MATCH_BITS,
                    _ => MATCH_BITS + (distance * self.block_bytes).ilog2() as f32,
                };
                if run == len && bits < whole.0 {
                    whole = (bits, distance);
                }
                let saved = LITERAL_BITS * run as f32 - bits;
                if run < len && saved > best[end].0 {
                    best[end] = (saved, run, distance);
                }
            }
        }
        let overlap = (best[0].1 + best[1].1).saturating_sub(len);
        let bits = LITERAL_BITS * (len + overlap) as f32 - best[0].0 - best[1].0;
        match whole {
            (least, distance) if least <= bits => Parse { bits: least, matches: [distance; 2] },
            _ => Parse { bits, matches: best.map(|(_, _, distance)| distance) },
        }
    }

    pub fn push(&mut self, part: u128, parse: Parse) {
        for (at, hash) in self.hashes(part).into_iter().enumerate() {
            self.last_like[at][hash] = self.parts.len() + 1;
        }
        self.parts.push(part);
        self.open = parse.matches[1];
        for distance in parse.matches.into_iter().filter(|&distance| distance > 0) {
            let at = self.recent.iter().position(|&recent| recent == distance).unwrap_or(2);
            self.recent[..=at].rotate_right(1);
            self.recent[0] = distance;
        }
    }
}

impl Parse {
    /// The distance of the part that it repeats whole, if it does.
    pub fn repeats(&self) -> Option<usize> {
        (self.matches[0] > 0 && self.matches[0] == self.matches[1]).then_some(self.matches[0])
    }
}
