//! Compresses samples from a reader of unknown length into a file, and streams them back. Neither
//! direction holds more than a few chunks in memory.
//!
//! `cargo run --release -p floatpress --example stream`

use floatpress::{Decoder, ElementType, Encoder, Raw};
use std::io::Seek;

fn main() -> floatpress::Result<()> {
    // Anything that implements `Read` would do, such as standard input or a socket.
    let tone = |at: i32| (9000.0 * (f64::from(at) / 20.0).sin()) as i16;
    let recording: Vec<u8> = (0..3_000_000).flat_map(|at| tone(at).to_le_bytes()).collect();

    // Data with no header needs its type. For a .npy or .wav file, pass `None`.
    let raw = Raw::new(ElementType::I16).name("tone");
    let mut file = tempfile::tempfile()?;
    Encoder::default().encode_stream(recording.as_slice(), Some(&raw), &mut file)?;
    println!("{} bytes became {}", recording.len(), file.stream_position()?);

    file.rewind()?;
    let mut restored = Vec::new();
    Decoder::new().decode_stream(file, &mut restored)?;
    assert!(restored == recording);
    Ok(())
}
