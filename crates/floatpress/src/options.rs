//! Settings for compression.

use crate::loss::Named;
use crate::{Error, Loss, Result};
use floatpress_container::MAX_CHUNK_BYTES;
use floatpress_filter::{Kind, Sign};
use floatpress_plan::{Effort, Family, FilterSettings, Settings};
use std::fmt;
use std::str::FromStr;

/// How much time to spend for a smaller result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// Bit packing or lz4.
    Fast,
    /// Prediction and entropy coding, planned from small samples.
    #[default]
    Default,
    /// The smallest result, from a much wider search.
    Max,
}

/// Which family of pipelines may be used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Codec {
    /// The planner chooses for each chunk.
    #[default]
    Auto,
    /// Map, predict and entropy code.
    Native,
    /// A byte filter, then lz4.
    Lz4,
    /// A byte filter, then zstd.
    Zstd,
    /// The Burrows-Wheeler codec.
    Bwt,
    /// The published wavelet codec, trace by trace.
    Wavelet,
    /// No compression.
    Store,
}

/// Reads and writes the variants of an enum by name.
macro_rules! spelled {
    ($kind:ident, $what:literal, $($variant:ident = $name:literal),*) => {
        impl FromStr for $kind {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self> {
                match text.trim().to_ascii_lowercase().as_str() {
                    $($name => Ok(Self::$variant),)*
                    _ => Err(Error::usage(format_args!(
                        "{text:?} is not a {}; choose one of {}", $what, [$($name),*].join(", ")
                    ))),
                }
            }
        }

        impl fmt::Display for $kind {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.pad(match self { $(Self::$variant => $name),* })
            }
        }
    };
}

spelled!(Level, "level", Fast = "fast", Default = "default", Max = "max");
spelled!(
    Codec,
    "codec",
    Auto = "auto",
    Native = "native",
    Lz4 = "lz4",
    Zstd = "zstd",
    Bwt = "bwt",
    Wavelet = "wavelet",
    Store = "store"
);

/// Settings for compression.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) level: Level,
    pub(crate) codec: Codec,
    pub(crate) time_price: Option<f64>,
    pub(crate) filter: FilterSettings,
    pub(crate) zstd_level: Option<i32>,
    pub(crate) loss: Option<Loss>,
    pub(crate) named: Vec<Named>,
    pub(crate) threads: usize,
    pub(crate) chunk_shape: Option<Vec<u64>>,
    pub(crate) block_size: Option<u64>,
}

impl Options {
    /// The defaults: level [`Level::Default`], any pipeline, and every core.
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

    /// Sets how many bytes of output one cycle of decoding time is worth, in place of the level's
    /// own price. Zero asks for the smallest result; a negative price or NaN counts as zero.
    #[must_use]
    pub fn time_price(self, bytes_per_cycle: f64) -> Self {
        Self {
            time_price: Some(if bytes_per_cycle > 0.0 { bytes_per_cycle.min(1e6) } else { 0.0 }),
            ..self
        }
    }

    /// Sets the level of zstd wherever that is tried, from 1 to 22. It is 3, or up to 19 at [`Level::Max`].
    #[must_use]
    pub fn zstd_level(self, level: i32) -> Self {
        Self { zstd_level: Some(level), ..self }
    }

    /// Puts this byte filter in front of lz4 or zstd for every chunk, in place of the planner's
    /// choice. A name such as `dpcm_deinterleaved` gives its [`Kind`] through [`str::parse`].
    #[must_use]
    pub fn filter(mut self, kind: Kind) -> Self {
        self.filter.kind = Some(kind);
        self
    }

    /// Sets how the byte filters write differences.
    #[must_use]
    pub fn filter_sign(mut self, sign: Sign) -> Self {
        self.filter.sign = sign;
        self
    }

    /// Whether the byte filters first map floats to integers of the same order. It loses nothing,
    /// and helps some data that crosses zero. Arrays of integers are not affected.
    #[must_use]
    pub fn filter_float_map(mut self, float_map: bool) -> Self {
        self.filter.float_map = float_map;
        self
    }

