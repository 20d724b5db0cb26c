//! Any bytes, as any type and shape and under any options, come back the same.
#![no_main]

use floatpress::{Array, Codec, Decoder, ElementType::*, Encoder, Level, Options};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((settings, data)) = input.split_first_chunk::<5>() else { return };
    let [element, level, codec, height, width] = settings.map(usize::from);
    let element = [U8, I8, U16, I16, U32, I32, U64, I64, F16, Bf16, F32, F64][element % 12];
    let level = [Level::Fast, Level::Default, Level::Max][level % 3];
    let codec = [Codec::Auto, Codec::Native, Codec::Lz4, Codec::Zstd, Codec::Bwt][codec % 5];
    let shape = [data.len() / element.size() / (height * width).max(1), height, width];
    let array = &data[..shape.iter().product::<usize>() * element.size()];

    let mut encoder = Encoder::new(Options::new().level(level).codec(codec).threads(1));
    let check = |packed: &[u8], original: &[u8]| {
        let mut back = vec![0xAA; original.len()];
        Decoder::new().threads(1).decode_into(packed, &mut back).unwrap();
        assert!(back == original);
    };
    let mut packed = Vec::new();
    encoder.encode(Array::new(array, element, &shape), &mut packed).unwrap();
    check(&packed, array);
    encoder.encode_file(data, &mut packed).unwrap();
    check(&packed, data);
});
