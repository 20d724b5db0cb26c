#![doc = include_str!("../README.md")]

mod codec;
mod error;
#[cfg(feature = "forward")]
mod forward;
mod histogram;
mod inverse;
mod pages;
#[cfg(feature = "forward")]
mod suffixes;

#[cfg(feature = "forward")]
pub use codec::Encoder;
pub use codec::{Decoder, Stages};
pub use error::{Error, Result};
#[cfg(feature = "forward")]
pub use forward::Forward;
pub use inverse::{Inverse, Step};

/// The most bytes that a block may hold: 1 GiB.
pub const MAX_BLOCK_LEN: usize = 1 << 30;

fn check_block_len(len: usize) -> Result<()> {
    if len > MAX_BLOCK_LEN { Err(Error::TooLong(len)) } else { Ok(()) }
}
