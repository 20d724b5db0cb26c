//! Valid inputs for the targets, made from the samples.

use crate::case::{Case, ELEMENTS, Setting, form};
use crate::samples;
use floatpress::container::Reader;

/// Larger inputs slow the fuzzer more than they help it.
const LARGEST: usize = 1 << 14;
/// Under the sanitizer, planning a few KiB at `max` takes up to a second.
const LARGEST_TO_ENCODE: usize = 1 << 11;

fn small(inputs: impl IntoIterator<Item = Vec<u8>>) -> Vec<Vec<u8>> {
    inputs.into_iter().filter(|input| input.len() <= LARGEST).collect()
}

fn is_file(case: &Case) -> bool {
    case.get(Setting::Form) & form::FILE != 0
}

fn cases(wanted: fn(&Case) -> bool) -> Vec<Vec<u8>> {
    small(samples::cases().into_iter().filter(wanted).map(|case| case.to_bytes()))
}

pub fn round_trip() -> Vec<Vec<u8>> {
    cases(|case| !is_file(case) && case.loss().is_none() && case.data().len() <= LARGEST_TO_ENCODE)
}

pub fn lossy() -> Vec<Vec<u8>> {
    cases(|case| !is_file(case) && case.loss().is_some())
}

pub fn files() -> Vec<Vec<u8>> {
    cases(is_file)
}

pub fn parsers() -> Vec<Vec<u8>> {
    let texts =
        ["lambda:0.5:absolute", "map:unorm:12", "dpcm", "[('a', '>f8'), ('b', '<u2', (2,))]"];
    small(
        samples::source_files()
            .into_iter()
            .chain([samples::small_fits()])
            .chain(texts.map(Vec::from)),
    )
}

pub fn unpack() -> Vec<Vec<u8>> {
    use exr::prelude::{
        Blocks, Compression::*, Encoding, Image, LineOrder, SpecificChannels, Vec2, WritableImage,
        f16,
    };
    let image = |compression, blocks| {
        let pixels = SpecificChannels::rgb(|Vec2(x, y)| (f16::from_f32(x as f32), y as f32, 7u32));
        let encoding = Encoding { compression, blocks, line_order: LineOrder::Increasing };
        let mut file = std::io::Cursor::new(Vec::new());
        let image = Image::from_encoded_channels((24, 20), encoding, pixels);
        image.write().non_parallel().to_buffered(&mut file).unwrap();
        file.into_inner()
    };
    let methods = [RLE, ZIP1, ZIP16, PIZ, PXR24].into_iter();
    let images = methods.flat_map(|it| {
        [Blocks::ScanLines, Blocks::Tiles(Vec2(16, 16))].map(|blocks| image(it, blocks))
    });
    small(images.chain(samples::deflated_files()))
}

pub fn container() -> Vec<Vec<u8>> {
    samples::compressed().into_iter().filter(|file| file.len() <= 1024).collect()
}

pub fn payload() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for file in samples::compressed() {
        let mut reader = Reader::from_slice(&file).unwrap();
        while let Some(section) = reader.section().unwrap() {
            let element =
                ELEMENTS.iter().position(|&element| element == section.element).unwrap() as u8;
            let mut first = None;
            while let Some(chunk) = reader.chunk().unwrap() {
                let axis = |at: usize| chunk.region().shape.get(at).copied().unwrap_or_default();
                let header =
                    [element, axis(0) as u8, (axis(0) >> 8) as u8, axis(1) as u8, axis(2) as u8];
                first.get_or_insert([&header, chunk.payload().unwrap()].concat());
            }
            seeds.extend(first);
        }
    }
    small(seeds)
}

pub fn simd() -> Vec<Vec<u8>> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut seed = |kernel: u8, len: usize| {
        [kernel].into_iter().chain((0..len).map(|at| random.u8(..) >> (at / 50 % 8))).collect()
    };
    (0..super::kernels::KERNELS.len() as u8)
        .flat_map(|kernel| [70, 700, 5000].map(|len| seed(kernel, len)))
        .collect()
}
