//! Why a payload cannot be written or read.

use std::fmt::Display;

/// The result of a call into this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a payload cannot be written or read. The facade words each kind for its users.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The payload breaks a rule of the format.
    #[error("{0}")]
    Damaged(String),
    /// The payload names something that is reserved for a later version.
    #[error("{0} is unknown to this version")]
    Unsupported(String),
    /// The request contradicts itself or the data.
    #[error("{0}")]
    Usage(String),
    /// The work needs more memory than is allowed, or than there is.
    #[error("{0}")]
    Limit(String),
}

impl Error {
    #[cold]
    pub(crate) fn damaged(cause: impl Display) -> Self {
        Self::Damaged(cause.to_string())
    }

    #[cold]
    pub(crate) fn unsupported(what: impl Display) -> Self {
        Self::Unsupported(what.to_string())
    }

    /// An [`Error::Usage`] with this cause.
    #[cold]
    pub fn usage(cause: impl Display) -> Self {
        Self::Usage(cause.to_string())
    }
}
