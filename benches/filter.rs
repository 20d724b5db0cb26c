//! Each filter both ways at the common record widths, and YCoCg-R, on every tier.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use floatpress_filter::{Filter, Kind, ycocg};
use floatpress_simd::Tier;

/// A multiple of every record width here, and about a block of the lz4 pipeline.
const BYTES: usize = 192 << 10;

fn kernels(criterion: &mut Criterion) {
    let (mut data, mut out) = (vec![0; BYTES], vec![0; BYTES]);
    fastrand::Rng::with_seed(1).fill(&mut data);
    for tier in Tier::available() {
        let mut group = criterion.benchmark_group(format!("filter/{tier}"));
        group.throughput(Throughput::Bytes(BYTES as u64));
        let mut bench = |name: String, work: &mut dyn FnMut()| {
            group.bench_function(name, |bencher| tier.scope(|| bencher.iter(&mut *work)));
        };
        for (size, channels) in [(2, 1), (1, 3), (4, 1), (2, 3), (8, 1), (4, 3), (4, 4), (8, 3)] {
            let records = Filter::new(Kind::NoFilter, size, channels).unwrap().with_row_len(512);
            let mapped = records.with_kind(Kind::DpcmDeinterleaved).with_float_map(true);
            for filter in Kind::ALL[1..].iter().map(|&kind| records.with_kind(kind)).chain([mapped])
            {
                let name = format!("{filter}/{channels}x{size}");
                bench(format!("{name}/forward"), &mut || filter.forward(&data, &mut out));
                bench(format!("{name}/inverse"), &mut || filter.inverse(&data, &mut out));
            }
        }
        bench("rgb565/forward".into(), &mut || ycocg::forward_rgb565(&mut out));
        bench("rgb565/inverse".into(), &mut || ycocg::inverse_rgb565(&mut out));
    }
}

criterion_group!(benches, kernels);
criterion_main!(benches);
