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
    /// The published wavelet codec.
    Wavelet,
    /// No compression.
    Store,
}

/// Settings for compression.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) level: Level,
    pub(crate) codec: Codec,
    pub(crate) time_price: Option<f64>,
    pub(crate) classic: crate::pipeline::classic::Settings,
    pub(crate) lossy: crate::pipeline::lossy::Settings,
}
