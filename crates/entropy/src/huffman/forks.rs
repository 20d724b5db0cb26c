//! The bits of each fork of a code: symbols are parted by them, and merged again.
//!
//! Forks are stored depth first, the left branch before the right. A set bit goes right.

use super::code::{LONGEST, Leaf};
use super::run::{ESCAPE, SLACK};
use crate::bits::Writer;
use crate::{ENDS_EARLY, Error};
use alloc::vec::Vec;
use core::array::from_fn;
use floatpress_simd::{Buffer, Simd, VECTOR_BYTES, Vector, dispatch, edge};

/// A fork with the symbols that pass through it.
#[derive(Clone, Copy, Debug, Default)]
struct Fork {
    depth: u8,
    /// Where its symbols lie in the buffer of its depth, and how many they are.
    start: usize,
    len: usize,
}

/// A fork whose bits are counted.
#[derive(Clone, Copy, Debug)]
struct Counted {
    fork: Fork,
    first_bit: usize,
    rights: usize,
    /// How many of its branches are leaves, and their symbols. A single one is on the left.
    leaves: u8,
    symbols: [u8; 2],
}

/// Decodes symbols, keeping its scratch space.
#[derive(Clone, Debug, Default)]
pub(super) struct Merger {
    forks: Vec<Counted>,
    odd_depths: Buffer,
}

impl Merger {
    /// Fills all of `symbols` but its last [`SLACK`] bytes, from bit `at` of `bytes` on. Returns
    /// the bit after them, and the number of escapes.
    pub fn merge(
        &mut self,
        leaves: &[Leaf],
        bytes: &[u8],
        at: usize,
        symbols: &mut [u8],
    ) -> Result<(usize, usize), Error> {
        let len = symbols.len() - SLACK;
        if let [only] = leaves {
            symbols[..len].fill(only.symbol);
            return Ok((at, if only.symbol == ESCAPE { len } else { 0 }));
        }
        dispatch!(|simd| {
            let counted = self.count(leaves, bytes, at, len)?;
            let odd = self.odd_depths.take::<u8>(symbols.len());
            // Right branches come first here and lie first, so no store spoils finished symbols.
            for fork in self.forks.iter().rev() {
                let (from, to) = if fork.fork.depth % 2 == 0 {
                    (&*odd, &mut *symbols)
                } else {
                    (&*symbols, &mut *odd)
                };
                match fork.leaves {
                    0 => merge_fork::<_, 0>(simd, fork, bytes, from, to),
                    1 => merge_fork::<_, 1>(simd, fork, bytes, from, to),
                    _ => merge_fork::<_, 2>(simd, fork, bytes, from, to),
                }
            }
            Ok(counted)
        })
    }

    /// Lists the forks. The `leaves` make a whole tree, so every branch finds its own.
    #[inline(always)]
    fn count(
        &mut self,
        mut leaves: &[Leaf],
        bytes: &[u8],
        mut at: usize,
        len: usize,
    ) -> Result<(usize, usize), Error> {
        let (mut waiting, mut count, mut escapes) = ([Fork::default(); LONGEST as usize + 1], 1, 0);
        waiting[0].len = len;
        self.forks.clear();
        while count > 0 {
            count -= 1;
            let fork = waiting[count];
            if at + fork.len > 8 * bytes.len() {
                return Err(ENDS_EARLY);
            }
            let (rights, depth) = (count_ones(bytes, at, fork.len), fork.depth + 1);
            let branches = [
                Fork { depth, start: fork.start + rights, len: fork.len - rights },
                Fork { depth, start: fork.start, len: rights },
            ];
            let mut counted = Counted { fork, first_bit: at, rights, leaves: 0, symbols: [0; 2] };
            for (side, branch) in branches.iter().enumerate() {
                if let [leaf, rest @ ..] = leaves
                    && leaf.length == depth
                {
                    (counted.leaves, counted.symbols[side], leaves) =
                        (side as u8 + 1, leaf.symbol, rest);
                    escapes += if leaf.symbol == ESCAPE { branch.len } else { 0 };
                }
            }
            for &branch in branches[usize::from(counted.leaves)..].iter().rev() {
                waiting[count] = branch;
                count += 1;
            }
            self.forks.push(counted);
            at += fork.len;
        }
        Ok((at, escapes))
    }
}

/// The set bits among the `len` from bit `at` on.
#[inline(always)]
fn count_ones(bytes: &[u8], at: usize, len: usize) -> usize {
    let (first, end) = (at / 8, at % 8 + len);
    let whole = bytes[first..first + end / 64 * 8].as_chunks().0.iter();
    let last =
        u64::from_le_bytes(edge::read(bytes, first + end / 64 * 8)) & ((1 << (end % 64)) - 1);
    let before = bytes.get(first).map_or(0, |byte| byte & ((1 << (at % 8)) - 1));
    (whole.fold(last.count_ones(), |ones, &word| ones + u64::from_le_bytes(word).count_ones())
        - before.count_ones()) as usize
}

