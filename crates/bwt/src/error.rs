/// The result of a call into this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a block could not be transformed, encoded or decoded.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The block is longer than [`MAX_BLOCK_LEN`](crate::MAX_BLOCK_LEN).
    #[error("a BWT block of {0} bytes is over the limit of 1 GiB")]
    TooLong(usize),
    /// There is no key, or one that names no row of the block.
    #[error("a BWT key is missing or out of range")]
    BadKey,
    /// The encoded block is damaged.
    #[error("{0}")]
    Damaged(&'static str),
    /// The encoded block has flags that this version does not know.
    #[error("BWT flags {0:#04x} are unknown")]
    UnknownFlags(u8),
    /// The system refused the working memory.
    #[error("not enough memory for a BWT block")]
    OutOfMemory,
}
