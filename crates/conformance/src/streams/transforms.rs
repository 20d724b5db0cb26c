//! The stages whose result a user hands to a coder of their own choice.

use super::{Stream, values};
use bytemuck::{cast_slice, cast_slice_mut};
use floatpress::bwt::{Forward, Inverse};
use floatpress::filter::{Filter, Kind, Sign};
use floatpress::map::FloatMap;
use floatpress::predict::array::Model;
use floatpress::predict::repeats::{self, Finder};
use floatpress::predict::rows::{self, Delta};
use floatpress::texture::{self, Format, bc6h, bc7, colours, indices};
use floatpress::wavelet::Transform;

/// Values in a row, for the stages that look at the row above.
const WIDTH: usize = 5;
const BWT_KEYS: usize = 3;

/// A stage that keeps the length, from its two directions. Each reads the first slice, and writes
/// the second, which starts as a copy of it.
macro_rules! pair {
    ($name:expr, $unit:expr, $forward:expr, $inverse:expr) => {
        Stream {
            name: $name,
            unit: $unit,
            encode: |data| {
                let (forward, mut out): (fn(&[u8], &mut [u8]), _) = ($forward, data.to_vec());
                forward(data, &mut out);
                out
            },
            decode: |stream, out| {
                let inverse: fn(&[u8], &mut [u8]) = $inverse;
                out.copy_from_slice(stream);
                inverse(stream, out);
                true
            },
        }
    };
}

macro_rules! filter {
    ($name:literal, $kind:ident, $sign:ident) => {
        pair!(
            $name,
            6,
            |data, out| filter(Kind::$kind, Sign::$sign).forward(data, out),
            |stream, out| filter(Kind::$kind, Sign::$sign).inverse(stream, out)
        )
    };
}

macro_rules! fields {
    ($name:literal, $format:ident) => {
        pair!(
            $name,
            16,
            |data, out| texture::split(Format::$format, data, out).unwrap(),
            |stream, out| texture::join(Format::$format, stream, out).unwrap()
        )
    };
}

macro_rules! rows {
    ($name:literal, $delta:ident) => {
        pair!(
            $name,
            4,
            |data, out| in_place(out, |out| {
                rows::residuals::<u32>(Delta::$delta, WIDTH, &values(data), 0, out);
            }),
            |_, out| rows::restore::<u32>(Delta::$delta, WIDTH, cast_slice_mut(out), 0)
        )
    };
}

/// Every such stage, with one choice of settings or a few.
pub const TRANSFORMS: &[Stream] = &[
    filter!("filter-deinterleaved", Deinterleaved, Fold),
    filter!("filter-bytedelta", DeinterleavedByteDelta, Fold),
    filter!("filter-dpcm", Dpcm, BiasEveryByte),
    filter!("filter-dpcm-deinterleaved", DpcmDeinterleaved, BiasLowByte),
    filter!("filter-gradient", Gradient, Fold),
    filter!("filter-gradient-deinterleaved", GradientDeinterleaved, BiasEveryByte),
    rows!("rows-zero", Zero),
    rows!("rows-left", Left),
    rows!("rows-up", Up),
    rows!("rows-gradient", Gradient),
    fields!("fields-bc1", Bc1),
    fields!("fields-bc2", Bc2),
    fields!("fields-bc3", Bc3),
    fields!("fields-bc4", Bc4),
    fields!("fields-bc5", Bc5),
    pair!("ycocg", 2, |_, out| colours::to_ycocg(out), |_, out| colours::from_ycocg(out)),
    pair!(
        "colours",
        4,
        |data, out| colours::Predictor::new(WIDTH).forward(data, out).unwrap(),
        |stream, out| colours::Predictor::new(WIDTH).inverse(stream, out).unwrap()
    ),
    pair!(
        "colours-less-red",
        4,
        |data, out| colours::Predictor::new(WIDTH).subtract_red(true).forward(data, out).unwrap(),
        |stream, out| colours::Predictor::new(WIDTH)
            .subtract_red(true)
            .inverse(stream, out)
            .unwrap()
    ),
    pair!("indices-transposed", 4, |_, out| indices::transpose(out).unwrap(), |_, out| {
        indices::transpose(out).unwrap()
    }),
    pair!("indices-in-squares", 4, |_, out| indices::to_squares(out).unwrap(), |_, out| {
        indices::from_squares(out).unwrap()
    }),
    pair!(
        "indices-of-levels",
        6,
        |data, out| {
            let (coarse, fine) = out.split_at_mut(data.len() / 6 * 4);
            indices::split_levels(data, coarse, fine).unwrap()
        },
        |stream, out| {
            let (coarse, fine) = stream.split_at(out.len() / 6 * 4);
            indices::join_levels(coarse, fine, out).unwrap()
        }
    ),
    pair!("indices", 4, |data, out| indices::to_differences(data, out).unwrap(), |stream, out| {
        indices::from_differences(stream, out).unwrap()
    }),
    pair!(
        "float-map",
        4,
        |data, out| in_place(out, |out| ORDERED.forward_slice::<f32>(&values(data), out)),
        |stream, out| ORDERED.inverse_slice::<f32>(&values(stream), cast_slice_mut(out))
    ),
    pair!(
        "wavelet",
        2 * WIDTH,
        |data, out| in_place::<i16>(out, |out| wavelet(data).forward(out, &mut values(data))),
        |stream, out| wavelet(stream).inverse::<i16>(cast_slice_mut(out), &mut values(stream))
    ),
    Stream { name: "bwt-transform", unit: 1, encode: sort, decode: unsort },
    Stream { name: "repeats", unit: 4, encode: find_repeats, decode: expand_repeats },
    Stream { name: "model", unit: 2 * WIDTH, encode: predict, decode: restore },
    Stream { name: "bc7", unit: 16, encode: split_bc7, decode: join_bc7 },
    Stream { name: "bc6h", unit: 16, encode: split_bc6h, decode: join_bc6h },
    Stream { name: "ibm", unit: 4, encode: ibm_to_ieee, decode: ibm_from_ieee },
];

