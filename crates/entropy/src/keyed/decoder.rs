//! Decodes up to 32 values at a time.

use super::table::{MOST_SHIFT, PRECISION, Table, read_roots};
use super::*;
use crate::bits::{Reader, padded};
use crate::{ENDS_EARLY, Error, ErrorKind};
use alloc::boxed::Box;
use alloc::vec::Vec;
use floatpress_simd::dispatch;
use floatpress_simd::lanes::LANES;

/// The values of one stream, in order.
pub struct Decoder<'a> {
    tables: Vec<Table>,
    table_of: Box<[u16; KEYS]>,
    /// The one that is due comes first.
    states: [u64; STATES],
    words: &'a [[u8; 4]],
    words_read: usize,
    raw: &'a [u8],
    raw_bits_read: usize,
}

impl<'a> Decoder<'a> {
    /// Reads the tables.
    pub fn new(coded: &'a [u8]) -> Result<Self, Error> {
        let mut reader = Reader::new(coded);
        let first = reader.take(LEVEL_BITS)? as usize;
        let last = first + reader.take(LEVEL_BITS)? as usize;
        if last >= LEVELS {
            return Err(Error::header("there are too many levels"));
        }
        let (mut tables, mut table_of, mut shift) = (Vec::new(), Box::new([0; KEYS]), 0u32);
        let by_level = table_of.as_chunks_mut::<CLASSES>().0;
        for classes in &mut by_level[first..=last] {
            let split = reader.take(SPLIT_BITS)?;
            shift = shift.wrapping_add_signed(reader.signed(0)?);
            if shift > MOST_SHIFT {
                return Err(Error::header("a level's shift is out of range"));
            }
            *classes = core::array::from_fn(|class| {
                (tables.len() + (class >> (CLASS_BITS - split))) as u16
            });
            for _ in 0..1 << split {
                tables.push(Table::new(read_roots(&mut reader)?, shift));
            }
        }
        for level in 0..LEVELS {
            by_level[level] = by_level[level.clamp(first, last)];
        }
        let words = reader.golomb(WORDS_ORDER)? as usize;
        let (states, rest) =
            reader.finish().split_first_chunk::<{ 8 * STATES }>().ok_or(ENDS_EARLY)?;
        let (words, raw) = rest.split_at_checked(words.saturating_mul(4)).ok_or(ENDS_EARLY)?;
        let (states, words) = (bytemuck::cast(*states), words.as_chunks().0);
        Ok(Self { tables, table_of, states, words, words_read: 0, raw, raw_bits_read: 0 })
    }

    /// The memory that it takes.
    pub fn scratch_bytes(&self) -> usize {
        size_of_val(&self.tables[..]) + size_of_val(&*self.table_of)
    }

    /// Decodes a value for each lane whose bit in `live` is set, from lane 0 up. Damage gives any
    /// values, and shows in [`Self::finish`].
    pub fn decode(&mut self, live: u32, keys: &[u32; LANES], values: &mut [u32; LANES]) {
        dispatch!(|_simd| self.decode_lanes(live, keys, values));
    }

    #[inline(always)]
    fn decode_lanes(&mut self, mut live: u32, keys: &[u32; LANES], values: &mut [u32; LANES]) {
        // With room for all that a call may read, the loop needs no checks.
        const WORD_BYTES: usize = 4 * LANES;
        const RAW_BYTES: usize = 256;
        let (mut spare_words, mut spare_raw) = ([0; WORD_BYTES], [0; RAW_BYTES + 8]);
        let words = padded(self.words.as_flattened(), 4 * self.words_read, &mut spare_words);
        let raw = padded(self.raw, self.raw_bits_read / 8, &mut spare_raw);
        let (words, mut word) = (words.as_chunks::<4>().0, 0);
        let (mut states, mut bit) = (self.states, self.raw_bits_read % 8);
        let (tables, table_of) = (&self.tables[..], &*self.table_of);
        // Decodes a lane, and gives the next state. A closure would not be compiled for the tier.
        macro_rules! take {
            ($state:expr, $lane:expr) => {{
                let table = &tables[usize::from(table_of[keys[$lane] as usize % KEYS])];
                let (symbol, place) = table.find(($state % (1 << PRECISION)) as u32);
                let state = u64::from(symbol.slots) * ($state >> PRECISION) + u64::from(place);
                let refilled = state << 32 | u64::from(u32::from_le_bytes(words[word % LANES]));
                word += usize::from(state < LEAST_STATE);
                let bits: u64 = bytemuck::pod_read_unaligned(&raw[bit / 8 % RAW_BYTES..][..8]);
                values[$lane] =
                    symbol.start.wrapping_add((bits >> (bit % 8)) as u32 & symbol.raw_mask);
                bit += symbol.raw_bits as usize;
                core::hint::select_unpredictable(state < LEAST_STATE, refilled, state)
            }};
        }
        if live == u32::MAX {
            for first in (0..LANES).step_by(STATES) {
                for (turn, state) in states.iter_mut().enumerate() {
                    *state = take!(*state, first + turn);
                }
            }
            live = 0;
        }
        while live != 0 {
            let lane = live.trailing_zeros() as usize;
            live &= live - 1;
            states = [states[1], states[2], states[3], take!(states[0], lane)];
        }
        self.states = states;
        // Once past the end, the counts need only stay there.
        self.words_read = (self.words_read + word).min(self.words.len() + 1);
        self.raw_bits_read = (self.raw_bits_read / 8).min(self.raw.len() + 1) * 8 + bit;
    }

    /// Checks that the values used up the stream exactly.
    pub fn finish(&self) -> Result<(), Error> {
        let is_spent = self.states == [LEAST_STATE; STATES]
            && self.words_read == self.words.len()
            && self.raw_bits_read.div_ceil(8) == self.raw.len();
        let error = Error::new(ErrorKind::Inconsistent, "coded values do not end with their bytes");
        if is_spent { Ok(()) } else { Err(error) }
    }
}
