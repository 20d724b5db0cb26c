//! The codec `floatpress` for `zarrs` 0.23, which shares its stores with the Python package.
//!
//! Linking this crate registers it: as an array-to-bytes codec for Zarr format 3, and as a
//! compressor for format 2. A program that only opens stores needs `use floatpress as _;`.
//!
//! ```
//! use floatpress::{Level, interop::zarrs::FloatpressCodec};
//! use std::sync::Arc;
//! use zarrs::array::{Array, ArrayBuilder, data_type};
//!
//! let store = Arc::new(zarrs::storage::store::MemoryStore::new());
//! let array = ArrayBuilder::new([100, 100], [50, 100], data_type::float32(), 0f32)
//!     .array_to_bytes_codec(Arc::new(FloatpressCodec::new().level(Level::Fast)))
//!     .build(store.clone(), "/heights")?;
//! array.store_metadata()?;
//! let values = Vec::from_iter((0..10_000).map(|at| at as f32));
//! array.store_array_subset(&array.subset_all(), &values)?;
//!
//! let array = Array::open(store, "/heights")?;
//! assert_eq!(array.retrieve_array_subset::<Vec<f32>>(&array.subset_all())?, values);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod chunk;
mod format2;
mod format3;

use crate::{Codec, Error, Level, Loss, Options, Result};
use serde_json::Value;
use std::any::Any;
use zarrs::array::codec::api::{PartialDecoderCapability, PartialEncoderCapability};
use zarrs::array::{CodecError, CodecMetadataOptions, CodecTraits};
use zarrs::metadata::Configuration;
use zarrs::plugin::{PluginCreateError, ZarrVersion};

/// Compresses each chunk as an array, on one thread.
///
/// Under a loss, the array's fill value is kept as by [`Loss::fill`], or by [`Loss::keep`] if it is
/// zero, and the bound is [stable](Loss::stable) unless [`Self::write_once`] is set.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FloatpressCodec {
    level: Level,
    codec: Codec,
    /// The setting that bounds the error, its value, and what that means.
    bound: Option<(&'static str, f64, Loss)>,
    fills: Vec<f64>,
    write_once: bool,
}

zarrs::plugin::impl_extension_aliases!(FloatpressCodec, v3: "floatpress");

impl FloatpressCodec {
    /// A lossless codec at [`Level::Default`].
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the level.
    #[must_use]
    pub fn level(self, level: Level) -> Self {
        Self { level, ..self }
    }

    /// Sets the family of pipelines.
    #[must_use]
    pub fn codec(self, codec: Codec) -> Self {
        Self { codec, ..self }
    }

    /// Allows the loss of [`Loss::abs_error`], in place of any other.
    pub fn abs_error(self, bound: f64) -> Result<Self> {
        Ok(Self { bound: Some(("abs_error", bound, Loss::abs_error(bound)?)), ..self })
    }

    /// Allows the loss of [`Loss::rel_error`], in place of any other.
    pub fn rel_error(self, bound: f64) -> Result<Self> {
        Ok(Self { bound: Some(("rel_error", bound, Loss::rel_error(bound)?)), ..self })
    }

    /// Allows the loss of [`Loss::rms_error`], in place of any other.
    pub fn rms_error(self, bound: f64) -> Result<Self> {
        Ok(Self { bound: Some(("rms_error", bound, Loss::rms_error(bound)?)), ..self })
    }

    /// Names a further value that means "missing", as [`Loss::fill`] does.
    #[must_use]
    pub fn fill(mut self, value: f64) -> Self {
        // Every bound keeps NaN and infinities, and JSON has neither.
        self.fills.extend(value.is_finite().then_some(value));
        self
    }

    /// Promises that each chunk is written whole and only once. That allows wavelets under a loss,
    /// which are smaller on smooth data but add to the error with every rewrite.
    #[must_use]
    pub fn write_once(self, write_once: bool) -> Self {
        Self { write_once, ..self }
    }

