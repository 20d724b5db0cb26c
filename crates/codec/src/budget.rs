//! The memory that decoding a chunk may take.

use crate::{Error, Result};

/// Counts the scratch space that a chunk asks for. A file need not come from our encoder, so its
/// size says little about that.
#[derive(Default)]
pub(crate) struct Budget {
    pub most: Option<u64>,
    pub used: u64,
}

impl Budget {
    pub fn spend(&mut self, bytes: usize) -> Result<()> {
        self.used += bytes as u64;
        match self.most {
            Some(most) if self.used > most => Err(Error::Limit(format!(
                "a chunk needs more than the {most} bytes of memory allowed"
            ))),
            _ => Ok(()),
        }
    }
}
