//! Guesses the fields of a table that is too wide for the parameters to list them all.
//!
//! A wrong guess costs some bytes and nothing else, since a chunk names the fields that it has.

use crate::fields::{Field, MOST_FIELDS, width};
use floatpress::ElementType::{self, *};

/// The pairs of neighbouring records by which a guess is judged.
const PAIRS: usize = 32;

/// Costs are in quarters of a bit. One for each field keeps constant bytes together.
const FIELD_COST: u64 = 1;

/// What it takes to say how large a difference is. Without it, noise would seem cheaper in parts.
const SIZE_BITS: u32 = 2;

/// The cost of a bit of difference. That of a float is less, since decimals pack far better than
/// their bits suggest, and few other columns look like ordinary floats.
const INTEGER_BIT_COST: u64 = 4;
const FLOAT_BIT_COST: u64 = 3;

const CANDIDATES: [ElementType; 6] = [F64, F32, I64, I32, I16, U8];

/// Ordinary floats lie within so many powers of two of 1.
const ORDINARY_POWERS: u64 = 64;

/// Adds to `fields` those that fill the rest of a record, of which `chunk` has a whole number.
pub fn complete(fields: &mut Vec<Field>, chunk: &[u8], record_bytes: usize) {
    let (start, records) = (width(fields) as usize, chunk.len() / record_bytes);
    let rest = record_bytes - start;
    if rest == 0 {
        return;
    }
    if records < PAIRS || rest > MOST_FIELDS {
        return fields.push(Field::bytes(rest as u64));
    }
    let big_endian = fields.iter().rfind(|field| field.element.size() > 1);
    let big_endian = big_endian.is_some_and(|field| field.big_endian);
    // For each offset, the least cost of all from there on, and the field that starts it.
    let mut best = vec![(0, U8); rest + 1];
    for at in (0..rest).rev() {
        let costs = CANDIDATES.into_iter().filter_map(|element| {
            let after = best.get(at + element.size())?.0;
            let column = Column { element, big_endian, bytes: &chunk[start + at..], record_bytes };
            Some((after + column.cost(records)?, element))
        });
        best[at] = costs.min_by_key(|&(cost, _)| cost).expect("a byte fits anywhere");
    }
    let mut at = 0;
    while at < rest {
        let element = best[at].1;
        fields.push(Field { element, big_endian: big_endian && element.size() > 1, count: 1 });
        at += element.size();
    }
}

/// One number of each record.
struct Column<'a> {
    element: ElementType,
    big_endian: bool,
    bytes: &'a [u8],
    record_bytes: usize,
}

impl Column<'_> {
    /// About what the sampled differences take, unless the numbers cannot be of this type.
    fn cost(&self, records: usize) -> Option<u64> {
        let unused = 64 - 8 * self.element.size() as u32;
        let bit_cost = if self.element.is_float() { FLOAT_BIT_COST } else { INTEGER_BIT_COST };
        let cost = |pair| {
            let record = pair * (records - 1) / PAIRS;
            let step = self.value(record + 1)?.wrapping_sub(self.value(record)?);
            let size = ((step << unused) as i64 >> unused).unsigned_abs();
            let bits = size.checked_ilog2().map_or(0, |top| top + 1 + SIZE_BITS);
            Some(FIELD_COST + bit_cost * u64::from(bits))
        };
        (0..PAIRS).map(cost).sum()
    }

    /// An integer in the order of the numbers.
    fn value(&self, record: usize) -> Option<u64> {
        let bytes = self.bytes[record * self.record_bytes..][..self.element.size()].iter();
        let push = |bits: u64, &byte| bits << 8 | u64::from(byte);
        let bits = if self.big_endian { bytes.fold(0, push) } else { bytes.rfold(0, push) };
        let (sign, mantissa_bits) = match self.element {
            F32 => (1 << 31, 23),
            F64 => (1 << 63, 52),
            _ => return Some(bits),
        };
        let (magnitude, most) = (bits & (sign - 1), (sign - 1) >> mantissa_bits);
        let exponent = magnitude >> mantissa_bits;
        let is_quiet_nan = magnitude == (2 * most + 1) << (mantissa_bits - 1);
        let is_ordinary = exponent.abs_diff(most / 2) <= ORDINARY_POWERS;
        let value = if bits & sign == 0 { magnitude } else { magnitude.wrapping_neg() };
        (is_ordinary || is_quiet_nan || magnitude == 0).then_some(value)
    }
}
