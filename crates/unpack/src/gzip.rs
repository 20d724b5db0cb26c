//! gzip (RFC 1952).

use crate::streams::{Input, Output, refusal};
use flate2::bufread::GzDecoder;
use std::io::{self, BufRead, Read, Seek};

const FIRST_BYTE: u8 = 0x1F;

/// Writes the content of every member. The decoder compares each with its CRC and length.
pub(crate) fn unpack(input: &mut Input, output: &mut Output) -> io::Result<()> {
    input.rewind()?;
    loop {
        io::copy(&mut GzDecoder::new(&mut *input), output)?;
        // One byte tells another member from padding, and the decoder checks the rest.
        if input.fill_buf()?.first() != Some(&FIRST_BYTE) {
            break;
        }
    }
    // Zeros fill up the last block of a tape. Anything else would be lost.
    for byte in input.bytes() {
        if byte? != 0 {
            return Err(refusal("other data follows its end"));
        }
    }
    Ok(())
}
