//! The estimators on a noisy signal, on every tier.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use floatpress_estimate::structure::find_sections;
use floatpress_estimate::{Backend, FilterChooser, Histogram, MatchCounter, SizeEstimator};
use floatpress_filter::{Filter, Kind};
use floatpress_simd::Tier;

fn kernels(criterion: &mut Criterion) {
    let mut random = fastrand::Rng::with_seed(1);
    let signal = (0..1 << 18).map(|i| (i as f32 * 0.01).sin() * 100.0 + random.f32());
    let data: Vec<u8> = signal.flat_map(f32::to_le_bytes).collect();
    let filters: Vec<_> =
        Kind::CLASSIC.iter().map(|&kind| Filter::new(kind, 4, 1).unwrap()).collect();
    let mut counter = MatchCounter::default();
    let (mut sizes, mut chooser) = (SizeEstimator::default(), FilterChooser::default());
    for tier in Tier::available() {
        let mut group = criterion.benchmark_group(format!("estimate/{tier}"));
        group.throughput(Throughput::Bytes(data.len() as u64));
        let mut bench = |name: &str, work: &mut dyn FnMut() -> f64| {
            group.bench_function(name, |bencher| tier.scope(|| bencher.iter(&mut *work)));
        };
        bench("histogram", &mut || Histogram::of(&data).entropy());
        bench("matches", &mut || counter.count(&data) as f64);
        bench("sections", &mut || find_sections(&data).len() as f64);
        for backend in [Backend::Lz4, Backend::Zstd] {
            bench(&format!("size/{backend:?}"), &mut || sizes.size(&data, backend));
            bench(&format!("choose/{backend:?}"), &mut || {
                chooser.rank(&data, &filters, backend)[0].bytes
            });
        }
    }
}

criterion_group!(benches, kernels);
criterion_main!(benches);
