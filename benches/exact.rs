//! The exact maps.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use floatpress_map::exact::{Kind, Map, rank, unrank};

fn maps(criterion: &mut Criterion) {
    let mut values: Vec<u32> =
        (0..1 << 16).map(|i| ((i * 37 % 5000) as f32 / 100.0).to_bits()).collect();
    let mut group = criterion.benchmark_group("exact/there and back");
    group.throughput(Throughput::Elements(values.len() as u64));
    group.bench_function("rank", |bencher| {
        bencher.iter(|| {
            rank(Kind::Float, &mut values, 5000).map(|distinct| unrank(&distinct, &mut values))
        })
    });
    for map in
        [Map::Decimal(2), Map::Multiple(0.01), Map::Ordered(3), Map::Linear { base: 0, step: 60 }]
    {
        group.bench_function(format!("{map:?}"), |bencher| {
            bencher.iter(|| {
                map.apply(&mut values);
                map.invert(&mut values);
            })
        });
    }
}

criterion_group!(benches, maps);
criterion_main!(benches);
