//! What JavaScript provides: the input, a place for the output, and an ear for replies.

use std::io::{self, Read, Seek, SeekFrom, Write};

// Contract: each touches only the `len` bytes at `bytes`, keeps no hold on them, and neither throws
// nor calls back into the module.
#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Copies the input from `offset` on, which lies inside it.
    fn read_input(offset: f64, bytes: *mut u8, len: usize);
    /// Appends to the output, and returns whether it had the room.
    fn write_output(bytes: *const u8, len: usize) -> bool;
    /// Takes UTF-8.
    fn take_reply(bytes: *const u8, len: usize);
}

pub(crate) fn reply(text: &str) {
    // SAFETY: the host reads just this slice.
    unsafe { take_reply(text.as_ptr(), text.len()) }
}

/// The compressed bytes of the present call.
pub(crate) struct Input {
    len: u64,
    position: u64,
}

impl Input {
    pub(crate) fn new(len: f64) -> Self {
        Self { len: len as u64, position: 0 }
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.len.saturating_sub(self.position).min(buffer.len() as u64);
        // SAFETY: the host writes just the start of this slice.
        unsafe { read_input(self.position as f64, buffer.as_mut_ptr(), len as usize) };
        self.position += len;
        Ok(len as usize)
    }
}

impl Seek for Input {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(offset) => self.len.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// The result of the present call.
pub(crate) struct Output;

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // SAFETY: the host reads just this slice.
        match unsafe { write_output(bytes.as_ptr(), bytes.len()) } {
            true => Ok(bytes.len()),
            false => Err(io::ErrorKind::StorageFull.into()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
