//! Keyword arguments as options.

use crate::error::{UsageError, exception};
use crate::spares::USUAL_CHUNK_BYTES;
use floatpress::{Distortion, Level, Loss};
use pyo3::prelude::*;
use std::fmt::Display;
use std::str::FromStr;

/// Checked options for compression.
#[pyclass(frozen, module = "floatpress._native")]
pub(crate) struct Options {
    pub(crate) settings: floatpress::Options,
    /// That of `settings`.
    loss: Option<Loss>,
    /// The most bytes that an encoder works on at once, or `None` if its scratch space may be
    /// large even for a few.
    pub(crate) most_at_once: Option<usize>,
}

#[pymethods]
impl Options {
    #[new]
    #[pyo3(signature = (
        *, level=None, codec=None, filter=None, zstd_level=None, time_price=None, chunk_shape=None,
        threads=None, abs_error=None, rel_error=None, map=None, lambda_=None, distortion=None,
        rms_error=None, fill=None, keep=None, stable=None, range_error=None,
    ))]
    #[expect(clippy::too_many_arguments)]
    fn new(
        level: Option<&str>,
        codec: Option<&str>,
        filter: Option<&str>,
        zstd_level: Option<i32>,
        time_price: Option<f64>,
        chunk_shape: Option<Vec<i64>>,
        threads: Option<i64>,
        abs_error: Option<f64>,
        rel_error: Option<f64>,
        map: Option<&str>,
        lambda_: Option<f64>,
        distortion: Option<&str>,
        rms_error: Option<f64>,
        fill: Option<&Bound<PyAny>>,
        keep: Option<&Bound<PyAny>>,
        stable: Option<bool>,
        range_error: Option<f64>,
    ) -> PyResult<Self> {
        let mut options = floatpress::Options::new()
            .level(parse(level)?.unwrap_or_default())
            .codec(parse(codec)?.unwrap_or_default())
            .threads(thread_count(threads)?);
        let is_modest = level != Some("max") && codec != Some("bwt") && zstd_level.is_none();
        let has_one_usual_chunk = threads == Some(1) && chunk_shape.is_none();
        if let Some(filter) = parse(filter)? {
            options = options.filter(filter);
        }
        if let Some(level) = zstd_level {
            options = options.zstd_level(level);
        }
        if let Some(price) = time_price {
            options = options.time_price(price);
        }
        if let Some(shape) = chunk_shape {
            let length = |&len: &i64| u64::try_from(len).ok().filter(|&len| len > 0);
            let shape = shape.iter().map(length).collect::<Option<Vec<_>>>();
            options = options.chunk_shape(
                &shape
                    .ok_or_else(|| UsageError::new_err("chunk_shape needs lengths above zero"))?,
            );
        }
        let distortion: Option<Distortion> = parse(distortion)?;
        if distortion.is_some() && lambda_.is_none() {
            return Err(UsageError::new_err("distortion needs lambda_"));
        }
        let losses = [
            abs_error.map(Loss::abs_error),
            rel_error.map(Loss::rel_error),
            rms_error.map(Loss::rms_error),
            range_error.map(Loss::range_error),
            map.map(Loss::map),
            lambda_.map(|lambda| Loss::lambda(lambda, distortion.unwrap_or_default())),
        ];
        let mut losses = losses.into_iter().flatten();
        let (fill, keep) = (numbers(fill)?, numbers(keep)?);
        let complete = |loss: floatpress::Result<Loss>| {
            let loss = fill.into_iter().try_fold(loss?, Loss::fill)?;
            let loss = keep.into_iter().try_fold(loss, Loss::keep)?;
            if stable == Some(true) { loss.stable() } else { Ok(loss) }
        };
        let loss = losses.next().map(complete).transpose().map_err(exception)?;
        options = loss.into_iter().fold(options, floatpress::Options::loss);
        if losses.next().is_some() {
            return Err(UsageError::new_err(
                "give only one of abs_error, rel_error, rms_error, range_error, map and lambda_",
            ));
        }
        options.validate().map_err(exception)?;
        let most =
            if has_one_usual_chunk && loss.is_none() { USUAL_CHUNK_BYTES } else { usize::MAX };
        Ok(Self { settings: options, loss, most_at_once: is_modest.then_some(most) })
    }

    /// The same for the chunks of a store, which may be padded.
    fn padded(&self) -> Self {
        let loss = self.loss.map(Loss::padded);
        let settings = loss.into_iter().fold(self.settings.clone(), floatpress::Options::loss);
        Self { settings, loss, ..*self }
    }
}

impl Options {
    /// For one chunk of a store, on one thread.
    pub(crate) fn of_chunk(level: Level, loss: Option<Loss>) -> Self {
        let exact = floatpress::Options::new().level(level).threads(1);
        let settings = loss.into_iter().fold(exact, floatpress::Options::loss);
        Self { settings, loss, most_at_once: (level != Level::Max).then_some(usize::MAX) }
    }
}

/// Zero stands for one thread for each core.
pub(crate) fn thread_count(threads: Option<i64>) -> PyResult<usize> {
    usize::try_from(threads.unwrap_or(0))
        .map_err(|_| UsageError::new_err("threads cannot be negative"))
}

/// One number, or any number of them.
fn numbers(given: Option<&Bound<PyAny>>) -> PyResult<Vec<f64>> {
    match given.map(|given| (given, given.try_iter())) {
        Some((_, Ok(items))) => items.map(|item| item?.extract()).collect(),
        Some((given, Err(_))) => Ok(vec![given.extract()?]),
        None => Ok(Vec::new()),
    }
}

fn parse<T: FromStr<Err: Display>>(name: Option<&str>) -> PyResult<Option<T>> {
    let parsed = name.map(T::from_str).transpose();
    parsed.map_err(|error| UsageError::new_err(error.to_string()))
}
