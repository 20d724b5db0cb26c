//! Matches on whole values or records.
//!
//! Each record gets a code: 0 if it is new, 1 if it repeats at the same distance as the last
//! repeat did, or else its distance plus one. The new records stay an array of numbers, so they
//! can still be predicted, and a long match is a run of ones, which costs next to nothing.

use alloc::vec::Vec;
use core::fmt;
use floatpress_simd::log2;

/// The codes do not fit the records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error;

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("repeats refer to records that do not exist")
    }
}

impl core::error::Error for Error {}

/// Calls `$function::<N>`, with the record size as `N` if it is a common one, and else with 0.
macro_rules! by_size {
    ($size:expr, $($function:ident)::+($($argument:expr),*)) => {
        match $size {
            2 => $($function)::+::<2>($($argument),*),
            4 => $($function)::+::<4>($($argument),*),
            6 => $($function)::+::<6>($($argument),*),
            8 => $($function)::+::<8>($($argument),*),
            12 => $($function)::+::<12>($($argument),*),
            16 => $($function)::+::<16>($($argument),*),
            _ => $($function)::+::<0>($($argument),*),
        }
    };
}

/// What a repeat costs beyond the logarithm of its distance, and what carrying one on costs, in bits.
const START_BITS: f64 = 3.0;
const CARRY_BITS: f64 = 0.7;

fn each_saves(literal_bits: f64) -> f64 {
    literal_bits - CARRY_BITS.min(literal_bits * 0.5)
}

/// Matches are measured up to this many records; a longer one is simply carried on.
const LONG_ENOUGH: usize = 32;

/// Finds repeats, keeping its tables between calls.
#[derive(Clone, Debug, Default)]
pub struct Finder {
    /// By hash, one more than the last place of a record, and of a run of records.
    singles: Vec<u32>,
    runs: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Records<'a, const N: usize> {
    bytes: &'a [u8],
    any_size: usize,
}

impl<const N: usize> Records<'_, N> {
    fn size(&self) -> usize {
        if N > 0 { N } else { self.any_size }
    }

    fn count(&self) -> usize {
        self.bytes.len() / self.size()
    }

    #[inline(always)]
    fn get(&self, at: usize) -> &[u8] {
        &self.bytes[at * self.size()..][..self.size()]
    }

    /// The hashes of the record at `at`, and of a run that starts with it.
    #[inline(always)]
    fn hashes(&self, at: usize) -> [u64; 2] {
        let run =
            self.bytes[at * self.size()..].get(..(2 * self.size()).clamp(8, 32).max(self.size()));
        [hash(self.get(at)), run.map_or(0, hash)]
    }

    /// How many records from `at` on repeat at `distance`, which may be zero for none.
    #[inline(always)]
    fn matching(&self, at: usize, distance: usize) -> usize {
        let most = if distance == 0 { 0 } else { LONG_ENOUGH.min(self.count() - at) };
        (0..most).take_while(|i| self.get(at + i) == self.get(at + i - distance)).count()
    }
}

