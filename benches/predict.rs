//! Predictors, fitting, transposition, channels and repeats.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use floatpress_predict::blockwise::Filters;
use floatpress_predict::network::{Examples, Network, Runner, TERM_SHIFT};
use floatpress_predict::rows::{self, Delta};
use floatpress_predict::{FitOptions, Fixed, Grid, Lanes, Sample, channels, repeats};
use floatpress_simd::Word;
use floatpress_simd::lanes::LANES;

const SIDE: usize = 512;

fn kernels<W: Word>(criterion: &mut Criterion) {
    let mut random = fastrand::Rng::with_seed(1);
    let values: Vec<W> = (0..SIDE * SIDE)
        .map(|i| W::from_u64((i / SIDE * 3 + i % SIDE * 5 + random.usize(..9)) as u64))
        .collect();
    let (grid, planes) = (Grid::new(&[SIDE, SIDE], LANES).unwrap(), [values.as_slice()]);
    let (layout, sample) = (grid.layout(), Sample::new(grid, &planes, &[], 4096));
    let (mut dealt, mut out) = (vec![W::default(); layout.steps() * LANES], values.clone());
    let (mut lanes, mut live) = (Lanes::default(), Vec::new());
    layout.live_lanes(&[], &mut live);

    let mut group = criterion.benchmark_group(format!("predict/u{}", W::BITS));
    group.throughput(Throughput::Elements(values.len() as u64));
    group.bench_function("deal", |bencher| bencher.iter(|| layout.deal(&values, &mut dealt)));
    group.bench_function("fit", |bencher| bencher.iter(|| sample.fit(FitOptions::default())));
    let stencil = sample.fit(FitOptions::default()).map(|fit| fit.predictor);
    for (name, predictor) in [
        ("gradient", Fixed::Gradient.on(&grid)),
        ("median", Fixed::Median.on(&grid)),
        ("stencil", stencil),
    ] {
        let predictor = predictor.unwrap();
        lanes.reset::<W>(layout, &predictor.taps(), 1, live.len());
        group.bench_function(name, |bencher| {
            bencher.iter(|| lanes.restore(&predictor, 0, 0, &live, &mut dealt))
        });
    }
    group.bench_function("row residuals", |bencher| {
        bencher.iter(|| rows::residuals(Delta::Gradient, SIDE, &values, 0, &mut out))
    });
    group.bench_function("row restore", |bencher| {
        bencher.iter(|| rows::restore(Delta::Gradient, SIDE, &mut out, 0))
    });
    group.bench_function("split", |bencher| {
        bencher.iter(|| channels::split(&values, 4, &mut out, values.len() / 4))
    });
    group.bench_function("merge", |bencher| {
        bencher.iter(|| channels::merge(&values, values.len() / 4, 4, &mut out))
    });
    let (mut finder, mut codes) = (repeats::Finder::default(), Vec::new());
    group.bench_function("repeats", |bencher| {
        bencher.iter(|| {
            finder.find(
                bytemuck::cast_slice(&values),
                size_of::<W>(),
                12.0,
                &mut codes,
                &mut Vec::new(),
            )
        })
    });
}

fn adaptive(criterion: &mut Criterion) {
    let mut random = fastrand::Rng::with_seed(1);
    let values: Vec<u32> =
        (0..SIDE * SIDE).map(|i| (i % SIDE * 5) as u32 + random.u32(..9)).collect();
    let mut group = criterion.benchmark_group("predict/adaptive");
    group.throughput(Throughput::Elements(values.len() as u64));
    let (filters, mut out, mut scratch) =
        (Filters::fit(&values, 2048, 12), values.clone(), Default::default());
    group.bench_function("fit filters", |bencher| bencher.iter(|| Filters::fit(&values, 2048, 12)));
    group.bench_function("filters", |bencher| {
        bencher.iter(|| filters.restore(&mut out, &mut scratch))
    });

    let grid = Grid::new(&[SIDE, SIDE], LANES).unwrap();
    let (layout, taps) = (grid.layout(), (1..=10).map(|at| grid.tap([0, at / 4, at % 4]).unwrap()));
    let terms = taps.clone().map(|tap| (tap, (1 << TERM_SHIFT) / 10)).collect();
    let mut network = Network {
        terms,
        shown: 8,
        errors: taps.map(|tap| (tap, 25)).collect(),
        ..Network::default()
    };
    let (mut dealt, mut live, mut runner) =
        (vec![0; layout.steps() * LANES], Vec::new(), Runner::default());
    layout.deal(&values, &mut dealt);
    layout.live_lanes(&[], &mut live);
    runner.reset(layout, std::slice::from_ref(&network), live.len());
    let mut examples = Examples::new(&network, live.len() / 2);
    runner.run(&network, 0, 0, &live, &mut dealt, &mut |_, step, values| {
        examples.push(step, 0, values[0])
    });
    examples.train(&mut network, 16, values.len());
    group.bench_function("train", |bencher| {
        bencher.iter(|| examples.train(&mut network, 16, values.len()))
    });
    group.bench_function("network", |bencher| {
        bencher.iter(|| runner.run(&network, 0, 0, &live, &mut dealt, &mut |_, _, _| {}))
    });
}

criterion_group!(benches, adaptive, kernels::<u16>, kernels::<u32>, kernels::<u64>);
criterion_main!(benches);
