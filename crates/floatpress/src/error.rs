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
    /// The data is not a floatpress file.
    #[error("not a floatpress file")]
    Foreign,
    /// The data ends early.
    #[error("the file is cut short")]
    Truncated,
    /// The input's size is not that of the shape given for it.
    #[error("the data does not fit the shape: {0}")]
    Shape(String),
    /// The work needs more memory or output than is allowed, or than there is.
    #[error("{0}")]
    Limit(String),
    /// A progress callback asked to stop.
    #[error("cancelled")]
    Cancelled,
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

impl From<floatpress_container::Error> for Error {
    fn from(error: floatpress_container::Error) -> Self {
        use floatpress_container::Error as Cause;
        match error {
            Cause::Foreign => Self::Foreign,
            Cause::Truncated => Self::Truncated,
            Cause::Unsupported(what) => Self::Unsupported(what),
            Cause::Invalid(cause) => Self::usage(cause),
            Cause::Io(error) => Self::Io(error),
            other => Self::damaged(other),
        }
    }
}

impl From<floatpress_codec::Error> for Error {
    fn from(error: floatpress_codec::Error) -> Self {
        use floatpress_codec::Error as Cause;
        match error {
            Cause::Damaged(cause) => Self::Damaged(cause),
            Cause::Unsupported(what) => Self::Unsupported(what),
            Cause::Usage(cause) => Self::Usage(cause),
            Cause::Limit(cause) => Self::Limit(cause),
        }
    }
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
