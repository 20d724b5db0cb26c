//! The library's decoder on any bytes.

use super::tiers::on_every_tier;
use crate::case::{ELEMENTS, pick};
use crate::reference;
use crate::wrap::{LARGEST, wrap};
use floatpress::{Archive, Decoder, Region, Section};
use std::io::Cursor;

fn limited() -> Decoder {
    Decoder::new().threads(1).max_output(LARGEST).max_memory(64 << 20)
}

fn decoded(file: &[u8]) -> Option<Vec<u8>> {
    let mut out = Vec::new();
    limited().decode_stream(file, &mut out).ok().map(|_| out)
}

fn compare_with_reference(file: &[u8], source: &[u8]) {
    let decoded = reference::decode_if_specified(file);
    assert!(decoded.is_none_or(|decoded| decoded.source == source), "the decoders disagree");
}

/// No file makes a reader panic, and one that is read in one pass can be read by its index too.
pub fn container(file: &[u8]) {
    let file = &reference::with_checksums(file);
    let streamed = decoded(file);
    let _ = limited().decode::<f32>(file);
    if let Some(streamed) = &streamed {
        let mut out = vec![0xAA; streamed.len()];
        limited().decode_into(file, &mut out).unwrap();
        assert!(out == *streamed);
        compare_with_reference(file, &out);
    }
    let Ok(mut archive) = Archive::with_decoder(Cursor::new(file), limited()) else {
        return assert!(streamed.is_none(), "only the index is refused");
    };
    let sections: Vec<Section> = archive.sections().cloned().collect();
    for (number, section) in sections.iter().enumerate().take(8) {
        let start: Vec<u64> = section.shape.iter().map(|len| len / 3).collect();
        let region =
            Region { start, shape: section.shape.iter().map(|len| len.div_ceil(2)).collect() };
        let _ = (archive.chunks(number), archive.read(number, &region));
    }
    if sections.iter().map(Section::source_bytes).fold(0, u64::saturating_add) <= LARGEST {
        let is_sound = archive.verify().is_ok_and(|damage| damage.is_empty());
        assert!(is_sound || streamed.is_none(), "only the stream is accepted");
    }
}

/// A type, three axes and a payload. No payload makes a pipeline panic, the tiers agree on it, and
/// if it is accepted then the reference decoder gives the same.
pub fn payload(input: &[u8]) {
    let Some((&[element, first, high, height, width], payload)) = input.split_first_chunk() else {
        return;
    };
    let inner = [height, width].into_iter().filter(|&len| len > 0).map(u64::from);
    let shape: Vec<u64> =
        [u16::from_le_bytes([first, high]).into()].into_iter().chain(inner).collect();
    let Some(file) = wrap(pick(&ELEMENTS, element), &shape, payload) else { return };
    let _ = Archive::open(Cursor::new(&file)).unwrap().chunks(0);
    let mut decoder = limited();
    let size = shape.iter().product::<u64>() as usize * pick(&ELEMENTS, element).size();
    let out = on_every_tier(|filler| {
        let mut out = vec![filler; size];
        decoder.decode_into(&file, &mut out).ok().map(|()| out)
    });
    if let Some(out) = out {
        compare_with_reference(&file, &out);
    }
}
