//! The memory and the output that a caller allows.

use crate::{Error, Result};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Limits {
    pub memory: Option<u64>,
    pub output: Option<u64>,
}

impl Limits {
    pub fn check_memory(self, needed: u64) -> Result<()> {
        match self.memory {
            Some(most) if needed > most => Err(Error::Limit(format!(
                "it needs {needed} bytes of memory, and {most} are allowed"
            ))),
            _ => Ok(()),
        }
    }

    pub fn check_output(self, bytes: u64) -> Result<()> {
        match self.output {
            Some(most) if bytes > most => {
                Err(Error::Limit(format!("the data is larger than the {most} bytes allowed")))
            }
            _ => Ok(()),
        }
    }
}
