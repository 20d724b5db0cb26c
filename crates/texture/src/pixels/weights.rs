//! Linear predictors: in a list of values, each from some point on follows from all before it.

use super::batch::BORDER;
use super::vectors::Lanes;
use crate::{Error, rice};
use floatpress_simd::{Simd, Vector};

/// The number of values that come before the first pixel in its list.
pub(super) const RANK_INPUTS: usize = 1 + BORDER;

/// The number of values that come before the first component in its list.
pub(super) const fn endpoint_inputs(channels: usize) -> usize {
    1 + 11 * channels
}

/// A weight is a multiple of two to the minus this.
pub(super) const WEIGHT_BITS: u32 = 6;
/// No list is longer.
pub(super) const LONGEST: usize = 40;

/// The weights of each predicted value of one list, with zeros after them.
pub(super) type Rows = Vec<[i16; LONGEST]>;

/// The predictors of a surface.
pub(super) struct Weights {
    channels: usize,
    pub endpoints: Rows,
    pub ranks: Rows,
}

impl Weights {
    pub fn zero(channels: usize) -> Self {
        Self {
            channels,
            endpoints: vec![[0; LONGEST]; 2 * channels],
            ranks: vec![[0; LONGEST]; 16],
        }
    }

    /// The weights that are stored, in their order.
    fn stored(&mut self) -> impl Iterator<Item = &mut i16> {
        let endpoints = self.endpoints.iter_mut().zip(endpoint_inputs(self.channels)..);
        let rows = endpoints.chain(self.ranks.iter_mut().zip(RANK_INPUTS..));
        rows.flat_map(|(row, len)| &mut row[..len])
    }

    pub fn into_bytes(mut self) -> Vec<u8> {
        let fold = |weight: &mut i16| (*weight << 1 ^ *weight >> 15) as u8;
        let (folded, mut code) = (self.stored().map(fold).collect::<Vec<_>>(), Vec::new());
        rice::encode(&folded, &mut code);
        code
    }

    pub fn from_bytes(channels: usize, code: &[u8]) -> Result<Self, Error> {
        let mut weights = Self::zero(channels);
        let mut folded = vec![0; weights.stored().count()];
        rice::decode(code, &mut folded)?;
        for (weight, folded) in weights.stored().zip(folded) {
            *weight = i16::from(folded >> 1) ^ -i16::from(folded & 1);
        }
        Ok(weights)
    }
}

/// A list for each lane, with its values in pairs.
pub(super) struct List<S: Simd> {
    pairs: [[S::V; 2]; LONGEST / 2],
    last: Lanes<S>,
    len: usize,
}

impl<S: Simd> List<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { pairs: [[simd.zero(); 2]; LONGEST / 2], last: Lanes::splat(simd, 0), len: 0 }
    }

    #[inline(always)]
    pub fn push(&mut self, value: Lanes<S>) {
        // A value stands in for a partner that is yet to come, whose weight is 0.
        let first = if self.len % 2 == 1 { self.last } else { value };
        self.pairs[self.len / 2] = first.vector.zip_in_halves::<u16>(value.vector);
        (self.last, self.len) = (value, self.len + 1);
    }

    /// The prediction of the next value, clamped to `-most..=most`.
    #[inline(always)]
    pub fn predict(&self, weights: &[i16; LONGEST], most: i16) -> Lanes<S> {
        let simd = self.last.simd;
        let mut sums = [simd.splat(1i32 << (WEIGHT_BITS - 1)); 2];
        let pairs = &self.pairs[..self.len.div_ceil(2)];
        for (pair, &weights) in pairs.iter().zip(weights.as_chunks::<2>().0) {
            let weights = simd.splat(bytemuck::cast::<_, u32>(weights));
            sums[0] = sums[0].add::<i32>(pair[0].mul_add_pairs_i16(weights));
            sums[1] = sums[1].add::<i32>(pair[1].mul_add_pairs_i16(weights));
        }
        Lanes::narrowed(
            simd,
            [sums[0].shr::<i32>(WEIGHT_BITS), sums[1].shr::<i32>(WEIGHT_BITS)],
            most,
        )
    }

    /// The values, each for all lanes.
    #[inline(always)]
    pub fn to_arrays(&self) -> Vec<[i16; 16]> {
        let mut values = Vec::with_capacity(LONGEST);
        for pair in &self.pairs {
            for vector in pair[0].unzip_in_halves::<u16>(pair[1]) {
                values.push(vector.to_array());
            }
        }
        values.truncate(self.len);
        values
    }
}