    /// Allows this loss in the arrays that it [applies to](Loss::applies_to) and that no name
    /// matches. An input with no array of such a type is a usage error.
    ///
    /// It passes over what a file shows to be no measurement. Among several arrays, a bound also
    /// passes over those that are small or that it would flatten, and integers beside floats.
    /// [`Encoder::array_reports`](crate::Encoder::array_reports) tells what it took.
    #[must_use]
    pub fn loss(self, loss: Loss) -> Self {
        Self { loss: Some(loss), ..self }
    }

    /// Allows this loss in the arrays that `name` matches, whatever they are for. It is a section's
    /// name, or a glob with `*`, `?` and `[a-z]`. One that matches no array of a type that the loss
    /// applies to is a usage error.
    ///
    /// An array's own name counts before a glob, and a later call before an earlier one.
    #[must_use]
    pub fn loss_for(mut self, name: impl Into<String>, loss: Loss) -> Self {
        self.named.push(Named::new(name.into(), Some(loss)));
        self
    }

    /// Keeps every loss off the arrays that `name` matches, as in [`Self::loss_for`].
    #[must_use]
    pub fn exact(mut self, name: impl Into<String>) -> Self {
        self.named.push(Named::new(name.into(), None));
        self
    }

    /// Every loss that is allowed, with a name or without.
    pub(crate) fn losses(&self) -> impl Iterator<Item = &Loss> {
        self.loss.iter().chain(self.named.iter().flat_map(|named| &named.loss))
    }

    pub(crate) fn is_lossy(&self) -> bool {
        self.losses().next().is_some()
    }

    /// Sets the number of threads; zero means one for each core. It does not change the output.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Cuts arrays into tiles, in place of slabs of at most 4 MiB. The axes are in the order in
    /// which the source indexes them, and any further ones stay whole.
    ///
    /// An array with fewer axes is cut into slabs. If every array has fewer, that is a usage error.
    #[must_use]
    pub fn chunk_shape(self, chunk_shape: &[u64]) -> Self {
        Self { chunk_shape: Some(chunk_shape.into()), ..self }
    }

    /// Sets the chunk size of plain bytes, up to 1 GiB. It is 16 MiB at [`Level::Max`] and with
    /// [`Codec::Bwt`], and 4 MiB otherwise.
    #[must_use]
    pub fn block_size(self, bytes: u64) -> Self {
        Self { block_size: Some(bytes), ..self }
    }

    /// Checks what can be checked without any data. Every call that compresses does so too.
    pub fn validate(&self) -> Result<()> {
        let fault = if self.chunk_shape.as_ref().is_some_and(|shape| shape.contains(&0)) {
            "the chunk shape needs a length above zero for each axis"
        } else if self.block_size.is_some_and(|bytes| !(1..=MAX_CHUNK_BYTES).contains(&bytes)) {
            "the block size must be from 1 byte to 1 GiB"
        } else if self.zstd_level.is_some_and(|level| !(1..=22).contains(&level)) {
            "the zstd level must be from 1 to 22"
        } else if self.filter.kind.is_some()
            && !matches!(self.codec, Codec::Auto | Codec::Lz4 | Codec::Zstd)
        {
            "a filter goes only with the codecs lz4 and zstd"
        } else {
            return Ok(());
        };
        Err(Error::usage(fault))
    }

    /// What the planner needs of these.
    pub(crate) fn settings(&self) -> Settings {
        let effort = match self.level {
            Level::Fast => &Effort::FAST,
            Level::Default => &Effort::DEFAULT,
            Level::Max => &Effort::MAX,
        };
        let family = match self.codec {
            Codec::Auto => Family::Any,
            Codec::Native => Family::Native,
            Codec::Lz4 => Family::Lz4,
            Codec::Zstd => Family::Zstd,
            Codec::Bwt => Family::Bwt,
            Codec::Wavelet => Family::Traces,
            Codec::Store => Family::Store,
        };
        let Self { time_price, zstd_level, filter, .. } = *self;
        Settings { effort, family, time_price, zstd_level, filter }
    }

    /// The same under a loss.
    pub(crate) fn loss_settings(&self) -> floatpress_loss::Settings {
        let effort = match self.level {
            Level::Fast => &floatpress_loss::Effort::FAST,
            Level::Default => &floatpress_loss::Effort::DEFAULT,
            Level::Max => &floatpress_loss::Effort::MAX,
        };
        floatpress_loss::Settings { effort, exact: self.settings() }
    }
}
