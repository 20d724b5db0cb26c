//! Lossless round trips over generated types, shapes, contents and options.

mod common;

use common::{ELEMENTS, assert_restores, open, pack, unpack, wave};
use floatpress::{Array, Codec, ElementType, Encoder, Level, Options, Raw, Region};
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

fn config() -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases: 160, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

/// Kinds of data that lead the planner to different pipelines.
#[derive(Clone, Debug)]
enum Content {
    Wave,
    /// These bits, over and over.
    Cycle(Vec<u64>),
    /// Bits that wander in these steps.
    Walk(u64, Vec<i8>),
    Noise(u64),
}

#[derive(Clone, Debug)]
struct Input {
    element: ElementType,
    shape: Vec<u64>,
    content: Content,
    /// Stretches that hold one value instead, as fill values do.
    holes: Vec<(Index, usize, u64)>,
}

impl Input {
    fn bytes(&self) -> Vec<u8> {
        let (size, count) = (self.element.size(), self.shape.iter().product::<u64>() as usize);
        let of = |bits: &mut dyn FnMut(usize) -> u64| -> Vec<u8> {
            (0..count).flat_map(|at| bits(at).to_le_bytes().into_iter().take(size)).collect()
        };
        let mut bytes = match self.content.clone() {
            Content::Wave => wave(self.element, count),
            Content::Cycle(bits) => of(&mut |at| bits[at % bits.len()]),
            Content::Walk(mut bits, steps) => of(&mut |at| {
                bits = bits.wrapping_add_signed(steps[at % steps.len()].into());
                bits
            }),
            Content::Noise(seed) => {
                let mut random = fastrand::Rng::with_seed(seed);
                of(&mut |_| random.u64(..))
            }
        };
        for (start, len, bits) in &self.holes {
            for element in bytes.chunks_mut(size).skip(start.index(count + 1)).take(*len) {
                element.copy_from_slice(&bits.to_le_bytes()[..size]);
            }
        }
        bytes
    }

    fn raw(&self) -> Raw {
        Raw::new(self.element).shape(&self.shape)
    }
}

fn inputs() -> impl Strategy<Value = Input> {
    let shape = prop_oneof![
        1 => vec(0..6u64, 0..6),
        2 => vec(1..6000u64, 1),
        3 => vec(1..90u64, 2),
        2 => (1..50u64, 1..50u64, 1..5u64).prop_map(|(rows, columns, channels)| vec![rows, columns, channels]),
        1 => vec(1..20u64, 3),
    ];
    let content = prop_oneof![
        Just(Content::Wave),
        vec(any::<u64>(), 1..60).prop_map(Content::Cycle),
        (any::<u64>(), vec(any::<i8>(), 1..200))
            .prop_map(|(start, steps)| Content::Walk(start, steps)),
        any::<u64>().prop_map(Content::Noise),
    ];
    // All ones is a NaN in every float type.
    let holes =
        vec((any::<Index>(), 1..300usize, prop_oneof![Just(0), Just(!0), any::<u64>()]), 0..3);
    (select(&ELEMENTS[..]), shape, content, holes)
        .prop_map(|(element, shape, content, holes)| Input { element, shape, content, holes })
}

prop_compose! {
    fn settings()(
        level in select(&[Level::Fast, Level::Default, Level::Max][..]),
        codec in option::weighted(0.4, {
            use Codec::*;
            select(&[Native, Lz4, Zstd, Bwt, Wavelet, Store][..])
        }),
        price in option::weighted(0.2, 0.0..0.1),
    ) -> Options {
        let options = Options::new().level(level).codec(codec.unwrap_or_default()).threads(1);
        price.into_iter().fold(options, Options::time_price)
    }
}

/// Cuts each axis of `shape` into as many tiles as `cuts` says.
fn tiled(options: Options, shape: &[u64], cuts: &[u64]) -> Options {
    let tile: Vec<_> =
        shape.iter().zip(cuts).map(|(len, &cuts)| len.div_ceil(cuts).max(1)).collect();
    if tile.is_empty() { options } else { options.chunk_shape(&tile) }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn an_array_comes_back_within_its_bound_and_packs_alike_on_two_threads(
        input in inputs(),
        options in settings(),
        cuts in vec(1..3u64, 0..3),
        big_endian: bool,
    ) {
        let (bytes, raw) = (input.bytes(), input.raw().big_endian(big_endian));
        let options = tiled(options, &input.shape, &cuts);
        let packed = pack(&options, Array::raw(&bytes, &raw));
        assert_restores(&packed, &bytes);
        prop_assert!(packed.len() as u64 <= options.size_bound(&raw).unwrap());
        prop_assert!(pack(&options.threads(2), Array::raw(&bytes, &raw)) == packed);
    }

    #[test]
    fn a_reused_encoder_writes_what_a_new_one_does(inputs in vec(inputs(), 2), options in settings()) {
        let (mut encoder, mut packed) = (Encoder::new(options.clone()), Vec::new());
        for input in inputs {
            let (bytes, raw) = (input.bytes(), input.raw());
            encoder.encode(Array::raw(&bytes, &raw), &mut packed).unwrap();
            prop_assert!(packed == pack(&options, Array::raw(&bytes, &raw)));
        }
    }

    #[test]
    fn a_stream_comes_back_with_its_odd_tail(
        input in inputs(),
        tail in vec(any::<u8>(), 0..8),
        is_typed: bool,
        options in settings(),
    ) {
        let (bytes, mut packed) = ([input.bytes(), tail].concat(), Vec::new());
        let raw = is_typed.then(|| Raw::new(input.element));
        Encoder::new(options).encode_stream(&bytes[..], raw.as_ref(), &mut packed).unwrap();
        prop_assert!(unpack(&packed).unwrap() == bytes);
    }

    #[test]
    fn a_region_holds_the_elements_inside_it(
        input in inputs(),
        cuts in vec(1..4u64, 0..4),
        ends in vec(any::<[Index; 2]>(), 5),
    ) {
        let options = tiled(Options::new().level(Level::Fast), &input.shape, &cuts);
        let bytes = input.bytes();
        let packed = pack(&options, Array::raw(&bytes, &input.raw()));
        let span = |(&len, ends): (&u64, &[Index; 2])| {
            let [a, b] = ends.map(|end| end.index(len as usize + 1) as u64);
            (a.min(b), a.abs_diff(b))
        };
        let (start, shape) = input.shape.iter().zip(&ends).map(span).unzip();
        let region = Region { start, shape };
        let is_inside = |mut at: u64| {
            (0..input.shape.len()).rev().all(|axis| {
                let index = at % input.shape[axis];
                at /= input.shape[axis];
                index.wrapping_sub(region.start[axis]) < region.shape[axis]
            })
        };
        let elements = (0..).zip(bytes.chunks(input.element.size()));
        let expected: Vec<_> = elements.filter(|&(at, _)| is_inside(at)).flat_map(|(_, bytes)| bytes).copied().collect();
        prop_assert_eq!(open(&packed).read(0, &region).unwrap(), expected);
    }
}
