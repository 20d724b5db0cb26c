//! What the peer programs share. Each is run as `PROGRAM PEER TYPE` with the data on standard
//! input, and prints the packed bytes, the encode seconds and the decode seconds, or `-` for each
//! that does not apply.

use std::io::Read;

#[path = "../../src/timing.rs"]
mod timing;
pub use timing::best_seconds;

/// What xtask asks for.
pub struct Request {
    /// The peer's name in the results.
    pub peer: String,
    /// The element type, such as `f32`.
    pub element: String,
    /// Little-endian elements.
    pub data: Vec<u8>,
}

impl Request {
    /// Reads the arguments and standard input.
    pub fn read() -> Self {
        let mut args = std::env::args().skip(1);
        let mut next = || args.next().expect("usage: PROGRAM PEER TYPE < DATA");
        let (peer, element, mut data) = (next(), next(), Vec::new());
        std::io::stdin().read_to_end(&mut data).expect("reading the data");
        Self { peer, element, data }
    }

    /// Bytes per element.
    pub fn element_size(&self) -> usize {
        let bits = self.element.trim_start_matches(char::is_alphabetic);
        bits.parse::<usize>().expect("a type such as f32") / 8
    }
}

/// Times a codec on reused buffers, checks its round trip and prints the result.
pub fn round_trip(
    data: &[u8],
    mut encode: impl FnMut(&mut [u8]) -> usize,
    mut decode: impl FnMut(&[u8], &mut [u8]),
) {
    let mut packed = vec![1; data.len() + data.len() / 8 + (1 << 16)];
    let mut size = 0;
    let encode_seconds = best_seconds(|| size = encode(&mut packed));
    // Words, so that a codec may view the buffer as any element type.
    let mut words = vec![1u64; data.len().div_ceil(8)];
    let restored = &mut bytemuck::cast_slice_mut(&mut words)[..data.len()];
    let decode_seconds = best_seconds(|| decode(&packed[..size], restored));
    assert!(restored == data, "the round trip changed the data");
    println!("{size} {encode_seconds} {decode_seconds}");
}
