//! No input makes a decoder panic. A fuzzing build does not compare checksums.
#![no_main]

use floatpress::container::Writer;
use floatpress::{Archive, Decoder, ElementType::*, Section};
use std::io::{Cursor, sink};

fn decode(file: &[u8]) {
    let _ = Decoder::new()
        .threads(1)
        .max_output(1 << 22)
        .max_memory(1 << 22)
        .decode_stream(file, sink());
    if let Ok(mut archive) = Archive::open(Cursor::new(file)) {
        let _ = archive.chunks(0);
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    decode(input);

    // The same bytes as the payload of a sound container, to reach the pipelines at once.
    let Some((&[element, height, width], payload)) = input.split_first_chunk() else { return };
    let element = [U8, I16, F32, F64][usize::from(element) % 4];
    let shape = [u64::from(height) + 1, u64::from(width) + 1];
    let mut writer = Writer::new(Vec::new()).unwrap();
    writer.begin(&Section::array("", element, &shape, &shape)).unwrap();
    if writer.chunk(shape[0] * shape[1], payload).is_ok() {
        decode(&writer.finish().unwrap());
    }
});
