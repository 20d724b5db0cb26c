/// The result of a call into this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why compressing or decompressing failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The compressed data is damaged.
    #[error("damaged data: {0}")]
    Damaged(String),
    /// The data needs a newer version of floatpress.
    #[error("{0} is unknown to this version; upgrade floatpress")]
    Unsupported(String),
    /// The options contradict each other or the data.
    #[error("{0}")]
    Usage(String),
}

impl Error {
    pub(crate) fn damaged(cause: impl std::fmt::Display) -> Self {
        Self::Damaged(cause.to_string())
    }

    pub(crate) fn unsupported(what: impl std::fmt::Display) -> Self {
        Self::Unsupported(what.to_string())
    }

    pub(crate) fn usage(cause: impl std::fmt::Display) -> Self {
        Self::Usage(cause.to_string())
    }
}
