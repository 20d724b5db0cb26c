//! The SIMD tiers against the portable one.

use super::tiers::on_every_tier;
use crate::case::{SIGNS, pick};
use crate::streams::values;
use floatpress::entropy::{packing, rans};
use floatpress::estimate::Statistics;
use floatpress::filter::{Filter, Kind, ycocg};
use floatpress::map::{Float, FloatMap};
use floatpress::simd::Word;
use floatpress::texture::{self, Format, bc7, rice};
use floatpress::wavelet::{Sample, Transform, runs};

/// Runs kernels with four settings on some data, checks their inverses, and returns their output.
type Kernel = fn([u8; 4], &[u8]) -> Vec<u8>;

pub const KERNELS: [Kernel; 14] = [
    filter,
    filter,
    float_map::<f32>,
    float_map::<f64>,
    entropy::<u16>,
    entropy::<u32>,
    entropy::<u64>,
    lifting::<i8>,
    lifting::<i16>,
    lifting::<i32>,
    lifting::<i64>,
    texture_fields,
    texture_modes,
    bytes,
];

/// A byte picks the kernels, and four more are their settings. Every tier gives the same bytes.
/// The targets that compress compare the tiers too, through whole pipelines.
pub fn simd(input: &[u8]) {
    if let Some((&[kernel, settings @ ..], data)) = input.split_first_chunk::<5>() {
        on_every_tier(|_| pick(&KERNELS, kernel)(settings, data));
    }
}

fn filter([kind, form, channels, row]: [u8; 4], data: &[u8]) -> Vec<u8> {
    let filter =
        Filter::new(pick(Kind::ALL, kind), 1 << (form % 4), usize::from(channels % 40) + 1)
            .unwrap();
    let filter = filter
        .with_sign(pick(&SIGNS, form / 8))
        .with_float_map(form & 4 != 0)
        .with_row_len(row.into());
    let (mut filtered, mut back) = (vec![1; data.len()], vec![2; data.len()]);
    filter.forward(data, &mut filtered);
    filter.inverse(&filtered, &mut back);
    assert!(back == data);
    filtered
}

fn float_map<F: Float>([map, power, ..]: [u8; 4], data: &[u8]) -> Vec<u8> {
    let map = match pick(FloatMap::ALL, map) {
        FloatMap::LossyAdd(_) => FloatMap::LossyAdd((power as i8).clamp(-126, 127).into()),
        other => other,
    };
    let (mut floats, mut integers) = (values::<F>(data), values::<F::Bits>(data));
    map.forward_slice(&floats, &mut integers);
    assert!(floats.iter().zip(&integers).all(|(&float, &integer)| map.forward(float) == integer));
    map.inverse_slice(&values(data), &mut floats);
    [bytemuck::cast_slice(&integers), bytemuck::cast_slice(&floats)].concat()
}

fn entropy<W: Word>([shift, ..]: [u8; 4], data: &[u8]) -> Vec<u8> {
    let input: Vec<W> =
        values::<W>(data).into_iter().map(|value| value >> (u32::from(shift) % W::BITS)).collect();
    let (mut code, mut back) = (rans::encode(&input), vec![!W::default(); input.len()]);
    rans::decode(&code, &mut back).unwrap();
    assert!(back == input);
    let start = code.len();
    packing::pack(&input, &mut code);
    back.fill(W::default());
    packing::unpack(&code[start..], &mut back).unwrap();
    assert!(back == input);
    code
}

fn lifting<T: Sample>([height, width, levels, _]: [u8; 4], data: &[u8]) -> Vec<u8> {
    let (mut input, inner) =
        (values::<T>(data), [height % 8, width].map(|len| usize::from(len.max(1))));
    let shape = [input.len() / inner[0] / inner[1], inner[0], inner[1]];
    input.truncate(shape.iter().product());
    let transform =
        Transform::per_axis(&shape, &[levels % 16, levels / 16 % 4, levels / 64].map(u32::from));
    let (mut work, mut scratch, mut tokens) = (input.clone(), input.clone(), Vec::new());
    transform.forward(&mut work, &mut scratch);
    runs::encode(&work, &mut tokens);
    runs::decode(&tokens, &mut scratch).unwrap();
    transform.inverse(&mut scratch, &mut work);
    assert!(scratch == input);
    bytemuck::cast_slice(&tokens).to_vec()
}

fn texture_fields([format, ..]: [u8; 4], data: &[u8]) -> Vec<u8> {
    let format = pick(&[Format::Bc1, Format::Bc2, Format::Bc3, Format::Bc4, Format::Bc5], format);
    let blocks = &data[..data.len() - data.len() % format.block_bytes()];
    let (mut planes, mut back) = (vec![1; blocks.len()], vec![2; blocks.len()]);
    texture::split(format, blocks, &mut planes).unwrap();
    texture::join(format, &planes, &mut back).unwrap();
    assert!(back == blocks);
    planes
}

fn texture_modes(_: [u8; 4], data: &[u8]) -> Vec<u8> {
    let (blocks, mut planes, mut more) = (&data[..data.len() / 16 * 16], Vec::new(), Vec::new());
    bc7::split(blocks, bc7::Step::Subtract, &mut planes).unwrap();
    texture::bc6h::split(blocks, &mut more).unwrap();
    [planes, more].concat()
}

fn bytes(_: [u8; 4], data: &[u8]) -> Vec<u8> {
    let (mut out, mut back) = (Vec::new(), vec![1; data.len()]);
    rice::encode(data, &mut out);
    rice::decode(&out, &mut back).unwrap();
    assert!(back == data);
    ycocg::forward_rgb565(&mut back);
    out.extend(&back);
    ycocg::inverse_rgb565(&mut back);
    assert!(back == data);
    let statistics = Statistics::of(data);
    out.extend(
        statistics.matches().to_le_bytes().into_iter().chain(statistics.entropy().to_le_bytes()),
    );
    out
}
