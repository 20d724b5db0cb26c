//! Takes a chunk through a lossy map, and refuses values outside its domain.

use crate::classes::Classes;
use crate::kept::Kept;
use crate::markers::Scrutiny;
use crate::report::{LossReport, tally};
use crate::request::Request;
use crate::trial::{Scratch, Trial};
use bytemuck::cast_slice_mut;
use floatpress_codec::lossy::doubles::{self, TILE};
use floatpress_codec::lossy::maps::Recipe;
use floatpress_codec::lossy::{LossyMap, masked};
use floatpress_codec::{Chunk, Encode, Error, Result};
use floatpress_container::{ElementType, Section};

pub(crate) fn encode(
    inner: &mut dyn Encode,
    scratch: &mut Scratch,
    chunk: Chunk,
    request: Request,
    named: LossyMap,
    exact: &mut LossReport,
) -> Result<Trial> {
    let (element, size, mut trial) =
        (chunk.spec.element, chunk.spec.element.size(), Trial::default());
    let ends = request.bounding_box.of_chunk(request.region);
    let map = Recipe::new(named, element, &ends)?;
    let scrutiny = Scrutiny::of(request.mode);
    let classes = &Classes { is_complex: false, ..request.classes.clone() };
    let mut kept =
        Kept::survey(chunk, classes, scrutiny).unwrap_or_else(|| Kept::declared(element, classes));
    // A map may take a value out of the chunk's range, and so across any limit.
    kept.limits.clone_from(&classes.limits);
    kept.describe(exact);
    let mut mask = vec![0; if kept.has_classes() { chunk.spec.count() } else { 0 }];
    // In each channel, the last value that was mapped stands in for those that are kept.
    let mut stand_ins: Vec<f64> = ends.iter().map(|[least, _]| *least).collect();
    stand_ins.resize(ends.len().max(1), 0.0);

    let tile = map.tile();
    let codes = scratch.codec.integers.take::<u8>(chunk.spec.count() * map.code_size());
    let (mut values, mut back, mut bytes) = ([0.0; TILE], [0.0; TILE], [0u64; TILE]);
    let tiles = chunk.data.chunks(tile * size).zip(codes.chunks_mut(tile * map.code_size()));
    for (number, (mut elements, codes)) in tiles.enumerate() {
        let len = elements.len() / size;
        let (values, back) = (&mut values[..len], &mut back[..len]);
        let bytes = &mut cast_slice_mut(&mut bytes)[..len * size];
        let mask = mask.get_mut(number * tile..).unwrap_or_default();
        doubles::load(element, elements, 0, values);
        if kept.has_classes() {
            let channels = (0..stand_ins.len()).cycle();
            for ((value, bit), channel) in values.iter_mut().zip(&mut *mask).zip(channels) {
                *bit = kept.keeps(*value).into();
                *value = if *bit == 1 { stand_ins[channel] } else { *value };
                stand_ins[channel] = *value;
            }
            doubles::store(element, values, 0, bytes);
            elements = bytes;
        }
        let outside = map.forward(elements, values, codes).or_else(|| {
            map.inverse(codes, bytes);
            doubles::load(element, bytes, 0, back);
            for ((back, bit), &value) in back.iter_mut().zip(mask).zip(&*values) {
                *bit |= u8::from(kept.strays(value, *back));
                *back = if *bit == 1 { f64::NAN } else { *back };
            }
            tally(&mut trial.report, values, back);
            let overflows = |&at: &usize| values[at].is_finite() && back[at].is_infinite();
            trial.report.max_error.is_infinite().then(|| (0..len).find(overflows))?
        });
        if let Some(at) = outside {
            return Err(outside_domain(values[at], element, named, request.section));
        }
    }
    map.write(chunk.spec, &mut scratch.codec, inner, &mut trial.payload)?;
    masked::wrap(&mut trial.payload, chunk, &mut mask, inner)?;
    Ok(trial)
}

fn outside_domain(value: f64, element: ElementType, map: LossyMap, section: &Section) -> Error {
    let value = if element == ElementType::F64 {
        format!("{value:?}")
    } else {
        format!("{:?}", value as f32)
    };
    let place =
        if section.name.is_empty() { String::new() } else { format!(" in {:?}", section.name) };
    let domain = match map {
        LossyMap::Unorm(_) => "0 to 1",
        LossyMap::Fixed(_) => "finite values",
        LossyMap::Half => "finite values up to 65504",
        LossyMap::Float(_) => "values whose sum with its constant is finite",
    };
    Error::usage(format_args!("the value {value}{place} is outside the domain of {map} ({domain})"))
}