    fn lossless(&self) -> Options {
        Options::new().level(self.level).codec(self.codec).threads(1)
    }

    /// The options for an array that has `declared` these fill values.
    fn options(&self, declared: &[f64]) -> Result<Options> {
        let Some((name, _, mut loss)) = self.bound else { return Ok(self.lossless()) };
        // Zero is what an array declares when its user names nothing, so it may well be data too.
        let named = declared.iter().filter(|value| value.is_finite() && **value != 0.0);
        loss = self.fills.iter().chain(named).copied().try_fold(loss, Loss::fill)?;
        // The other bounds keep zeros unasked.
        if name == "rms_error" && declared.contains(&0.0) {
            loss = loss.keep(0.0)?;
        }
        let loss = loss.padded();
        Ok(self.lossless().loss(if self.write_once { loss } else { loss.stable()? }))
    }

    fn from_configuration(settings: Option<&Configuration>) -> Result<Self, PluginCreateError> {
        let mut settings = settings.into_iter().flat_map(|settings| settings.iter());
        settings
            .try_fold(Self::new(), |codec, (key, value)| codec.with_setting(key, value))
            .and_then(|codec| codec.options(&[])?.validate().map(|()| codec))
            .map_err(|error| PluginCreateError::Other(format!("floatpress: {error}")))
    }

    fn with_setting(self, key: &str, value: &Value) -> Result<Self> {
        let unfit = || Error::usage(format_args!("{key} cannot be {value}"));
        match key {
            "level" | "codec" | "abs_error" | "rel_error" | "rms_error" | "fill" | "write_once"
                if value.is_null() =>
            {
                Ok(self)
            }
            "level" => Ok(self.level(value.as_str().ok_or_else(unfit)?.parse()?)),
            "codec" => Ok(self.codec(value.as_str().ok_or_else(unfit)?.parse()?)),
            "abs_error" | "rel_error" | "rms_error" if self.bound.is_some() => {
                Err(Error::usage("give only one of abs_error, rel_error and rms_error"))
            }
            "abs_error" => self.abs_error(value.as_f64().ok_or_else(unfit)?),
            "rel_error" => self.rel_error(value.as_f64().ok_or_else(unfit)?),
            "rms_error" => self.rms_error(value.as_f64().ok_or_else(unfit)?),
            "fill" => {
                let values = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
                let fill =
                    |codec: Self, value: &Value| Ok(codec.fill(value.as_f64().ok_or_else(unfit)?));
                values.iter().try_fold(self, fill)
            }
            "write_once" => Ok(self.write_once(value.as_bool().ok_or_else(unfit)?)),
            _ => Err(Error::unsupported(format_args!("the setting {key:?}"))),
        }
    }
}

impl CodecTraits for FloatpressCodec {
    fn as_any(&self) -> &dyn Any {
        self
    }

    fn configuration(&self, _: ZarrVersion, _: &CodecMetadataOptions) -> Option<Configuration> {
        let mut settings = serde_json::Map::new();
        settings.insert("level".into(), self.level.to_string().into());
        if self.codec != Codec::Auto {
            settings.insert("codec".into(), self.codec.to_string().into());
        }
        settings.extend(self.bound.map(|(key, bound, _)| (key.into(), bound.into())));
        if !self.fills.is_empty() {
            settings.insert("fill".into(), self.fills.clone().into());
        }
        settings.extend(self.write_once.then(|| ("write_once".into(), true.into())));
        Some(settings.into())
    }

    fn partial_decoder_capability(&self) -> PartialDecoderCapability {
        // It decodes a whole chunk for any part. If it said so, zarrs 0.23 would cache that chunk
        // with the shape and type that it has before the filters, and misread it.
        PartialDecoderCapability { partial_read: false, partial_decode: true }
    }

    fn partial_encoder_capability(&self) -> PartialEncoderCapability {
        PartialEncoderCapability { partial_encode: false }
    }
}

fn codec_error(error: Error) -> CodecError {
    CodecError::Other(format!("floatpress: {error}"))
}