/// Merges the branches of a fork, of which so many are `LEAVES`. The others lie in `from`.
#[inline(always)]
fn merge_fork<S: Simd, const LEAVES: u8>(
    simd: S,
    counted: &Counted,
    bytes: &[u8],
    from: &[u8],
    to: &mut [u8],
) {
    let Counted { fork: Fork { start, len, .. }, first_bit, rights, symbols, .. } = *counted;
    let (mut left, mut right) = (start + rights, start);
    let out = to[start..][..len.next_multiple_of(VECTOR_BYTES)].as_chunks_mut::<VECTOR_BYTES>().0;
    let (leaves, bytes) =
        ([simd.splat(symbols[0]), simd.splat(symbols[1])], &bytes[first_bit / 8..]);
    let own_byte = simd.of_bytes(from_fn(|lane| lane as u8 / 8));
    let own_bit = simd.splat(0x8040_2010_0804_0201u64);
    let places = simd.of_bytes(from_fn(|lane| lane as u8 % 16));
    let carry = simd.of_bytes(from_fn(|lane| if lane % 16 < 8 { 0x80 } else { 7 }));
    for (step, out) in out.iter_mut().enumerate() {
        let bits = (u64::from_le_bytes(edge::read(bytes, 4 * step)) >> (first_bit % 8)) as u32;
        if !S::FAST_SHUFFLES {
            for (out, lanes) in out.as_chunks_mut().0.iter_mut().zip(bits.to_le_bytes()) {
                let side = |is_leaf: bool, symbol: u8, at: usize, lanes: u8| match is_leaf {
                    true => u64::from_le_bytes([symbol; 8]) & SPREADS[usize::from(lanes)].lanes,
                    false => SPREADS[usize::from(lanes)].apply(&from[at..]),
                };
                let merged = side(LEAVES > 0, symbols[0], left, !lanes)
                    | side(LEAVES > 1, symbols[1], right, lanes);
                let rights = usize::from(SPREADS[usize::from(lanes)].count);
                (*out, left, right) = (merged.to_le_bytes(), left + 8 - rights, right + rights);
            }
            continue;
        }
        let goes_right = (simd.splat(bits).shuffle_bytes(own_byte) & own_bit).eq::<u8>(own_bit);
        let mut sides = leaves;
        if LEAVES < 2 {
            // For each lane, minus the lanes of its half that go right, up to and including itself.
            let mut sums = goes_right.add::<u8>(goes_right.shl::<u64>(8));
            sums = sums.add::<u8>(sums.shl::<u64>(16));
            sums = sums.add::<u8>(sums.shl::<u64>(32));
            sums = sums.add::<u8>(sums.shuffle_bytes(carry));
            let (low, all) = ((bits as u16).count_ones() as usize, bits.count_ones() as usize);
            let window = &from[right..right + VECTOR_BYTES];
            sides[1] =
                simd.load_halves(window, &window[low..]).shuffle_bytes(sums ^ simd.splat(u8::MAX));
            right += all;
            if LEAVES == 0 {
                let window = &from[left..left + VECTOR_BYTES];
                sides[0] = simd
                    .load_halves(window, &window[16 - low..])
                    .shuffle_bytes(places.add::<u8>(sums));
                left += VECTOR_BYTES - all;
            }
        }
        goes_right.select(sides[1], sides[0]).store(out);
    }
}

/// Moves the first bytes of eight to a set of lanes, where the CPU has no byte shuffle.
#[derive(Clone, Copy)]
struct Spread {
    /// The lanes that take the byte from 4, from 2 and from 1 lane before, in turn.
    moves: [u64; 3],
    lanes: u64,
    count: u8,
}

impl Spread {
    #[inline(always)]
    fn apply(&self, bytes: &[u8]) -> u64 {
        let mut word = bytemuck::pod_read_unaligned::<u64>(&bytes[..8]);
        for (lanes, shift) in self.moves.into_iter().zip([32, 16, 8]) {
            word ^= (word ^ word << shift) & lanes;
        }
        word & self.lanes
    }
}

/// The spread for each set of eight lanes.
static SPREADS: [Spread; 256] = {
    let mut spreads = [Spread { moves: [0; 3], lanes: 0, count: 0 }; 256];
    let mut case = 0usize;
    while case < 256 * 8 {
        let (spread, lane) = (&mut spreads[case / 8], case % 8);
        if (case / 8) >> lane & 1 == 1 {
            let (distance, mut step) = (lane - spread.count as usize, 0);
            while step < 3 {
                if distance & 4 >> step != 0 {
                    spread.moves[step] |= 0xFF << (8 * (lane - distance % (4 >> step)));
                }
                step += 1;
            }
            spread.lanes |= 0xFF << (8 * lane);
            spread.count += 1;
        }
        case += 1;
    }
    spreads
};

/// Encodes symbols, keeping its scratch space.
#[derive(Clone, Debug, Default)]
pub(super) struct Parter {
    /// The symbols of the forks on the way to the present one, and of their waiting branches.
    arena: Buffer,
}

