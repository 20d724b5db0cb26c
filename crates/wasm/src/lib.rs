//! The WebAssembly module inside the npm package; `npm/engine.js` is its other half.
//!
//! The module's memory is at most 4 GiB and never shrinks, so neither the file nor the result is
//! kept in it. It asks JavaScript for the bytes that it needs, and hands over each row of chunks
//! as soon as that is decoded. Lengths and offsets cross as `f64`, since they may exceed 32 bits.
#![cfg(any(target_arch = "wasm32", clippy))]
#![expect(unsafe_code)]

mod host;

use floatpress::{Archive, Decoder, Error, Region, Result, Section};
use host::{Input, Output, reply};
use std::cell::RefCell;
use std::io::ErrorKind;

/// Up to this size, no count of a chunk's bits or scratch space exceeds 32 bits. Chunks are of
/// 4 MiB unless the writer asks for more.
const MOST_CHUNK_BYTES: u64 = 256 << 20;

thread_local! {
    /// Keeps its scratch space from one call to the next.
    static DECODER: RefCell<Decoder> = RefCell::new(decoder());
}

fn decoder() -> Decoder {
    Decoder::new().threads(1)
}

/// Makes a panic reply with its message before it traps.
#[unsafe(no_mangle)]
pub extern "C" fn start() {
    std::panic::set_hook(Box::new(|panic| reply(&format!("internal\n{panic}"))));
}

/// Replies three times for each section of the input: its name, its type's name, and its fields.
#[unsafe(no_mangle)]
pub extern "C" fn list(input_len: f64) -> bool {
    report(|| {
        for section in Archive::open(Input::new(input_len))?.sections() {
            reply(&section.name);
            reply(&section.type_name);
            reply(&fields(section));
        }
        Ok(())
    })
}

/// Writes the elements of one section, little-endian and at their full width.
#[unsafe(no_mangle)]
pub extern "C" fn read(input_len: f64, section: usize) -> bool {
    report(|| {
        let mut archive = Archive::with_decoder(Input::new(input_len), decoder())?;
        check_chunks(archive.section(section)?)?;
        let region = Region::whole(&archive.section(section)?.shape);
        archive.read_to(section, &region, Output).map(drop)
    })
}

/// Writes the file or array that was compressed, as it was.
#[unsafe(no_mangle)]
pub extern "C" fn restore(input_len: f64) -> bool {
    report(|| {
        Archive::open(Input::new(input_len))?.sections().try_for_each(check_chunks)?;
        let input = Input::new(input_len);
        DECODER.with_borrow_mut(|decoder| decoder.decode_stream(input, Output)).map(drop)
    })
}

fn check_chunks(section: &Section) -> Result<()> {
    let lengths =
        section.shape.iter().zip(&section.chunk_shape).map(|(&len, &chunk)| len.min(chunk));
    match lengths.fold(section.element.size() as u64, u64::saturating_mul) {
        ..=MOST_CHUNK_BYTES => Ok(()),
        bytes => Err(Error::Limit(format!(
            "a chunk has {bytes} bytes, and WebAssembly can decode up to {MOST_CHUNK_BYTES}"
        ))),
    }
}

/// A JSON object. `isAsStored` says that restoring the section gives what reading it would.
fn fields(section: &Section) -> String {
    let Section { element, shape, plain_bytes, big_endian, packed_24, cut_at, .. } = section;
    let axes = section.source_axes(&Vec::from_iter(0..shape.len()));
    let (bytes, is_lossy) = (section.source_bytes(), !section.loss.is_empty());
    let is_as_stored = !big_endian && !packed_24 && cut_at.is_none();
    format!(
        r#"{{"element":"{element}","storedShape":{shape:?},"axes":{axes:?},"isArray":{},"isLossy":{is_lossy},"sourceBytes":{bytes},"isAsStored":{is_as_stored}}}"#,
        !plain_bytes
    )
}

/// Whether `work` succeeds. If not, the last reply is the error's code, a line break and its message.
fn report(work: impl FnOnce() -> Result<()>) -> bool {
    let error = match work() {
        Ok(()) => return true,
        Err(Error::Io(cause)) if cause.kind() == ErrorKind::StorageFull => {
            Error::Damaged("it is longer than its index says".into())
        }
        // The host's input and output fail in no other way, so a buffer could not grow.
        Err(Error::Io(cause)) => Error::Limit(cause.to_string()),
        Err(error) => error,
    };
    let code = match error {
        Error::Damaged(_) | Error::Truncated | Error::Foreign => "damaged",
        Error::Unsupported(_) => "unsupported",
        Error::Usage(_) | Error::Shape(_) => "usage",
        Error::Limit(_) => "limit",
        _ => "internal",
    };
    reply(&format!("{code}\n{error}"));
    false
}