const ORDERED: FloatMap = FloatMap::LosslessFixNegatives;

fn in_place<T: bytemuck::Pod>(bytes: &mut [u8], work: impl FnOnce(&mut [T])) {
    let mut aligned = values(bytes);
    work(&mut aligned);
    bytes.copy_from_slice(cast_slice(&aligned));
}

fn filter(kind: Kind, sign: Sign) -> Filter {
    let filter = Filter::new(kind, 2, 3).unwrap().with_row_len(WIDTH).with_sign(sign);
    filter.with_float_map(sign == Sign::Fold)
}

fn wavelet(data: &[u8]) -> Transform {
    Transform::new(&[data.len() / (2 * WIDTH), WIDTH], Transform::ALL_LEVELS)
}

/// The keys, then the transformed bytes.
fn sort(data: &[u8]) -> Vec<u8> {
    let (mut block, mut keys) = (data.to_vec(), [0; BWT_KEYS]);
    Forward::new().run(&mut block, &mut keys).unwrap();
    [cast_slice(&keys), &block[..]].concat()
}

fn unsort(stream: &[u8], out: &mut [u8]) -> bool {
    let (keys, block) = stream.split_at(4 * BWT_KEYS);
    out.copy_from_slice(block);
    Inverse::new().run(out, &values(keys)).is_ok()
}

/// The codes of records of four bytes, which take as much room as those, then the new records.
fn find_repeats(data: &[u8]) -> Vec<u8> {
    let (mut codes, mut new) = (Vec::new(), Vec::new());
    Finder::default().find(data, 4, 32.0, &mut codes, &mut new);
    [cast_slice(&codes), &new[..]].concat()
}

fn expand_repeats(stream: &[u8], out: &mut [u8]) -> bool {
    let (codes, new) = stream.split_at(out.len());
    out[codes.len() - new.len()..].copy_from_slice(new);
    repeats::expand(&values(codes), 4, new.len() / 4, out).is_ok()
}

/// The length of `head` in two bytes, `head`, then `rest`.
fn with_head(head: &[u8], rest: &[u8]) -> Vec<u8> {
    [&(head.len() as u16).to_le_bytes()[..], head, rest].concat()
}

fn split_head(stream: &[u8]) -> (&[u8], &[u8]) {
    stream[2..].split_at(values::<u16>(&stream[..2])[0].into())
}

fn predict(data: &[u8]) -> Vec<u8> {
    let image = values::<i16>(data);
    let model = Model::fit(&image, &[image.len() / WIDTH, WIDTH]).unwrap();
    with_head(&model.to_bytes(), cast_slice(&model.residuals(&image).unwrap()))
}

fn restore(stream: &[u8], out: &mut [u8]) -> bool {
    let (model, residuals) = split_head(stream);
    let image = Model::<i16>::from_bytes(model).and_then(|model| model.restore(&values(residuals)));
    image.map(|image| out.copy_from_slice(cast_slice(&image))).is_ok()
}

fn split_bc7(data: &[u8]) -> Vec<u8> {
    let mut planes = Vec::new();
    let plan = bc7::split(data, bc7::Step::Subtract, &mut planes).unwrap();
    with_head(&plan.to_bytes(), &planes)
}

fn join_bc7(stream: &[u8], out: &mut [u8]) -> bool {
    let (plan, mut rest) = split_head(stream);
    let Ok(plan) = bc7::Plan::from_bytes(plan, out.len() / 16) else { return false };
    let shapes = plan.plane_shapes().into_iter();
    let planes: Vec<_> =
        shapes.filter_map(|[count, size]| rest.split_off(..count * size)).collect();
    bc7::join(&plan, &planes, out).is_ok()
}

/// As [`split_bc7`].
fn split_bc6h(data: &[u8]) -> Vec<u8> {
    let mut planes = Vec::new();
    let plan = bc6h::split(data, &mut planes).unwrap().to_bytes();
    [&(plan.len() as u16).to_le_bytes()[..], &plan, &planes].concat()
}

fn join_bc6h(stream: &[u8], out: &mut [u8]) -> bool {
    let (plan, mut rest) = stream[2..].split_at(values::<u16>(&stream[..2])[0].into());
    let Ok(plan) = bc6h::Plan::from_bytes(plan, out.len() / 16) else { return false };
    let shapes = plan.plane_shapes().into_iter();
    let planes: Vec<_> =
        shapes.filter_map(|[count, size]| rest.split_off(..count * size)).collect();
    bc6h::join(&plan, &planes, out).is_ok()
}

/// The floats, then their marks.
fn ibm_to_ieee(data: &[u8]) -> Vec<u8> {
    let (mut floats, mut marks) = (data.to_vec(), vec![0; data.len() / 4]);
    floatpress::map::ibm::to_ieee(floats.as_chunks_mut().0, &mut marks);
    [floats, marks].concat()
}

fn ibm_from_ieee(stream: &[u8], out: &mut [u8]) -> bool {
    let (floats, marks) = stream.split_at(out.len());
    out.copy_from_slice(floats);
    floatpress::map::ibm::from_ieee(out.as_chunks_mut().0, marks);
    true
}
