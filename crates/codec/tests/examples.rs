//! The examples of the specification, and what it reserves.

use floatpress_codec::lossy::doubles;
use floatpress_codec::{Chunk, ChunkSpec, Decoder, Error, Result, wavelet};
use floatpress_container::ElementType::{self, F32, I16, U8, U32};
use floatpress_simd::Tier;

fn decoded(payload: &[u8], shape: &[usize]) -> Result<Vec<u8>> {
    let spec = ChunkSpec { element: U8, shape };
    let mut out = vec![0xAA; spec.count()];
    Decoder::default().decode(payload, spec, &mut out).map(|()| out)
}

fn decodes_to(hex: &str, element: ElementType, values: &[f64]) {
    let payload: Vec<u8> =
        hex.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect();
    let mut wanted = vec![0; values.len() * element.size()];
    doubles::store(element, values, 0, &mut wanted);
    for tier in Tier::available() {
        let (mut out, spec) =
            (vec![1; wanted.len()], ChunkSpec { element, shape: &[values.len()] });
        tier.scope(|| Decoder::default().decode(&payload, spec, &mut out)).unwrap();
        assert_eq!(out, wanted, "{hex}");
    }
}

#[test]
fn lossy_forms() {
    let steps = "09 00 06  00 00 00 00 00 00 E0 3F  04 05 00 03 FF D8 03  4F 00 00 C0 7F
                 01  09 00 03 00 00 00 01 00 00 00  05 00 00 00 80 3E";
    decodes_to(steps, F32, &[1.5, -0.5, f64::NAN, 0.25]);
    let octaves = "09 01 FD 07 00  00 00 00 00 00 00 E0 3F  04 05 00 00 04 FB 06";
    decodes_to(octaves, F32, &[0.0, 1.0, -12.0 / 8.5, 2.0]);
    let shifted = "09 00 10  00 00 00 00 00 00 00 40  00 00 00 3E 00 00 80 3E  04 04 00 00 01 FE";
    decodes_to(shifted, F32, &[0.25, 1.75, -3.25]);
    let subbands = "09 00 01  02 01 04  09 00 00 40 10 40 20 40 F0 3F  08 05 00 C8 78 11 0A
                    00 00 00 00 00 00 08 40  00 06 00 00 00 00 01 00";
    decodes_to(subbands, I16, &[52.0, 56.0, 31.0, 34.0, 32.0]);
    let in_box = "09 02 02 01  00 00 00 00 00 00 F0 BF  00 00 00 00 00 00 14 40  00 04 00 00 01 03";
    decodes_to(in_box, F32, &[-1.0, 1.0, 5.0]);
    decodes_to("09 03 03 00 00 3E", F32, &[1.5]);
    decodes_to("09 04 03 26 06 0D 00 18 00 00 00 F8 FF FF FF 00 00 00 00", F32, &[1.5, -0.5, 0.0]);
}

#[test]
fn a_reserved_lossy_form_asks_for_an_upgrade() {
    let spec = ChunkSpec { element: F32, shape: &[8] };
    for payload in [&[9, 255][..], &[9, 0, 128], &[9, 4, 4, 0], &[9, 4, 0, 0, 12]] {
        let result = Decoder::default().decode(payload, spec, &mut [0; 32]);
        assert!(matches!(result, Err(Error::Unsupported(_))), "{payload:?}");
    }
}

#[test]
fn ibm_floats() {
    let patterns = [0xC276_A000u32, 0x4600_0003].map(f64::from);
    decodes_to("18 03 00 00 47 00 00 40 ED C2 00 00 40 40", U32, &patterns);
}

#[test]
fn bc6h_blocks() {
    let stored = |bytes: &[u8]| [&[2 * bytes.len() as u8 + 2, 0], bytes].concat();
    let (start, zeros) = ([7, 6, 11, 3, 2, 0, 0, 0, 0, 1, 0, 0, 0, 0], stored(&[0, 0]));
    let columns = [stored(&[20, 2]), zeros.clone(), stored(&[2, 0]), zeros.repeat(9)].concat();
    let payload = [&start[..], &zeros, &columns, &stored(&[0; 16])].concat();
    let block = |[green, red]: [u128; 2]| 3 | red << 5 | green << 15 | red << 35 | green << 45;
    let blocks = [[10, 11], [11, 12]].map(block).map(u128::to_le_bytes);
    assert_eq!(decoded(&payload, &[2, 16]).unwrap(), blocks.as_flattened());
}

#[test]
fn parts() {
    let mut payload = [8, 0, 1, 1, 2, 0, 0x41, 1, 2, 1, 2, 5, 0, 1, 0, 2, 0];
    assert_eq!(decoded(&payload, &[5]).unwrap(), [0x41, 1, 0, 2, 0]);
    assert!(decoded(&payload, &[4]).is_err() && decoded(&payload, &[6]).is_err());
    for at in 1..payload.len() {
        assert!(decoded(&payload[..at], &[5]).is_err());
        payload[at] ^= 0x10;
        assert_eq!(decoded(&payload, &[5]).is_ok(), matches!(at, 6 | 13..), "{at}");
        payload[at] ^= 0x10;
    }
}

#[test]
fn wavelets() {
    let (values, mut payload): ([i16; 8], _) = ([10, 13, 16, 19, 22, 25, 28, 100], Vec::new());
    let chunk = Chunk::array(bytemuck::cast_slice(&values), I16, &[8]);
    wavelet::traces::write(&mut Default::default(), chunk, &mut payload);
    assert_eq!(payload, [5, 0, 8, 1, 0x26, 0x24, 0x00, 0x30, 0x00, 0x7E, 0x06, 0x80, 0x90]);
    let payload = [6, 20, 2, 2, 1, 2, 1, 2, 0, 5, 2, 0, 3, 2, 0, 6, 2, 0, 2];
    assert_eq!(decoded(&payload, &[2, 2]).unwrap(), [10, 12, 15, 19]);
}

#[test]
fn bc1() {
    let stored = |bytes: [u8; 4]| bytes.map(|byte| [4, 0, byte]).concat();
    let payload = [&[7, 1, 4][..], &stored([0x18, 0x20, 0x02, 0]), &[3], &stored([0xE4, 0, 1, 0])];
    let block = [0x83, 0x10, 0xFF, 0x07, 0x78, 0x78, 0x7A, 0x7A];
    assert_eq!(decoded(&payload.concat(), &[1, 1, 8]).unwrap(), block);
}

#[test]
fn every_form_of_every_field_is_read_or_refused() {
    for form in 0..8 {
        // BC3's levels, their indices, colours and their indices, with planes that hold zeros.
        for (field, forms) in
            [&[0, 3][..], &[0, 1], &[0, 1, 2, 3, 4, 5], &[0, 3, 4, 5, 6]].into_iter().enumerate()
        {
            let mut payload = vec![7, 3];
            for (at, bytes) in [2, 6, 4, 4].into_iter().enumerate() {
                payload.push(if at == field { form } else { 0 });
                let planes = match (at == field).then_some((field, form)) {
                    // Fine bits follow a field of indices, here in form 0.
                    Some((1, 1)) => {
                        payload.extend([0, 3, 0]);
                        1
                    }
                    None | Some((_, ..3) | (3, 5)) => 1,
                    Some(_) => bytes,
                };
                payload.extend([3, 0].repeat(planes));
            }
            let expected = forms.contains(&form).then(|| vec![0; 32]);
            assert_eq!(decoded(&payload, &[2, 1, 16]).ok(), expected, "{field} {form}");
        }
    }
}
