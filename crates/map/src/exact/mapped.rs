//! Floats as integers, with the few that do not fit kept aside.

use super::{Kind, Map};
use crate::Float;
use alloc::vec;
use alloc::vec::Vec;
use bytemuck::{cast, cast_slice, cast_slice_mut};
use floatpress_simd::{Lane, Word};

/// The values that maps are found in. More would find no other map.
const SAMPLE_SIZE: usize = 1024;
/// About what the place of an exception takes to store.
const PLACE_BITS: u32 = 16;

/// Floats as a map, an integer for each, and the exceptions. It holds every bit of them, whatever
/// they are.
#[derive(Clone, Debug)]
pub struct Mapped<F: Float> {
    map: Map,
    integers: Vec<F::Bits>,
    exceptions: Vec<(usize, F)>,
}

impl<F: Float> Mapped<F> {
    /// Finds the map that leaves the least to store: small steps from each integer to the next, and
    /// few exceptions.
    pub fn new(values: &[F]) -> Self {
        let bits: &[F::Bits] = cast_slice(values);
        // An odd stride meets every channel of two or four.
        let sample = Vec::from_iter(bits.iter().step_by((bits.len() / SAMPLE_SIZE) | 1).copied());
        let maps = Map::detect(Kind::Float, &sample).into_iter();
        let valid = maps.filter(|map| map.is_valid(F::Bits::BITS)).chain([Map::Ordered(0)]);
        let best = valid.map(|map| Self::under(map, values)).min_by_key(Self::estimated_bits);
        best.expect("the last map is always there")
    }

    /// Puts together what was stored of one. It is `None` if the map is not for this type, or an
    /// exception lies past the end.
    pub fn from_parts(
        map: Map,
        integers: Vec<F::Bits>,
        exceptions: Vec<(usize, F)>,
    ) -> Option<Self> {
        let are_inside = exceptions.iter().all(|&(index, _)| index < integers.len());
        (map.is_valid(F::Bits::BITS) && are_inside).then_some(Self { map, integers, exceptions })
    }

    /// The floats, bit for bit.
    pub fn restore(&self) -> Vec<F> {
        let mut values = vec![F::zeroed(); self.integers.len()];
        self.map.invert_from(&self.integers, 0, cast_slice_mut::<F, F::Bits>(&mut values));
        self.exceptions.iter().for_each(|&(index, value)| values[index] = value);
        values
    }

    /// How a value follows from its integer.
    pub fn map(&self) -> Map {
        self.map
    }

    /// One for each value, to be read as signed. An exception repeats the integer before it, which
    /// costs a predictor little.
    pub fn integers(&self) -> &[F::Bits] {
        &self.integers
    }

    /// The index and value of each float that the map does not give back.
    pub fn exceptions(&self) -> &[(usize, F)] {
        &self.exceptions
    }

    fn under(map: Map, values: &[F]) -> Self {
        let mut integers = vec![F::Bits::default(); values.len()];
        map.apply_to(cast_slice(values), &mut integers);
        let mut mapped = Self { map, integers, exceptions: Vec::new() };
        let mut before = F::Bits::default();
        for (index, (&value, back)) in values.iter().zip(mapped.restore()).enumerate() {
            if cast::<F, F::Bits>(value) != cast(back) {
                mapped.exceptions.push((index, value));
                mapped.integers[index] = before;
            }
            before = mapped.integers[index];
        }
        mapped
    }

    fn estimated_bits(&self) -> u64 {
        let steps = self.integers.windows(2).map(|pair| pair[1].minus(pair[0]).to_i64());
        let bits = steps.map(|step| u64::from(u64::BITS - step.unsigned_abs().leading_zeros()));
        bits.sum::<u64>() + self.exceptions.len() as u64 * u64::from(F::Bits::BITS + PLACE_BITS)
    }
}
