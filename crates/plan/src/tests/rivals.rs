//! The free choice at `default` against zstd and the other codecs, on generated data of many kinds.

use super::support::*;
use ElementType::*;
use fastrand::Rng;

/// The codecs that decode about as fast. The BWT and the published wavelet codec are far slower.
const RIVALS: [Family; 3] = [Family::Native, Family::Zstd, Family::Lz4];

/// Probes look at samples, so now and then they miss what a rival finds. That happens to far fewer
/// arrays than one in this many, whatever the seed.
const LOSSES_ONE_IN: usize = 12;

const SIZES: [usize; 5] = [60, 700, 5000, 24_000, 90_000];
const TYPES: [ElementType; 8] = [U8, I16, U16, I32, I64, F16, F32, F64];

/// Gives the value at each place in turn.
type Series = Box<dyn FnMut(usize) -> f64>;

/// A whole number that is as likely to be small as large.
fn any_size(random: &mut Rng, least: usize, octaves: u32) -> usize {
    let start = least << random.u32(..octaves);
    random.usize(start..2 * start)
}

const KINDS: [&str; 9] =
    ["sparse", "mask", "runs", "ramps", "periodic", "walk", "few values", "noise", "mixed"];

fn series(kind: &str, count: usize, mut random: Rng) -> Series {
    let (scale, length) = (any_size(&mut random, 2, 13) as f64, any_size(&mut random, 2, 9));
    let table: Vec<f64> = (0..length).map(|_| scale * random.f64()).collect();
    let (mut state, is_noisy) = (table[0], random.bool());
    match kind {
        "sparse" => {
            Box::new(move |_| if random.usize(..length) == 0 { scale * random.f64() } else { 0.0 })
        }
        "mask" => Box::new(move |_| f64::from(random.usize(..length) == 0)),
        "runs" => Box::new(move |_| {
            state = if random.usize(..length) == 0 { scale * random.f64() } else { state };
            state
        }),
        "ramps" => Box::new(move |at| {
            (if is_noisy { at % (8 * length) } else { at }) as f64 * table[1] / 64.0
        }),
        "periodic" => {
            Box::new(move |at| table[at % length] + if is_noisy { random.f64() * 3.0 } else { 0.0 })
        }
        "walk" => Box::new(move |_| {
            state += f64::from(random.i32(-4..=4));
            state / if is_noisy { 100.0 } else { 1.0 }
        }),
        "few values" => {
            Box::new(move |_| table[random.usize(..length).min(random.usize(..length))])
        }
        "noise" => Box::new(move |_| scale * (random.f64() - random.f64())),
        _ => {
            let pieces = random.usize(2..6);
            let piece = |_| series(KINDS[random.usize(..KINDS.len() - 1)], count, random.fork());
            let mut pieces: Vec<Series> = (0..pieces).map(piece).collect();
            Box::new(move |at| {
                let piece = if is_noisy { at % pieces.len() } else { at * pieces.len() / count };
                pieces[piece](at)
            })
        }
    }
}

#[test]
fn the_free_choice_is_seldom_much_larger_than_a_rival() {
    let seed = std::env::var("FLOATPRESS_SEED").map_or(1, |seed| seed.parse().unwrap());
    let (mut random, mut planner, mut losses) =
        (Rng::with_seed(seed), Planner::default(), Vec::new());
    for (kind, count) in KINDS.into_iter().flat_map(|kind| SIZES.map(|count| (kind, count))) {
        for element in TYPES {
            let width = [1, 1, 1, 3, 50][random.usize(..5)];
            let shape = [count / width, width];
            let shape = &shape[..1 + usize::from(width > 1)];
            let data =
                elements(element, shape.iter().product(), series(kind, count, random.fork()));
            let chunk = Chunk::array(&data, element, shape);
            let mut packed = |family: Family| {
                let mut payload = Vec::new();
                planner.encode(chunk, &settings(family, DEFAULT), &mut payload).unwrap();
                payload
            };
            let (ours, rivals) = (packed(Family::Any), RIVALS.map(&mut packed));
            assert!(decoded(&ours, chunk.spec).unwrap() == data);
            let name = |payload: &[u8]| (payload.len(), describe(payload, chunk.spec).unwrap());
            let zstd = (zstd::bulk::compress(&data, 3).unwrap().len(), "zstd 3".to_owned());
            let best = rivals.iter().map(|rival| name(rival)).fold(zstd, Ord::min);
            if ours.len() > best.0 + best.0 / 20 + 100 {
                losses.push(format!(
                    "{kind} {element} {shape:?}: {:?} against {best:?}",
                    name(&ours)
                ));
            }
        }
    }
    let arrays = KINDS.len() * SIZES.len() * TYPES.len();
    println!("{} of {arrays} arrays are much larger:\n{}", losses.len(), losses.join("\n"));
    assert!(losses.len() * LOSSES_ONE_IN <= arrays);
}

#[test]
fn a_forced_lz_codec_keeps_the_type_and_shape_that_it_is_given() {
    let data = elements(I32, 8000, |at| (at % 5 * 100_000 + at / 5) as f64);
    let chunk = Chunk::array(&data, I32, &[8000]);
    for family in [Family::Lz4, Family::Zstd] {
        let mut payload = Vec::new();
        Planner::default().encode(chunk, &settings(family, DEFAULT), &mut payload).unwrap();
        let name = describe(&payload, chunk.spec).unwrap();
        assert!(!name.contains("parts"), "{name}");
    }
}
