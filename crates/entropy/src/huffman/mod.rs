//! Huffman codes that need no tables and no lanes, so that a few hundred values decode as fast as
//! a million.
//!
//! A value is its low bits, which are stored as they are, and a *symbol* for the rest. The number
//! of low bits may follow the size of the values, 16 at a time. Symbols are stored as a wavelet
//! tree: each fork of the code has one bit for every symbol that passes through it. Decoding
//! merges the two branches of each fork with byte shuffles, 32 symbols at a time.
//!
//! ```
//! use floatpress_entropy::huffman::{Decoder, Encoder};
//!
//! let values: Vec<u32> = (1..1000u32).map(|i| i.trailing_zeros()).collect();
//! let mut coded = Vec::new();
//! Encoder::default().encode(&values, &mut coded);
//! assert!(coded.len() < 270);
//!
//! let mut back = vec![0u32; values.len()];
//! assert_eq!(Decoder::default().decode(&coded, &mut back)?, coded.len());
//! assert_eq!(back, values);
//! # Ok::<(), floatpress_entropy::Error>(())
//! ```

mod choose;
mod code;
mod decoder;
mod encoder;
mod forks;
mod groups;
mod run;
mod tally;

pub use decoder::Decoder;
pub use encoder::Encoder;
pub use run::RUN;
