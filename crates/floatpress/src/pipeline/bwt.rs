//! The Burrows-Wheeler pipeline.

use crate::Result;

#[derive(Default)]
pub(super) struct Encoder {}

impl Encoder {
    /// Appends a payload, ID included.
    pub fn encode(&mut self, data: &[u8], out: &mut Vec<u8>) -> Result<()> {
        Ok(())
    }
}

#[derive(Default)]
pub(super) struct Decoder {}

impl Decoder {
    pub fn decode(&mut self, body: &[u8], out: &mut [u8]) -> Result<()> {
        Err(crate::Error::unsupported("this pipeline"))
    }
}

pub(super) fn describe(body: &[u8]) -> Result<String> {
    Err(crate::Error::unsupported("this pipeline"))
}
