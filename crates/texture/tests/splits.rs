//! Every split against a plain version, on every tier.

use floatpress_simd::Tier;
use floatpress_texture::{Error, Format, colours, indices, join, rice, split};

fn noise(length: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(length as u64);
    (0..length).map(|_| rng.u8(..)).collect()
}

fn on_each_tier(test: impl Fn()) {
    for tier in Tier::available() {
        tier.scope(&test);
    }
}

#[test]
fn fields_become_planes() {
    on_each_tier(|| {
        for (&format, count) in Format::ALL.iter().flat_map(|f| (0..42).map(move |n| (f, n))) {
            let blocks = noise(count * format.block_bytes());
            let (mut expected, mut start) = (Vec::<u8>::new(), 0);
            for field in format.fields() {
                for block in blocks.chunks(format.block_bytes()) {
                    expected.extend(&block[start..start + field.bytes()]);
                }
                start += field.bytes();
            }
            let mut out = vec![0; blocks.len()];
            split(format, &blocks, &mut out).unwrap();
            assert_eq!(out, expected);
            join(format, &expected, &mut out).unwrap();
            assert_eq!(out, blocks);
        }
    });
    assert_eq!(split(Format::Bc1, &[0; 9], &mut [0; 9]), Err(Error::Length));
}

#[test]
fn colours_become_components() {
    on_each_tier(|| {
        for count in 0..70 {
            let packed = noise(2 * count);
            let plain = |c: &[u8]| [c[0] >> 5 | (c[1] & 7) << 3, c[1] >> 3, c[0] & 31];
            let expected: Vec<u8> = packed.chunks(2).flat_map(plain).collect();
            let (mut components, mut back) = (vec![0; 3 * count], vec![0; 2 * count]);
            colours::unpack(&packed, &mut components).unwrap();
            assert_eq!(components, expected);
            components.iter_mut().for_each(|component| *component |= 0xC0);
            colours::pack(&components, &mut back).unwrap();
            assert_eq!(back, packed);
        }
    });
}

#[test]
fn colours_become_differences() {
    let fold = |value: i32, bits: u32| {
        let signed = value << (32 - bits) >> (32 - bits);
        (signed << 1 ^ signed >> 31) as u8
    };
    on_each_tier(|| {
        for (count, row_len) in (0..100).flat_map(|count| [1, 7, 8, 33].map(|row| (count, row))) {
            let (packed, subtract_green, subtract_red) =
                (noise(4 * count), count % 3 > 0, count % 2 > 0);
            let colour = |at: Option<usize>| {
                let colour =
                    at.map_or(0, |at| u16::from_le_bytes([packed[2 * at], packed[2 * at + 1]]));
                [colour >> 5 & 63, colour >> 11, colour & 31].map(i32::from)
            };
            let mut expected = vec![0; 4 * count];
            for at in 0..2 * count {
                let (own, above) = (colour(Some(at)), colour(at.checked_sub(2 * row_len)));
                let [green, red, blue] = [0, 1, 2].map(|i| own[i] - above[i]);
                let half = if subtract_green { green >> 1 } else { 0 };
                let blue = blue - if subtract_red { red } else { half };
                let [green, red, blue] = [fold(green, 6), fold(red - half, 5), fold(blue, 5)];
                let (block, end) = (at / 2, at % 2);
                for (plane, value) in [green, red, blue].into_iter().enumerate() {
                    expected[plane * count + block] |= (value & 15) << (4 * end);
                }
                expected[3 * count + block] |=
                    (green >> 4) << (2 * end) | (red & 16 | (blue & 16) << 2) << end;
            }
            let predictor = colours::Predictor::new(row_len)
                .subtract_green(subtract_green)
                .subtract_red(subtract_red);
            let mut out = vec![7; 4 * count];
            predictor.forward(&packed, &mut out).unwrap();
            assert_eq!(out, expected);
            predictor.inverse(&expected, &mut out).unwrap();
            assert_eq!(out, packed);
        }
    });
}

