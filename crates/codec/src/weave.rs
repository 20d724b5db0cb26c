//! Takes the bands of interleaved groups apart, and puts them back in the order of the source.

use crate::{Result, memory};
use floatpress_container::Band;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, Write};

/// The bands that are still to be woven, each with its offset in the output.
pub type Bands = RefCell<VecDeque<(u64, Band)>>;

/// The bytes of a band with each member's share after the other, given those of the source.
pub fn parted(band: &Band, woven: &[u8]) -> Result<Vec<u8>> {
    let mut parted = memory::zeroed(band.bytes())?;
    band.part(woven, &mut parted);
    Ok(parted)
}

/// Weaves the bands of an output that is complete.
pub fn in_place(bands: Bands, out: &mut [u8]) -> Result<()> {
    let mut buffer = Vec::new();
    for (offset, band) in bands.into_inner() {
        let place = &mut out[offset as usize..][..band.bytes() as usize];
        let parted = memory::resize(&mut buffer, band.bytes())?;
        parted.copy_from_slice(place);
        band.weave(parted, place);
    }
    Ok(())
}

/// Passes bytes on, but holds those of a band back until it has them all. A band must be listed
/// before its first byte comes.
pub struct Weaver<'a> {
    out: &'a mut dyn Write,
    bands: &'a Bands,
    position: u64,
    parted: Vec<u8>,
    woven: Vec<u8>,
}

impl<'a> Weaver<'a> {
    /// Writes to `out`.
    pub fn new(out: &'a mut dyn Write, bands: &'a Bands) -> Self {
        Self { out, bands, position: 0, parted: Vec::new(), woven: Vec::new() }
    }
}

impl Write for Weaver<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut bands = self.bands.borrow_mut();
        let up_to = |end: u64| &bytes[..(end - self.position).min(bytes.len() as u64) as usize];
        let count = match bands.front() {
            None => self.out.write(bytes)?,
            Some(&(start, _)) if start > self.position => self.out.write(up_to(start))?,
            Some((start, band)) => {
                let (len, taken) = (band.bytes(), up_to(start + band.bytes()));
                self.parted.try_reserve(taken.len())?;
                self.parted.extend_from_slice(taken);
                if self.parted.len() as u64 == len {
                    let woven = memory::resize(&mut self.woven, len).map_err(io::Error::other)?;
                    band.weave(&self.parted, woven);
                    self.out.write_all(woven)?;
                    self.parted.clear();
                    bands.pop_front();
                }
                taken.len()
            }
        };
        self.position += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
