//! Bit packing and rANS.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use floatpress_entropy::{packing, rans};
use floatpress_simd::Word;

fn coders<W: Word>(criterion: &mut Criterion) {
    let mut random = fastrand::Rng::with_seed(1);
    let mut values: Vec<W> =
        (0..1 << 18).map(|i| W::from_u64(random.u64(..4 << (i / 500 % 9)))).collect();
    let (coded, mut packed) = (rans::encode(&values), Vec::new());
    let mut group = criterion.benchmark_group(format!("entropy/u{}", W::BITS));
    group.throughput(Throughput::Elements(values.len() as u64));
    group.bench_function("rans encode", |bencher| bencher.iter(|| rans::encode(&values)));
    group.bench_function("rans decode", |bencher| {
        bencher.iter(|| rans::decode(&coded, &mut values))
    });
    packing::pack(&values, &mut packed);
    group
        .bench_function("unpack", |bencher| bencher.iter(|| packing::unpack(&packed, &mut values)));
    group.bench_function("pack", |bencher| {
        bencher.iter(|| {
            packed.clear();
            packing::pack(&values, &mut packed);
        })
    });
}

criterion_group!(benches, coders::<u16>, coders::<u32>, coders::<u64>);
criterion_main!(benches);
