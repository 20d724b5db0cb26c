//! The payloads that the specification gives as examples, and their like.

use crate::wrap;
use floatpress::ElementType::{self, *};

/// The type, the shape, the payload and the bytes that it decodes to.
const EXAMPLES: &[(ElementType, &[u64], &str, &str)] = &[
    (I32, &[2], "0C 01 00 00 FE FF FF", "01000000 FEFFFFFF"),
    (U8, &[2, 3], "0B 00 01 03 00 41 42 81 01 05 00 01 02 03 04", "41 02 01 42 04 03"),
    (U16, &[3], "01 04 01 03 00 85 81 7E 01 80", "0500 0600 0400"),
    (
        F32,
        &[1, 7],
        "03 20 00 00 00 80 3F 01 80 80 80 80 04 80 80 80 02 04 02 10 80 FF 01 03 02 F4 04
         14 00 00 00 00 00 00 D0 3F 12 02 00 01 05 01 05 00 00 00 E0 40 00
         23 00 00 01 09 00 00 00 00 00 01 00 00 00 05 00 00 00 C0 7F
         00 00 00 00 00 00 00 00 00 00 00 00 00",
        "0000803F 00008040 0000C03F C3F54840 01001040 0000E040 0000C07F",
    ),
    (U16, &[3], "03 10 01 00 01 00 00 01 05 D4 04 00 00 00 00 00 00 00 00", "0A00 0D00 0C00"),
    (
        I16,
        &[6],
        "02 10 01 00 01 00 03 02 10 01 01 00 20 00 0B 02 1C 88 07 18 00 07 06 80 00 20",
        "0100 0100 0100 0100 0200 0000",
    ),
    (U16, &[5], "0D 10 01 00 01 00 00 04 14 06 E4 9A 12", "0A00 0D00 0A00 0C00 0F00"),
    (U8, &[5], "08 00 01 01 02 00 41 01 02 01 02 05 00 01 00 02 00", "41 01 00 02 00"),
    (
        I16,
        &[8],
        "05 00 08 01 26 24 00 30 00 7E 06 80 90",
        "0A00 0D00 1000 1300 1600 1900 1C00 6400",
    ),
    (F32, &[3], "09 04 03 26 06 0D 00 18000000 F8FFFFFF 00000000", "0000C03F 000000BF 00000000"),
    (F16, &[3], "09 04 00 00 05 07 00 003C 00C4 0080", "003C 00BC 007E"),
    (U8, &[2, 2], "06 14 02 02 01 02 01 02 00 05 02 00 03 02 00 06 02 00 02", "0A 0C 0F 13"),
    (
        U8,
        &[1, 1, 8],
        "07 01 04 04 00 18 04 00 20 04 00 02 04 00 00 03 04 00 E4 04 00 00 04 00 01 04 00 00",
        "83 10 FF 07 78 78 7A 7A",
    ),
    (
        F32,
        &[4],
        "09 00 06 00 00 00 00 00 00 E0 3F 04 05 00 03 FF D8 03 4F 00 00 C0 7F
         01 09 00 03 00 00 00 01 00 00 00 05 00 00 00 80 3E",
        "0000C03F 000000BF 0000C07F 0000803E",
    ),
    (
        I16,
        &[5],
        "09 00 01 02 01 04 09 00 00 40 10 40 20 40 F0 3F 08 05 00 C8 78 11 0A
         00 00 00 00 00 00 08 40 00 06 00 00 00 00 01 00",
        "3400 3800 1F00 2200 2000",
    ),
    (
        I16,
        &[4],
        "09 05 08 9C FF 64 00 00 00 F0 3F 00 00 00 40 0A 04 11 00 14000000 14000000 00000000 00000000",
        "1100 1100 1100 1100",
    ),
];

fn bytes(hex: &str) -> Vec<u8> {
    let digits: Vec<u32> = hex.chars().filter_map(|digit| digit.to_digit(16)).collect();
    digits.chunks(2).map(|pair| (16 * pair[0] + pair[1]) as u8).collect()
}

/// Each example in a file of its own, with its source.
pub fn examples() -> Vec<(Vec<u8>, Vec<u8>)> {
    let example = |&(element, shape, payload, source): &(_, &[u64], &str, &str)| {
        (wrap(element, shape, &bytes(payload)).unwrap(), bytes(source))
    };
    let rows = two_turns(U16, 16_384, "0D 10 01 00 01 00 01 00 01 00 00 04 02 04 04");
    let lanes = two_turns(U64, 512, "0E 40 01 00 01 00 01 00 01 00 81 04 01 00 00 02 00 04");
    let narrow = two_turns(U32, 512, "0E 20 01 00 01 00 01 00 01 00 81 04 01 00 00 02 00 04");
    EXAMPLES.iter().map(example).chain([rows, lanes, narrow]).collect()
}

/// Records of 1 and 2 that fill a `turn` of Huffman runs, and one more of 2 and 2. The encoder takes
/// several turns only on noise, which would make a large golden file.
fn two_turns(element: ElementType, turn: usize, header: &str) -> (Vec<u8>, Vec<u8>) {
    let payload = [bytes(header), bytes("00 00 02 48 06 00")].concat();
    let values = [[1, 2].repeat(turn), vec![2u64, 2]].concat();
    let source =
        values.iter().flat_map(|value| value.to_le_bytes().into_iter().take(element.size()));
    (wrap(element, &[turn as u64 + 1, 2], &payload).unwrap(), source.collect())
}
