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

fn keyed(criterion: &mut Criterion) {
    use floatpress_entropy::keyed::{Decoder, encode};
    let mut random = fastrand::Rng::with_seed(1);
    let keys: [u32; 32] = std::array::from_fn(|lane| 8 * lane as u32);
    let pairs = keys.iter().cycle().take(1 << 18).map(|&key| (key as u16, random.u32(..=key)));
    let ((all_keys, values), mut coded): ((Vec<_>, Vec<_>), _) = (pairs.unzip(), Vec::new());
    encode(&all_keys, &values, &mut coded);
    let mut group = criterion.benchmark_group("entropy/keyed");
    group.throughput(Throughput::Elements(values.len() as u64));
    group.bench_function("decode", |bencher| {
        bencher.iter(|| {
            let (mut decoder, mut step) = (Decoder::new(&coded).unwrap(), [0; 32]);
            (0..values.len() / 32).for_each(|_| decoder.decode(u32::MAX, &keys, &mut step));
            decoder.finish()
        })
    });
}

criterion_group!(benches, keyed, coders::<u16>, coders::<u32>, coders::<u64>);
criterion_main!(benches);
