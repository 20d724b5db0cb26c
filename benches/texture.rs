//! The texture splits and their inverses.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use floatpress_texture::bc7::{self, Step};
use floatpress_texture::pixels::{self, Half};
use floatpress_texture::{Format, colours, indices, join, rice, split};

const BYTES: usize = 1 << 20;

fn kernels(criterion: &mut Criterion) {
    let mut rng = fastrand::Rng::with_seed(1);
    // Few distinct values in the endpoints, so that BC7 groups are worth separating.
    let byte = |at: usize| match at % 16 {
        0 => 1 << rng.u8(..8),
        1..8 => rng.u8(..) & 0x41,
        _ => rng.u8(..),
    };
    let blocks: Vec<u8> = (0..BYTES).map(byte).collect();
    let (mut out, mut components) = (vec![0; BYTES], vec![0; BYTES / 2 * 3]);
    let mut group = criterion.benchmark_group("texture");
    group.throughput(Throughput::Bytes(BYTES as u64));
    group.bench_function("memcpy", |b| {
        b.iter(|| std::hint::black_box(&mut out).copy_from_slice(&blocks))
    });
    for format in [Format::Bc1, Format::Bc2, Format::Bc3, Format::Bc4, Format::Bc5] {
        group.bench_function(format!("split {format:?}"), |b| {
            b.iter(|| split(format, &blocks, &mut out))
        });
        group.bench_function(format!("join {format:?}"), |b| {
            b.iter(|| join(format, &blocks, &mut out))
        });
    }
    group
        .bench_function("unpack colours", |b| b.iter(|| colours::unpack(&blocks, &mut components)));
    group.bench_function("pack colours", |b| b.iter(|| colours::pack(&components, &mut out)));
    let predictor = colours::Predictor::new(256);
    group.bench_function("predict colours", |b| b.iter(|| predictor.forward(&blocks, &mut out)));
    group.bench_function("restore colours", |b| b.iter(|| predictor.inverse(&blocks, &mut out)));
    group.bench_function("index differences", |b| {
        b.iter(|| indices::to_differences(&blocks, &mut out))
    });
    group.bench_function("restore indices", |b| {
        b.iter(|| indices::from_differences(&blocks, &mut out))
    });
    group.bench_function("index squares", |b| b.iter(|| indices::to_squares(&mut out)));
    group.bench_function("restore squares", |b| b.iter(|| indices::from_squares(&mut out)));
    let (coarse, fine) = (&blocks[..BYTES / 2], &blocks[..BYTES / 4]);
    group.bench_function("join levels", |b| {
        b.iter(|| indices::join_levels(coarse, fine, &mut out[..BYTES / 4 * 3]))
    });
    for half in [Half::Bc1, Half::Levels] {
        let mut code = Vec::new();
        group.bench_function(format!("encode pixels {half:?}"), |b| {
            b.iter(|| pixels::encode(half, blocks.as_chunks().0, 256, &mut Vec::new()))
        });
        pixels::encode(half, blocks.as_chunks().0, 256, &mut code).unwrap();
        group.bench_function(format!("decode pixels {half:?}"), |b| {
            b.iter(|| pixels::decode(half, &code, 256, out.as_chunks_mut().0))
        });
    }
    let residuals: Vec<u8> = (0..BYTES).map(|_| rng.u8(..16) >> rng.u32(..4)).collect();
    let mut code = Vec::new();
    rice::encode(&residuals, &mut code);
    group.bench_function("rice encode", |b| b.iter(|| rice::encode(&residuals, &mut Vec::new())));
    group.bench_function("rice decode", |b| b.iter(|| rice::decode(&code, &mut out)));
    let mut planes = Vec::new();
    group.bench_function("split Bc7", |b| {
        b.iter(|| bc7::split(&blocks, Step::Subtract, &mut planes))
    });
    let plan = bc7::split(&blocks, Step::Subtract, &mut planes).unwrap();
    let (mut rest, shapes) = (&planes[..], plan.plane_shapes().into_iter());
    let planes: Vec<_> =
        shapes.map(|[count, size]| rest.split_off(..count * size).unwrap()).collect();
    group.bench_function("join Bc7", |b| b.iter(|| bc7::join(&plan, &planes, &mut out)));
    group.finish();
}

criterion_group!(benches, kernels);
criterion_main!(benches);