#[inline(always)]
fn hash(bytes: &[u8]) -> u64 {
    bytes.chunks(8).fold(0, |hash: u64, part| {
        // Copying a part of unknown length would be a call.
        let short = || part.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
        let word = match part.len() {
            8 => bytemuck::pod_read_unaligned(part),
            4 => bytemuck::pod_read_unaligned::<u32>(part).into(),
            _ => short(),
        };
        (hash.rotate_left(29) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    })
}

fn append_new<const N: usize>(bytes: &[u8], size: usize, codes: &[u32], literals: &mut Vec<u8>) {
    let (size, mut end) = (Records::<N> { bytes, any_size: size }.size(), literals.len());
    literals.resize(end + (codes.iter().filter(|&&code| code == 0).count() + 1) * size, 0);
    // Every record is written and only new ones are kept, which saves a branch that cannot be predicted.
    for (record, &code) in bytes.chunks_exact(size).zip(codes) {
        literals[end..][..size].copy_from_slice(record);
        end += size * usize::from(code == 0);
    }
    literals.truncate(end);
}

/// Records a place under its hash, and returns the distance to the one that it replaces, or zero.
#[inline(always)]
fn replace(table: &mut [u32], hash: u64, at: usize) -> usize {
    let slot = (hash >> 44) as usize & (table.len() - 1);
    match core::mem::replace(&mut table[slot], at as u32 + 1) {
        0 => 0,
        before => (at + 1).saturating_sub(before as usize),
    }
}

impl Finder {
    /// Gives each record of `size` bytes its code, and appends the new ones to `literals`. A repeat
    /// is taken where it is cheaper than the `literal_bits` that a new record costs.
    ///
    /// # Panics
    /// If `size` is zero, or there are 2^32 records or more.
    pub fn find(
        &mut self,
        records: &[u8],
        size: usize,
        literal_bits: f64,
        codes: &mut Vec<u32>,
        literals: &mut Vec<u8>,
    ) {
        let count = records.len() / size;
        assert!(count < u32::MAX as usize);
        self.clear(count / 2);
        codes.clear();
        by_size!(size, Self::parse(self, records, size, 0..count, literal_bits, codes));
        by_size!(size, append_new(records, size, codes, literals));
    }

    /// As [`Self::find`], but takes a repeat wherever it finds one at most `reach` records back, and
    /// always names its distance. Where records recur in a pattern, as the corners of a mesh's
    /// triangles do, the codes then repeat that pattern, which LZ packs far better than the records.
    ///
    /// # Panics
    /// As [`Self::find`].
    pub fn find_nearest(
        &mut self,
        records: &[u8],
        size: usize,
        reach: usize,
        codes: &mut Vec<u32>,
        literals: &mut Vec<u8>,
    ) {
        assert!(records.len() / size < u32::MAX as usize);
        // A collision breaks a pattern, so the table is far larger than the records within reach.
        self.clear(reach.saturating_mul(128).min(4 * (records.len() / size)));
        codes.clear();
        by_size!(size, Self::parse_nearest(self, records, size, reach, codes));
        by_size!(size, append_new(records, size, codes, literals));
    }

    /// From samples, about the share of their bits that [`Self::find`] would save the records.
    /// One that equals the record `period` before it does not count, as prediction handles those.
    pub fn probe(&mut self, records: &[u8], size: usize, period: usize, literal_bits: f64) -> f64 {
        const WINDOW: usize = 768;
        const ANCHOR_STRIDE: usize = 127;
        let count = (records.len() / size).min(u32::MAX as usize - 1);
        let stride = (count / 6).max(32 * WINDOW);
        self.clear(count / ANCHOR_STRIDE + 2 * WINDOW);
        let (mut codes, mut anchor, mut saved) = (Vec::new(), 0, 0.0);
        let record = |at: usize| &records[at * size..][..size];
        let (mut flat, each) = (0, each_saves(literal_bits));
        for start in ((stride.min(count) - WINDOW.min(count)) / 2..count).step_by(stride) {
            // Anchors let a window find long repeats of anything before it.
            while anchor < start {
                self.remember(
                    Records::<0> { bytes: records, any_size: size }.hashes(anchor),
                    anchor,
                );
                anchor += ANCHOR_STRIDE;
            }
            saved += by_size!(
                size,
                Self::parse(
                    self,
                    records,
                    size,
                    start..count.min(start + WINDOW),
                    literal_bits,
                    &mut codes
                )
            );
            let window = (start..count.min(start + WINDOW)).rev().zip(codes.iter().rev());
            flat += window
                .filter(|&(at, &code)| {
                    code > 0 && at >= period && record(at) == record(at - period)
                })
                .count();
        }
        // Telling new records from repeats is not free either.
        let new = codes.iter().filter(|&&code| code == 0).count().max(1) as f64;
        let total = codes.len().max(1) as f64;
        (saved - flat as f64 * each - new * log2((total - flat as f64).max(new) / new))
            / (total * literal_bits.max(0.01))
    }

    fn clear(&mut self, entries: usize) {
        for table in [&mut self.singles, &mut self.runs] {
            table.clear();
            table.resize(entries.clamp(256, 1 << 18).next_power_of_two(), 0);
        }
    }

    #[inline(always)]
    fn remember(&mut self, [single, run]: [u64; 2], at: usize) -> [usize; 2] {
        [replace(&mut self.singles, single, at), replace(&mut self.runs, run, at)]
    }

    fn parse_nearest<const N: usize>(
        &mut self,
        bytes: &[u8],
        size: usize,
        reach: usize,
        codes: &mut Vec<u32>,
    ) {
        let records = Records::<N> { bytes, any_size: size };
        codes.extend((0..records.count()).map(|at| {
            let distance = replace(&mut self.singles, hash(records.get(at)), at);
            let repeats =
                (1..=reach).contains(&distance) & (records.get(at) == records.get(at - distance));
            u32::from(repeats) * (distance as u32 + 1)
        }));
    }

    /// Appends the codes of `range`, and returns about the bits that they save.
    fn parse<const N: usize>(
        &mut self,
        bytes: &[u8],
        size: usize,
        range: core::ops::Range<usize>,
        literal_bits: f64,
        codes: &mut Vec<u32>,
    ) -> f64 {
        let records = Records::<N> { bytes, any_size: size };
        let (mut last, mut covered_to, mut saved) = (0, 0, 0.0);
        let each = each_saves(literal_bits);
        codes.reserve(range.len());
        for at in range {
            let candidates = self.remember(records.hashes(at), at);
            if at < covered_to {
                codes.push(1);
                saved += each;
                continue;
            }
            // Most new records show it at once.
            let recurs =
                |distance: usize| (distance != 0) & (records.get(at) == records.get(at - distance));
            if !(recurs(last) | recurs(candidates[0]) | recurs(candidates[1])) {
                codes.push(0);
                continue;
            }
            let carried = records.matching(at, last);
            // Resuming after a new record is rarer than carrying on, and costs more.
            let resume_bits = if at == covered_to { 0.0 } else { START_BITS + 1.0 };
            let mut best = (carried as f64 * each - resume_bits, last, carried);
            for distance in
                candidates.into_iter().filter(|&distance| distance != last && carried < LONG_ENOUGH)
            {
                let len = records.matching(at, distance);
                if len > 0 {
                    let gain = len as f64 * each - START_BITS - f64::from(distance.ilog2());
                    if gain > best.0 {
                        best = (gain, distance, len);
                    }
                }
            }
            let (gain, distance, len) = best;
            if gain > 0.0 {
                codes.push(if distance == last { 1 } else { distance as u32 + 1 });
                saved += gain - (len - 1) as f64 * each;
                (last, covered_to) = (distance, at + len);
            } else {
                codes.push(0);
            }
        }
        saved
    }
}

/// The inverse of both ways to find, in place: `records` ends with the `literals` new records on entry.
pub fn expand(
    codes: &[u32],
    size: usize,
    literals: usize,
    records: &mut [u8],
) -> Result<(), Error> {
    if size == 0 || literals > codes.len() || codes.len().checked_mul(size) != Some(records.len()) {
        return Err(Error);
    }
    match size {
        2 => expand_fixed::<2>(codes, literals, records),
        4 => expand_fixed::<4>(codes, literals, records),
        8 => expand_fixed::<8>(codes, literals, records),
        12 => expand_fixed::<12>(codes, literals, records),
        16 => expand_fixed::<16>(codes, literals, records),
        _ => follow(codes, literals, |from, to| {
            records.copy_within(from * size..(from + 1) * size, to * size)
        }),
    }
}

fn expand_fixed<const N: usize>(
    codes: &[u32],
    literals: usize,
    records: &mut [u8],
) -> Result<(), Error> {
    let records = &mut records.as_chunks_mut::<N>().0[..codes.len()];
    follow(codes, literals, |from, to| records[to] = records[from])
}

/// Calls `copy` with the place of each record's source, and its own.
#[inline(always)]
fn follow(codes: &[u32], literals: usize, mut copy: impl FnMut(usize, usize)) -> Result<(), Error> {
    use core::hint::select_unpredictable as select;
    // A distance that is not yet set, or too long, leads past the end.
    let (mut next_literal, mut reach) = (codes.len() - literals, usize::MAX / 2);
    for (at, &code) in codes.iter().enumerate() {
        // With 32 bits, a longer distance would wrap around to a record ahead.
        reach = select(code > 1, (code as usize).min(usize::MAX / 2), reach);
        let from = select(code == 0, next_literal, (at + 1).wrapping_sub(reach));
        if from >= codes.len() {
            return Err(Error);
        }
        next_literal += usize::from(code == 0);
        copy(from, at);
    }
    if next_literal == codes.len() { Ok(()) } else { Err(Error) }
}
