//! How a pipeline reaches the payloads inside its own, without knowing who codes them.

use crate::budget::Budget;
use crate::wire::{Input, put_block_with};
use crate::{Chunk, ChunkSpec, ElementType, Result};

/// How deep payloads may lie inside one another.
pub const MAX_NESTING: usize = 8;

/// The inner payloads that a description names.
const DESCRIBED: usize = 4;

/// What a pipeline knows of an array that it hands on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Numbers of any kind, like those of a whole chunk.
    Values,
    /// An array that the pipeline made beside its main one.
    Side,
    /// Unsigned codes, whose order means nothing.
    Codes,
    /// Unsigned integers that are folded residuals already.
    Magnitudes,
}

/// Codes the arrays inside a payload.
pub trait Encode {
    /// Appends a payload for `chunk`.
    fn encode(&mut self, chunk: Chunk, role: Role, out: &mut Vec<u8>) -> Result<()>;

    /// Appends a payload for `chunk`, behind its length.
    fn put(&mut self, chunk: Chunk, role: Role, out: &mut Vec<u8>) -> Result<()> {
        put_block_with(out, |out| self.encode(chunk, role, out))
    }

    /// Appends what the format calls a side array.
    fn put_side(&mut self, data: &[u8], element: ElementType, out: &mut Vec<u8>) -> Result<()> {
        self.put(Chunk::array(data, element, &[data.len() / element.size()]), Role::Side, out)
    }
}

impl<F: FnMut(Chunk, Role, &mut Vec<u8>) -> Result<()>> Encode for F {
    fn encode(&mut self, chunk: Chunk, role: Role, out: &mut Vec<u8>) -> Result<()> {
        self(chunk, role, out)
    }
}

/// Decodes the arrays inside a payload.
pub(crate) trait Decode {
    /// Fills `out`, which holds exactly the array's bytes.
    fn decode(&mut self, payload: &[u8], spec: ChunkSpec, out: &mut [u8]) -> Result<()>;

    /// Reads what the format calls a side array.
    fn side(&mut self, input: &mut Input, element: ElementType, out: &mut [u8]) -> Result<()> {
        self.decode(
            input.block()?,
            ChunkSpec { element, shape: &[out.len() / element.size()] },
            out,
        )
    }

    fn budget(&mut self) -> &mut Budget;
}

/// Names the stages of a payload inside another.
pub(crate) type Describe<'a> = &'a dyn Fn(&[u8], ChunkSpec) -> Result<String>;

/// The description of a payload that holds many others.
#[derive(Default)]
pub(crate) struct Listing {
    names: Vec<String>,
    count: usize,
}

impl Listing {
    pub fn add(&mut self, name: impl FnOnce() -> Result<String>) -> Result<()> {
        self.count += 1;
        if self.count <= DESCRIBED {
            self.names.push(name()?);
        }
        Ok(())
    }

    pub fn finish(mut self, pipeline: &str) -> String {
        if self.count > DESCRIBED {
            self.names.push(format!("{} more", self.count - DESCRIBED));
        }
        format!("{pipeline}({})", self.names.join("; "))
    }
}