#[test]
fn indices_become_differences() {
    on_each_tier(|| {
        for count in 0..100 {
            let (packed, mut expected) = (noise(4 * count), vec![0; 4 * count]);
            for (at, shift) in (0..4 * count).flat_map(|at| [0, 2, 4, 6].map(|shift| (at, shift))) {
                let rank = |at: usize| [0u8, 3, 1, 2][usize::from(packed[at] >> shift & 3)];
                let above = if at % 4 == 0 { 0 } else { rank(at - 1) };
                expected[at % 4 * count + at / 4] |= (rank(at).wrapping_sub(above) & 3) << shift;
            }
            let mut out = vec![7; 4 * count];
            indices::to_differences(&packed, &mut out).unwrap();
            assert_eq!(out, expected);
            indices::from_differences(&expected, &mut out).unwrap();
            assert_eq!(out, packed);
        }
    });
    assert_eq!(indices::to_differences(&[0; 6], &mut [0; 6]), Err(Error::Length));
}

/// Packs sixteen numbers of so many `bits` for each block.
fn packed(blocks: usize, bits: usize, number: impl Fn(usize, usize) -> u8) -> Vec<u8> {
    let block = |at: usize| {
        (0..16).map(|pixel| u64::from(number(at, pixel)) << (bits * pixel)).sum::<u64>()
    };
    (0..blocks).flat_map(|at| block(at).to_le_bytes().into_iter().take(2 * bits)).collect()
}

#[test]
fn indices_are_transposed_and_put_in_squares() {
    on_each_tier(|| {
        for count in 0..40 {
            let values = noise(16 * count);
            let index = |block: usize, y: usize, x: usize| values[16 * block + 4 * y + x] & 3;
            let original = packed(count, 2, |block, at| index(block, at / 4, at % 4));
            let mut out = original.clone();
            indices::transpose(&mut out).unwrap();
            assert_eq!(out, packed(count, 2, |block, at| index(block, at % 4, at / 4)));

            let squares = packed(count, 2, |block, at| {
                let rank = |y, x| [0, 3, 1, 2][usize::from(index(block, y, x))];
                let (top, left) = (at / 8 * 2, at / 4 % 2 * 2);
                let above = (top > 0).then(|| rank(1, left) + rank(1, left + 1));
                let beside = (left > 0).then(|| rank(top, 1) + rank(top + 1, 1));
                let excess: i8 = above.into_iter().chain(beside).map(|sum: i8| sum - 3).sum();
                (rank(top + at / 2 % 2, left + at % 2) ^ if excess > 0 { 3 } else { 0 }) as u8
            });
            out.copy_from_slice(&original);
            indices::to_squares(&mut out).unwrap();
            assert_eq!(out, squares);
            indices::from_squares(&mut out).unwrap();
            assert_eq!(out, original);
        }
    });
    assert_eq!(indices::to_squares(&mut [0; 6]), Err(Error::Length));
}

#[test]
fn three_bit_indices_become_quarters_and_middle_bits() {
    on_each_tier(|| {
        for count in 0..20 {
            let values = noise(16 * count);
            let index = |block: usize, at: usize| values[16 * block + at] & 7;
            let quarter = |block, at| [0, 7, 1, 2, 3, 4, 5, 6][usize::from(index(block, at))] / 2;
            let (mut coarse, mut fine, mut back) =
                (vec![7; 4 * count], vec![7; 2 * count], vec![7; 6 * count]);
            indices::split_levels(&packed(count, 3, index), &mut coarse, &mut fine).unwrap();
            assert_eq!(coarse, packed(count, 2, |block, at| [0, 2, 3, 1][quarter(block, at)]));
            assert_eq!(fine, packed(count, 1, |block, at| index(block, at) >> 1 & 1));
            indices::join_levels(&coarse, &fine, &mut back).unwrap();
            assert_eq!(back, packed(count, 3, index));
        }
    });
    assert_eq!(indices::join_levels(&[0; 4], &[0; 4], &mut [0; 6]), Err(Error::Length));
}

