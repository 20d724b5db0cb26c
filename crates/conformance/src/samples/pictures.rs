//! Texture payloads in each coding and form, whether or not the planner would choose it.

use super::arrays::wave;
use crate::wrap;
use fastrand::Rng;
use floatpress::ElementType::U8;
use floatpress::container::put_varint;
use floatpress::texture::pixels::{self, Half};
use floatpress::texture::{Format, colours, indices, split};

/// A file and its source.
type Sample = (Vec<u8>, Vec<u8>);

pub fn by_hand() -> Vec<Sample> {
    let [bc1, colours, levels, signed] =
        [Half::Bc1, Half::Colours, Half::Levels, Half::SignedLevels].map(Some);
    let mut samples = vec![
        predicted(1, &[bc1], [20, 44]),
        predicted(2, &[None, colours], [5, 7]),
        predicted(3, &[levels, colours], [9, 14]),
        predicted(5, &[signed, levels], [3, 5]),
        // Each block takes steps of its own, so the stream has two segments.
        predicted(4, &[levels], [3300, 1]),
    ];
    samples.extend([4, 5, 6].map(fields));
    samples
}

/// A picture with a flat patch, a part that repeats, and blocks of every order and palette.
fn picture(half: Half, [rows, columns]: [usize; 2]) -> Vec<[u8; 8]> {
    let (mut random, mut blocks) = (Rng::with_seed(rows as u64), Vec::new());
    for (y, x) in (0..rows).flat_map(|y| (0..columns).map(move |x| (y, x))) {
        let shade = 0.5 + 0.4 * wave(x as f64 / 5.0 + y as f64 / 9.0);
        let mut ends = [shade + 0.1 * random.f64(), shade - 0.1 * random.f64()];
        if random.u8(..8) == 0 {
            ends.reverse();
        }
        let mut order = |bits: usize, ranks: &[u64]| {
            let (slope, last) = (random.usize(..2), ranks.len() - 1);
            let mut index = |at: usize| {
                ranks[((at % 4 + slope * at / 4) * last / 4 + random.usize(..9) / 8).min(last)]
            };
            (0..16).map(|at| index(at) << (bits * at)).sum::<u64>()
        };
        let bits = if matches!(half, Half::Bc1 | Half::Colours) {
            let colour = |end: f64| {
                ((end * 20.0) as u64) << 11 | ((end * 63.0) as u64) << 5 | (31.0 - end * 9.0) as u64
            };
            colour(ends[0]) | colour(ends[1]) << 16 | order(2, &[0, 2, 3, 1]) << 32
        } else {
            let level = |end: f64| {
                u64::from((end * 255.0) as u8 ^ u8::from(half == Half::SignedLevels) << 7)
            };
            level(ends[0]) | level(ends[1]) << 8 | order(3, &[0, 2, 3, 4, 5, 6, 7, 1]) << 16
        };
        blocks.push(match (y, x) {
            (2..5, 2..5) if (y, x) != (2, 2) => blocks[2 * columns + 2],
            (_, 9..13) => blocks[blocks.len() - 4],
            _ => bits.to_le_bytes(),
        });
    }
    blocks
}

/// Pipeline 25. A half that is not predicted is stored.
fn predicted(format: u8, halves: &[Option<Half>], [rows, columns]: [usize; 2]) -> Sample {
    let pictures: Vec<_> =
        halves.iter().map(|half| picture(half.unwrap_or(Half::Levels), [rows, columns])).collect();
    let mut payload = vec![25, format];
    for (half, blocks) in halves.iter().zip(&pictures) {
        let mut code = Vec::new();
        match half {
            Some(half) => _ = pixels::encode(*half, blocks, columns, &mut code).unwrap(),
            None => code = [&[0], blocks.as_flattened()].concat(),
        }
        payload.push(half.map_or(0, |half| 1 + u8::from(half == Half::SignedLevels)));
        put_varint(&mut payload, code.len() as u64);
        payload.extend(code);
    }
    let source =
        (0..rows * columns).flat_map(|at| pictures.iter().flat_map(move |blocks| blocks[at]));
    (
        wrap(U8, &[rows as u64, columns as u64, 8 * halves.len() as u64], &payload).unwrap(),
        source.collect(),
    )
}

/// BC3 in pipeline 7, with stored planes, both fields of indices in this `form`, and colours in form 1 or 5.
fn fields(form: u8) -> Sample {
    let ([rows, columns], mut random) = ([3, 4], Rng::with_seed(form.into()));
    let (count, mut payload) = (rows * columns, vec![7, 3]);
    let source: Vec<u8> = (0..16 * count).map(|_| random.u8(..)).collect();
    let mut all = source.clone();
    split(Format::Bc3, &source, &mut all).unwrap();
    let put = |payload: &mut Vec<u8>, bytes: &[u8], width: usize| {
        for plane in bytes.chunks(count * width) {
            put_varint(payload, 2 * (plane.len() as u64 + 1));
            payload.extend([0].iter().chain(plane));
        }
    };
    let put_indices = |payload: &mut Vec<u8>, mut bytes: Vec<u8>| {
        if form == 4 {
            indices::transpose(&mut bytes).unwrap();
            indices::to_differences(&bytes.clone(), &mut bytes).unwrap();
        } else {
            indices::to_squares(&mut bytes).unwrap();
        }
        if form == 6 {
            bytes = (0..4 * count).map(|at| bytes[at % count * 4 + at / count]).collect();
        }
        payload.push(form);
        put(payload, &bytes, if form == 5 { 4 } else { 1 });
    };
    let (mut four, mut fine) = (vec![0; 4 * count], vec![0; 2 * count]);
    payload.push(0);
    put(&mut payload, &all[..2 * count], 2);
    indices::split_levels(&all[2 * count..8 * count], &mut four, &mut fine).unwrap();
    payload.push(1);
    put_indices(&mut payload, four.clone());
    put(&mut payload, &fine, 2);
    let ends = &mut all[8 * count..12 * count];
    if form == 4 {
        colours::to_ycocg(ends);
        payload.push(1);
        put(&mut payload, ends, 4);
    } else {
        colours::Predictor::new(columns).subtract_red(true).forward(ends, &mut four).unwrap();
        payload.push(5);
        put(&mut payload, &four, 1);
    }
    put_indices(&mut payload, all[12 * count..].to_vec());
    (wrap(U8, &[rows as u64, columns as u64, 16], &payload).unwrap(), source)
}
