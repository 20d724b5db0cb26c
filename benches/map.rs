//! The float maps.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use floatpress_map::{Float, FloatMap};
use floatpress_simd::Lane;

fn maps<F: Float>(criterion: &mut Criterion) {
    let mut integers: Vec<F::Bits> = (0..1 << 14).map(|i| F::Bits::from_u64(i * 977)).collect();
    let mut values = vec![F::zeroed(); integers.len()];
    let mut group = criterion.benchmark_group(std::any::type_name::<F>());
    group.throughput(Throughput::Elements(values.len() as u64));
    for map in FloatMap::ALL {
        group.bench_function(format!("{map:?} inverse"), |bencher| {
            bencher.iter(|| map.inverse_slice(&integers, &mut values))
        });
        group.bench_function(format!("{map:?}"), |bencher| {
            bencher.iter(|| map.forward_slice(&values, &mut integers))
        });
    }
}

criterion_group!(benches, maps::<half::f16>, maps::<half::bf16>, maps::<f32>, maps::<f64>);
criterion_main!(benches);