/// The Rice code, read a bit at a time.
fn plain_rice(code: &[u8], count: usize) -> Option<Vec<u8>> {
    let bit = |at: usize| code.get(at / 8).map(|byte| usize::from(byte >> (at % 8) & 1));
    let number =
        |at: usize, bits| (0..bits).map(|i| Some(bit(at + i)? << i)).sum::<Option<usize>>();
    let groups = count.div_ceil(32);
    let parameters: Vec<_> =
        (0..groups).map(|group| number(4 * group, 4)).collect::<Option<_>>()?;
    let mut low = 8 * groups.div_ceil(2);
    let mut unary = low + parameters.iter().map(|parameter| parameter % 9 * 32).sum::<usize>();
    let mut values = Vec::new();
    for parameter in parameters.iter().flat_map(|&parameter| [parameter; 32]) {
        let (bits, mut high) = (parameter % 9, 0);
        if parameter >= 9 {
            while bit(unary + high)? == 0 {
                high += 1;
            }
            unary += high + 1;
        }
        values.push((high << bits | number(low, bits)?) as u8);
        low += bits;
    }
    values.truncate(count);
    Some(values)
}

#[test]
fn the_rice_code_is_what_a_plain_reader_takes_it_for() {
    let mut rng = fastrand::Rng::with_seed(1);
    for count in (0..70).chain([2047, 2048, 2049, 9000]) {
        let mut shift = 0;
        let value = |at: usize| {
            shift = if at.is_multiple_of(32) { rng.u32(..9) } else { shift };
            (rng.u32(..256) >> shift >> rng.u32(..3) | u32::from(rng.u8(..) == 0) << 7) as u8
        };
        let values: Vec<u8> = (0..count).map(value).collect();
        let mut code = Vec::new();
        rice::encode(&values, &mut code);
        assert_eq!(plain_rice(&code, count).unwrap(), values);
        on_each_tier(|| {
            let (mut own, mut back) = (vec![7], vec![7; count]);
            rice::encode(&values, &mut own);
            assert_eq!(own[1..], code);
            rice::decode(&code, &mut back).unwrap();
            assert_eq!(back, values);
            for extra in [0, 1] {
                assert_eq!(
                    rice::decode(&[&code[..], &[extra]].concat(), &mut back),
                    Err(Error::Rice)
                );
            }
            for at in (0..code.len()).step_by(1 + count / 50) {
                assert_eq!(rice::decode(&code[..at], &mut back), Err(Error::Rice));
                own[1 + at] ^= 0x21;
                if rice::decode(&own[1..], &mut back).is_ok() {
                    assert_eq!(plain_rice(&own[1..], count).unwrap(), back);
                }
                own[1 + at] ^= 0x21;
            }
        });
    }
}

#[test]
fn the_densest_and_sparsest_unary_parts_decode() {
    for high in [0, 255, 300] {
        let mut code = vec![0x99; 70];
        code.resize(70 + (4480 * (high + 1usize)).div_ceil(8), 0);
        (1..=4480)
            .map(|value| value * (high + 1) - 1)
            .for_each(|bit| code[70 + bit / 8] |= 1 << (bit % 8));
        let mut values = [7; 4480];
        on_each_tier(|| rice::decode(&code, &mut [0; 4480]).unwrap());
        rice::decode(&code, &mut values).unwrap();
        assert_eq!(values, [high as u8; 4480]);
    }
}

#[test]
fn the_rice_example_of_the_format_decodes() {
    let mut values = [0; 3];
    rice::decode(&[0x0A, 0x05, 0, 0, 0, 0xD9, 0xFF, 0xFF, 0xFF, 0x07], &mut values).unwrap();
    assert_eq!(values, [1, 4, 1]);
}
