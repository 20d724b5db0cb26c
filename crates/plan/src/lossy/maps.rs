//! Takes a chunk through a lossy map, and refuses values outside its domain.

use super::report::tally;
use super::request::Request;
use super::trial::{Scratch, Trial};
use bytemuck::{cast_slice, cast_slice_mut};
use floatpress_codec::lossy::LossyMap;
use floatpress_codec::lossy::doubles::{self, TILE};
use floatpress_codec::lossy::maps::Recipe;
use floatpress_codec::{Chunk, Encode, Error, Result};
use floatpress_container::{ElementType, Section};

pub(super) fn encode(
    inner: &mut dyn Encode,
    scratch: &mut Scratch,
    chunk: Chunk,
    request: Request,
    named: LossyMap,
) -> Result<Trial> {
    let (element, mut trial) = (chunk.spec.element, Trial::default());
    let map = Recipe::new(named, element, &request.bounding_box.of_chunk(request.region))?;
    let tile = map.tile();
    let codes = scratch.codec.integers.take::<u8>(chunk.spec.count() * map.code_size());
    let (mut values, mut back, mut decoded) = ([0.0; TILE], [0.0; TILE], [0u64; TILE]);
    for (elements, codes) in
        chunk.data.chunks(tile * element.size()).zip(codes.chunks_mut(tile * map.code_size()))
    {
        let len = elements.len() / element.size();
        let (values, back) = (&mut values[..len], &mut back[..len]);
        doubles::load(element, elements, 0, values);
        let outside = map.forward(elements, values, codes).or_else(|| {
            map.inverse(codes, &mut cast_slice_mut(&mut decoded)[..elements.len()]);
            doubles::load(element, cast_slice(&decoded), 0, back);
            tally(&mut trial.report, values, back);
            let overflows = |&at: &usize| values[at].is_finite() && !back[at].is_finite();
            trial.report.max_error.is_infinite().then(|| (0..len).find(overflows))?
        });
        if let Some(at) = outside {
            return Err(outside_domain(values[at], element, named, request.section));
        }
    }
    map.write(chunk.spec, &mut scratch.codec, inner, &mut trial.payload)?;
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
