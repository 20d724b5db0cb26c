//! Decodes an OpenEXR image in memory, however it is compressed.

use std::io::{self, Cursor};

use exr::prelude::{FlatSamples, ReadChannels, ReadLayers};

use crate::{Array, ElementType};

/// Decodes the first layer of an OpenEXR file to an array of height by width by channels, and its
/// little-endian bytes. Returns `None` for any other kind of file.
///
/// Channels keep the file's alphabetical order. If their types differ, all become `f32`.
pub fn read_exr(file: &[u8]) -> Option<io::Result<(Array, Vec<u8>)>> {
    file.starts_with(b"v/1\x01").then(|| decode(file).map_err(io::Error::other))
}

fn decode(file: &[u8]) -> exr::error::Result<(Array, Vec<u8>)> {
    let reader = exr::prelude::read().no_deep_data().largest_resolution_level().all_channels();
    let layer =
        reader.first_valid_layer().all_attributes().from_buffered(Cursor::new(file))?.layer_data;
    let planes: Vec<_> =
        layer.channel_data.list.iter().map(|channel| &channel.sample_data).collect();
    let element = if planes.iter().all(|plane| matches!(plane, FlatSamples::F16(_))) {
        ElementType::F16
    } else if planes.iter().all(|plane| matches!(plane, FlatSamples::U32(_))) {
        ElementType::U32
    } else {
        ElementType::F32
    };
    let mut bytes = Vec::new();
    for pixel in 0..layer.size.area() {
        for sample in planes.iter().map(|plane| plane.value_by_flat_index(pixel)) {
            match element {
                ElementType::F16 => bytes.extend(sample.to_f16().to_le_bytes()),
                ElementType::U32 => bytes.extend(sample.to_u32().to_le_bytes()),
                _ => bytes.extend(sample.to_f32().to_le_bytes()),
            }
        }
    }
    let shape = [layer.size.height(), layer.size.width(), planes.len()].map(|axis| axis as u64);
    Ok((Array::new("data", 0, element, shape.into()), bytes))
}

#[test]
fn pixels_come_interleaved() {
    use exr::prelude::{Image, SpecificChannels, Vec2, WritableImage};
    let pixels = SpecificChannels::rgb(|Vec2(x, y)| (x as f32, y as f32, 0.5f32));
    let mut file = Cursor::new(Vec::new());
    Image::from_channels((3, 2), pixels).write().to_buffered(&mut file).unwrap();
    let (array, bytes) = read_exr(file.get_ref()).unwrap().unwrap();
    assert_eq!((array.element, &array.shape[..]), (ElementType::F32, &[2, 3, 3][..]));
    assert_eq!(bytes[60..], [0.5f32, 1.0, 2.0].map(f32::to_le_bytes).concat());
    assert!(read_exr(&file.get_ref()[..40]).unwrap().is_err());
}
