//! The codec: LZP, an alphabet for text, the transform, and an arithmetic coder.

#[cfg(feature = "forward")]
mod encoder;
mod fields;
mod lzp;
mod model;
mod order;
mod range;
mod tree;

#[cfg(feature = "forward")]
pub use encoder::Encoder;

use crate::{Error, Inverse, Result, check_block_len};
use fields::take;
use std::fmt;

/// The bits of a block's first byte.
mod flag {
    pub const TRANSFORMED: u8 = 1;
    pub const LZP: u8 = 2;
    pub const TEXT_ORDER: u8 = 4;
}

/// The stages that an encoded block went through. They display as a short line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stages {
    /// Long repeats were removed.
    pub lzp: bool,
    /// Letters were renumbered before the sort.
    pub text_order: bool,
    /// It was transformed and coded, and not just stored.
    pub transformed: bool,
}

impl Stages {
    /// Reads them from the start of a block.
    ///
    /// # Errors
    /// If the block is empty or from a later version.
    pub fn of(mut encoded: &[u8]) -> Result<Self> {
        let [flags] = take(&mut encoded)?;
        if flags & !(flag::TRANSFORMED | flag::LZP | flag::TEXT_ORDER) != 0 {
            return Err(Error::UnknownFlags(flags));
        }
        Ok(Self {
            lzp: flags & flag::LZP != 0,
            text_order: flags & flag::TEXT_ORDER != 0,
            transformed: flags & flag::TRANSFORMED != 0,
        })
    }
}

impl fmt::Display for Stages {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lzp = if self.lzp { "lzp, " } else { "" };
        let order = if self.text_order { "text order, " } else { "" };
        write!(formatter, "{lzp}{order}{}", if self.transformed { "bwt" } else { "store" })
    }
}

/// Decodes blocks, keeping its memory between them.
#[derive(Debug, Default)]
pub struct Decoder {
    inverse: Inverse,
    reduced: Vec<u8>,
}

impl Decoder {
    /// A decoder that works on the caller's thread.
    pub fn new() -> Self {
        Self::default()
    }

    /// A decoder that undoes the transform with `inverse`.
    pub fn with_inverse(inverse: Inverse) -> Self {
        Self { inverse, reduced: Vec::new() }
    }

    /// Fills `block`, which must have the length of the original. The time and memory that this
    /// takes follow that length. There is no checksum, so damage can give wrong bytes.
    ///
    /// # Errors
    /// If `encoded` is found to be damaged, `block` is too long, or memory runs out.
    pub fn decode(&mut self, encoded: &[u8], block: &mut [u8]) -> Result<()> {
        check_block_len(block.len())?;
        let stages = Stages::of(encoded)?;
        let mut input = &encoded[1..];
        if !stages.lzp {
            return restore(&mut self.inverse, stages, input, block);
        }
        let [escape] = take(&mut input)?;
        let len = u32::from_le_bytes(take(&mut input)?) as usize;
        if len > block.len() {
            return Err(WRONG_LENGTH);
        }
        clear_for(&mut self.reduced, len)?;
        self.reduced.resize(len, 0);
        restore(&mut self.inverse, stages, input, &mut self.reduced)?;
        lzp::expand(&self.reduced, escape, block)
    }
}

const WRONG_LENGTH: Error = Error::Damaged("a BWT block has the wrong length");

/// Undoes every stage after LZP.
fn restore(inverse: &mut Inverse, stages: Stages, mut input: &[u8], text: &mut [u8]) -> Result<()> {
    if stages.transformed {
        let [last_key] = take(&mut input)?;
        let keys = (0..=last_key).map(|_| take(&mut input).map(u32::from_le_bytes));
        let keys = keys.collect::<Result<Vec<_>>>()?;
        let tree = tree::Tree::read(&mut input)?;
        if !model::code(range::Reader::new(input), &tree, text).finish() {
            return Err(WRONG_LENGTH);
        }
        inverse.run(text, &keys)?;
    } else if input.len() == text.len() {
        text.copy_from_slice(input);
    } else {
        return Err(WRONG_LENGTH);
    }
    if stages.text_order {
        order::undo(text);
    }
    Ok(())
}

fn clear_for(buffer: &mut Vec<u8>, len: usize) -> Result<()> {
    buffer.clear();
    buffer.try_reserve_exact(len).map_err(|_| Error::OutOfMemory)
}