impl Parter {
    /// Writes the bits of all forks. A symbol without a leaf counts as the escape. `counts` holds
    /// how often each leaf occurs.
    pub fn part(
        &mut self,
        leaves: &[Leaf],
        counts: &[u32; 256],
        symbols: &[u8],
        writer: &mut Writer,
    ) {
        if leaves.len() == 1 {
            return;
        }
        let escape = leaves.iter().position(|leaf| leaf.symbol == ESCAPE).unwrap_or(0);
        let (mut numbers, mut bits) = ([escape as u8; 256], 0);
        for (number, leaf) in leaves.iter().enumerate() {
            numbers[usize::from(leaf.symbol)] = number as u8;
            bits += counts[usize::from(leaf.symbol)] as usize * usize::from(leaf.length);
        }
        let arena =
            self.arena.take::<u8>(symbols.len() + bits + 2 * SLACK * (usize::from(LONGEST) + 1));
        arena
            .iter_mut()
            .zip(symbols)
            .for_each(|(number, &symbol)| *number = numbers[usize::from(symbol)]);
        dispatch!(|simd| {
            // Each waiting fork, its first leaf, and where the arena is free.
            let root = (Fork { depth: 0, start: 0, len: symbols.len() }, 0, symbols.len() + SLACK);
            let (mut waiting, mut count) = ([root; LONGEST as usize + 1], 1);
            while count > 0 {
                count -= 1;
                let (fork, first, free) = waiting[count];
                let (depth, mut middle, mut lefts) = (fork.depth + 1, first, 0);
                let mut room = 1u32 << (LONGEST - depth);
                while room > 0 {
                    room -= 1 << (LONGEST - leaves[middle].length);
                    lefts += counts[usize::from(leaves[middle].symbol)] as usize;
                    middle += 1;
                }
                let (left, right) = (
                    Fork { depth, start: free, len: lefts },
                    Fork { depth, start: free + lefts + SLACK, len: fork.len - lefts },
                );
                let (taken, rest) = arena.split_at_mut(free);
                let (numbers, sides) = (&taken[fork.start..], rest.split_at_mut(lefts + SLACK));
                let last_left = (middle - 1) as u8;
                match [first, middle].map(|leaf| leaves[leaf].length == depth) {
                    [false, _] => {
                        part_fork::<_, 0>(simd, numbers, fork.len, last_left, sides, writer)
                    }
                    [true, false] => {
                        part_fork::<_, 1>(simd, numbers, fork.len, last_left, sides, writer)
                    }
                    [true, true] => {
                        part_fork::<_, 2>(simd, numbers, fork.len, last_left, sides, writer)
                    }
                }
                for (branch, first) in [(right, middle), (left, first)] {
                    if leaves[first].length > depth {
                        waiting[count] = (branch, first, right.start + right.len + SLACK);
                        count += 1;
                    }
                }
            }
        });
    }
}

/// For each set of eight lanes, the shuffle that moves them to the front.
static TO_FRONT: [u64; 256] = {
    let mut shuffles = [0; 256];
    let mut case = 0usize;
    while case < 256 * 8 {
        let (lanes, lane) = (case / 8, case % 8);
        if lanes >> lane & 1 == 1 {
            shuffles[lanes] |= (lane as u64) << (8 * (lanes & ((1 << lane) - 1)).count_ones());
        }
        case += 1;
    }
    shuffles
};

/// Writes the bits of a fork for the first `len` leaf `numbers`, and parts those among the
/// branches that are not `LEAVES`.
#[inline(always)]
fn part_fork<S: Simd, const LEAVES: u8>(
    simd: S,
    numbers: &[u8],
    len: usize,
    last_left: u8,
    (mut left, mut right): (&mut [u8], &mut [u8]),
    writer: &mut Writer,
) {
    for (step, numbers) in numbers[..len.next_multiple_of(VECTOR_BYTES)]
        .as_chunks::<VECTOR_BYTES>()
        .0
        .iter()
        .enumerate()
    {
        let (numbers, count) =
            (simd.of_bytes(*numbers), (len - step * VECTOR_BYTES).min(VECTOR_BYTES) as u32);
        let bits = numbers.gt::<u8>(simd.splat(last_left)).top_bits::<u8>()
            & u32::MAX >> (u32::BITS - count);
        writer.put(bits.into(), count);
        if LEAVES < 2 {
            right = append(simd, numbers, bits, right);
        }
        if LEAVES == 0 {
            left = append(simd, numbers, !bits, left);
        }
    }
}

/// Puts these `lanes` of `numbers` at the start of `side`, and returns what follows them.
#[inline(always)]
fn append<S: Simd>(simd: S, numbers: S::V, lanes: u32, side: &mut [u8]) -> &mut [u8] {
    let eights = lanes.to_le_bytes();
    let shuffle = simd.of_bytes(bytemuck::cast(eights.map(|lanes| TO_FRONT[usize::from(lanes)])));
    let fronts: [[u8; 8]; 4] =
        numbers.shuffle_bytes(shuffle | simd.of_bytes(from_fn(|lane| lane as u8 & 8))).to_array();
    let (window, mut at) = (&mut side[..VECTOR_BYTES], 0);
    for (front, lanes) in fronts.iter().zip(eights) {
        window[at..at + 8].copy_from_slice(front);
        at += lanes.count_ones() as usize;
    }
    &mut side[at..]
}
