//! What the peer programs share. Each is run as `PROGRAM PEER TYPE [LENGTH]...` with the data on
//! standard input, and prints the packed bytes, the encode seconds and the decode seconds, or `-`
//! for each that does not apply. The lengths cut the data into chunks that are coded alone.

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
    /// The bytes of each chunk.
    pub lengths: Vec<usize>,
}

impl Request {
    /// Reads the arguments and standard input.
    pub fn read() -> Self {
        let mut args = std::env::args().skip(1);
        let mut next = || args.next().expect("usage: PROGRAM PEER TYPE [LENGTH]... < DATA");
        let (peer, element, mut data) = (next(), next(), Vec::new());
        std::io::stdin().read_to_end(&mut data).expect("reading the data");
        let mut lengths: Vec<usize> =
            args.map(|length| length.parse().expect("a length")).collect();
        if lengths.is_empty() {
            lengths.push(data.len());
        }
        Self { peer, element, data, lengths }
    }

    /// Bytes per element.
    pub fn element_size(&self) -> usize {
        let bits = self.element.trim_start_matches(char::is_alphabetic);
        bits.parse::<usize>().expect("a type such as f32") / 8
    }
}

/// Times a codec on reused buffers, a chunk at a time, checks its round trip and prints the result.
/// The buffers of elements are aligned for any type.
pub fn round_trip(
    data: &[u8],
    lengths: &[usize],
    mut encode: impl FnMut(&[u8], &mut [u8]) -> usize,
    mut decode: impl FnMut(&[u8], &mut [u8]),
) {
    let words = |len: usize| vec![1u64; len.div_ceil(8)];
    let (mut rest, mut chunks, mut packed, mut restored) =
        (data, Vec::new(), Vec::new(), Vec::new());
    for &len in lengths {
        let mut chunk = words(len);
        bytemuck::cast_slice_mut(&mut chunk)[..len]
            .copy_from_slice(rest.split_off(..len).expect("a chunk"));
        chunks.push(chunk);
        packed.push((vec![1; len + len / 8 + (1 << 16)], 0));
        restored.push(words(len));
    }
    let chunks: Vec<&[u8]> = chunks
        .iter()
        .zip(lengths)
        .map(|(chunk, &len)| &bytemuck::cast_slice(chunk)[..len])
        .collect();
    let mut restored: Vec<&mut [u8]> = restored
        .iter_mut()
        .zip(lengths)
        .map(|(chunk, &len)| &mut bytemuck::cast_slice_mut(chunk)[..len])
        .collect();
    let encode_seconds = best_seconds(|| {
        chunks.iter().zip(&mut packed).for_each(|(chunk, (out, size))| *size = encode(chunk, out));
    });
    let decode_seconds = best_seconds(|| {
        packed
            .iter()
            .zip(&mut restored)
            .for_each(|((packed, size), out)| decode(&packed[..*size], out));
    });
    assert!(restored == chunks, "the round trip changed the data");
    println!(
        "{} {encode_seconds} {decode_seconds}",
        packed.iter().map(|(_, size)| size).sum::<usize>()
    );
}
