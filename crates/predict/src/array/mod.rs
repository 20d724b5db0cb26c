//! A whole array to its residuals and back, with a predictor that is fitted to it.

mod stored;
mod value;

pub use value::Value;

use crate::{FitOptions, Fixed, Grid, Lanes, Predictor, Sample};
use alloc::vec;
use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;
use floatpress_simd::Lane;
use floatpress_simd::lanes::{LANES, Layout};

/// Each lane starts without neighbours, so it gets at least this many values to make up for that.
const FEWEST_PER_LANE: usize = 256;

/// The values that predictors are fitted to and judged on. More barely improve a dozen weights.
const SAMPLE_SIZE: usize = 4096;

/// Why an array cannot be predicted or restored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The slice does not have as many values as the shape.
    Length {
        /// The values in the shape.
        expected: usize,
        /// The values in the slice.
        found: usize,
    },
    /// The shape has more than 2^30 values.
    TooLarge,
    /// The bytes are not those of a model for this type.
    InvalidModel,
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Length { expected, found } => {
                write!(formatter, "the shape has {expected} values, but the slice has {found}")
            }
            Self::TooLarge => formatter.write_str("an array may have at most 2^30 values"),
            Self::InvalidModel => {
                formatter.write_str("the stored model is damaged, or is for another type")
            }
        }
    }
}

impl core::error::Error for Error {}

/// How the values of an array of `T` follow from their neighbours.
///
/// It is exact on any values of the shape that it was fitted to, NaN included, and gives the same
/// residuals on every CPU. The better the values resemble those it saw, the smaller the residuals.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model<T> {
    /// An empty array has none.
    layout: Option<Layout>,
    predictor: Predictor,
    values: PhantomData<T>,
}

impl<T: Value> Model<T> {
    /// Fits a stencil to `values`, whose last axis varies fastest. Where a fixed predictor does
    /// better, or there are too few values for a fit, the model holds that instead.
    pub fn fit(values: &[T], shape: &[usize]) -> Result<Self, Error> {
        let count = shape.iter().fold(1usize, |count, &len| count.saturating_mul(len));
        let grid = Grid::new(shape, (count / FEWEST_PER_LANE).clamp(1, LANES));
        if grid.is_none() && count > 0 {
            return Err(Error::TooLarge);
        }
        check_len(count, values.len())?;
        let predictor = grid.and_then(|grid| best_predictor(grid, values));
        Ok(Self {
            layout: grid.map(|grid| grid.layout()),
            predictor: predictor.unwrap_or(Predictor::Sum(Vec::new(), Vec::new())),
            values: PhantomData,
        })
    }

    /// The number of values in its shape.
    pub fn count(&self) -> usize {
        self.layout.map_or(0, |layout| layout.count())
    }

    /// How far each value is from its prediction, in the order of the values. Residuals have no
    /// sign: misses of 0, -1, 1, -2 become 0, 1, 2, 3.
    pub fn residuals(&self, values: &[T]) -> Result<Vec<T::Residual>, Error> {
        self.run(ordered(values), Lanes::residuals)
    }

    /// The values that gave these [residuals](Self::residuals), bit for bit.
    pub fn restore(&self, residuals: &[T::Residual]) -> Result<Vec<T>, Error> {
        Ok(self.run(residuals.to_vec(), Lanes::restore)?.into_iter().map(T::from_ordered).collect())
    }

    /// The model in at most a few hundred bytes, which every later release can read.
    pub fn to_bytes(&self) -> Vec<u8> {
        stored::write(T::CODE, self.layout, &self.predictor)
    }

    /// The inverse of [`Self::to_bytes`]. The bytes have no checksum, so damage may go unnoticed.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let (layout, predictor) = stored::read(T::CODE, bytes).ok_or(Error::InvalidModel)?;
        if !layout.is_none_or(|layout| predictor.is_valid(layout, 0, T::Residual::BITS)) {
            return Err(Error::InvalidModel);
        }
        Ok(Self { layout, predictor, values: PhantomData })
    }

    fn run(
        &self,
        mut words: Vec<T::Residual>,
        kernel: impl Fn(&mut Lanes, &Predictor, usize, usize, &[u32], &mut [T::Residual]),
    ) -> Result<Vec<T::Residual>, Error> {
        /// So many steps at a time keep their neighbours in cache.
        const BATCH: usize = 256;
        check_len(self.count(), words.len())?;
        let Some(layout) = self.layout else { return Ok(words) };
        let (mut lanes, mut live) = (Lanes::default(), Vec::new());
        layout.live_lanes(&[], &mut live);
        let mut dealt = vec![Default::default(); live.len() * LANES];
        layout.deal(&words, &mut dealt);
        lanes.reset::<T::Residual>(layout, &self.predictor.taps(), 1, BATCH);
        for (i, (live, dealt)) in
            live.chunks(BATCH).zip(dealt.chunks_mut(BATCH * LANES)).enumerate()
        {
            kernel(&mut lanes, &self.predictor, 0, i * BATCH, live, dealt);
        }
        layout.collect(&dealt, &mut words);
        Ok(words)
    }
}

fn check_len(expected: usize, found: usize) -> Result<(), Error> {
    if expected == found { Ok(()) } else { Err(Error::Length { expected, found }) }
}

fn ordered<T: Value>(values: &[T]) -> Vec<T::Residual> {
    values.iter().map(|&value| value.to_ordered()).collect()
}

fn best_predictor<T: Value>(grid: Grid, values: &[T]) -> Option<Predictor> {
    let words = ordered(values);
    let planes = [words.as_slice()];
    let sample = Sample::new(grid, &planes, &[], SAMPLE_SIZE);
    let fixed = Fixed::ALL.iter().filter_map(|fixed| fixed.on(&grid));
    let domains = [false].into_iter().chain(T::IS_FLOAT.then_some(true));
    let fits = domains.filter_map(|float| sample.fit(FitOptions { float, ..Default::default() }));
    fixed
        .map(|predictor| (sample.bits(&predictor), predictor))
        .chain(fits.map(|fit| (fit.bits, fit.predictor)))
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, predictor)| predictor)
}
