//! The transform, its inverses, and the codec on every tier.

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use floatpress_bwt::{Decoder, Encoder, Forward, Inverse, Step};
use floatpress_simd::Tier;

const LEN: usize = 4 << 20;

/// Random words, a few of them common.
fn text() -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut word = || (0..random.usize(2..9)).map(|_| random.lowercase()).collect::<String>() + " ";
    let words: Vec<_> = (0..4096).map(|_| word()).collect();
    let choices = std::iter::repeat_with(|| random.usize(..4096) >> random.u32(..12));
    choices.flat_map(|choice| words[choice].bytes()).take(LEN).collect()
}

fn kernels(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("bwt");
    group.throughput(Throughput::Bytes(LEN as u64)).sample_size(10);
    let mut bench = |name: String, input: &[u8], work: &mut dyn FnMut(&mut [u8])| {
        group.bench_function(name, |bencher| {
            bencher.iter_batched_ref(|| input.to_vec(), |block| work(block), BatchSize::LargeInput);
        });
    };

    let text = text();
    let (mut forward, mut column, mut keys) = (Forward::new(), text.clone(), [0; 64]);
    forward.run(&mut column, &mut keys).unwrap();
    bench("forward".into(), &text, &mut |block| forward.run(block, &mut [0; 64]).unwrap());
    for step in [Step::One, Step::Two, Step::Four] {
        for streams in [1, 8, 64] {
            let mut inverse = Inverse::new().step(step).streams(streams);
            let name = format!("inverse/{step:?}/{streams}");
            bench(name, &column, &mut |block| inverse.run(block, &keys).unwrap());
        }
    }

    let (mut encoder, mut decoder, mut encoded) = (Encoder::new(), Decoder::new(), Vec::new());
    encoder.encode(&text, &mut encoded).unwrap();
    for tier in Tier::available() {
        bench(format!("encode/{tier}"), &text, &mut |block| {
            tier.scope(|| encoder.encode(block, &mut Vec::new())).unwrap();
        });
        bench(format!("decode/{tier}"), &text, &mut |block| {
            tier.scope(|| decoder.decode(&encoded, block)).unwrap();
        });
    }
}

criterion_group!(benches, kernels);
criterion_main!(benches);
