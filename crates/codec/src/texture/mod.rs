//! GPU texture blocks, split into planes that are coded as chunks of their own, or predicted.

pub mod fields;
pub mod halves;
pub mod modes;
pub mod planes;
mod surface;

pub use surface::Surface;

use crate::nested::Decode;
use crate::wire::Input;
use crate::{ChunkSpec, Result};
use floatpress_simd::Buffer;
use floatpress_texture::Format;

#[derive(Default)]
pub(crate) struct Reader {
    split: Buffer,
}

impl Reader {
    pub fn read(
        &mut self,
        inner: &mut dyn Decode,
        body: &[u8],
        spec: ChunkSpec,
        out: &mut [u8],
    ) -> Result<()> {
        let mut input = Input::new(body);
        let surface = Surface::read(&mut input, spec)?;
        match surface.format {
            Format::Bc6h | Format::Bc7 => {
                modes::read(inner, &mut input, surface, &mut self.split, out)?
            }
            _ => fields::read(inner, &mut input, surface, &mut self.split, out)?,
        }
        input.finish()
    }
}

pub(crate) fn describe(body: &[u8], spec: ChunkSpec) -> Result<String> {
    let surface = Surface::read(&mut Input::new(body), spec)?;
    let suffix = if surface.format == Format::Bc6h { "h" } else { "" };
    Ok(format!("bc{}{suffix} planes", surface.format.number()))
}
