//! Trading quality for size.

mod pictures;

use floatpress_simd::Tier;
use floatpress_texture::rdo::{Metric, Optimizer, Report};
use floatpress_texture::{Error, Format};
use std::collections::HashSet;

const SIDE: usize = 24;
const FORMATS: [Format; 6] =
    [Format::Bc1, Format::Bc2, Format::Bc3, Format::Bc4, Format::Bc5, Format::Bc7];
const METRICS: [Metric; 3] = [Metric::Squared, Metric::Absolute, Metric::Perceptual];

fn picture(format: Format) -> Vec<u8> {
    pictures::texture(format, SIDE, SIDE)
}

/// Blocks of every mode and palette, the reserved one too. Half are opaque.
fn noise(format: Format) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(3);
    let block = |at: usize| {
        let mut bits = rng.u128(..);
        if format == Format::Bc7 {
            bits = (bits | 1) << (at % 9);
        } else if format != Format::Bc1 && at.is_multiple_of(2) {
            bits = bits >> 64 << 64 | 0xFFFF;
        }
        bits.to_le_bytes().into_iter().take(format.block_bytes())
    };
    (0..SIDE * 8).flat_map(block).collect()
}

/// The values of each block, pixel by pixel. Signed ones are moved up by 128.
fn pixels(format: Format, blocks: &[u8], is_signed: bool) -> Vec<Vec<u8>> {
    let decode = |block: &[u8]| {
        let (mut values, pitch) = (vec![0; 16 * format.channels()], 4 * format.channels());
        match format {
            Format::Bc1 => bcdec_rs::bc1(block, &mut values, pitch),
            Format::Bc2 => bcdec_rs::bc2(block, &mut values, pitch),
            Format::Bc3 => {
                bcdec_rs::bc3(block, &mut values, pitch);
                // Rounded to the nearest level, as in BC4.
                let mut alpha = [0; 16];
                bcdec_rs::bc4(block, &mut alpha, 4, false);
                values.chunks_mut(4).zip(alpha).for_each(|(pixel, alpha)| pixel[3] = alpha);
            }
            Format::Bc4 => bcdec_rs::bc4(block, &mut values, pitch, is_signed),
            Format::Bc5 => bcdec_rs::bc5(block, &mut values, pitch, is_signed),
            _ => bcdec_rs::bc7(block, &mut values, pitch),
        }
        values.iter().map(|value| value ^ u8::from(is_signed) << 7).collect()
    };
    blocks.chunks(format.block_bytes()).map(decode).collect()
}

fn optimize(format: Format, blocks: &[u8], lambda: f64, metric: Metric) -> (Vec<u8>, Report) {
    let mut blocks = blocks.to_vec();
    let optimizer = Optimizer::new(format, lambda).unwrap().metric(metric);
    let report = optimizer.optimize(&mut blocks, SIDE).unwrap();
    (blocks, report)
}

fn assert_is_true(report: &Report, before: &[Vec<u8>], after: &[Vec<u8>]) {
    let errors: Vec<u8> =
        before.concat().iter().zip(after.concat()).map(|(a, b)| a.abs_diff(b)).collect();
    assert_eq!(report.values, errors.len() as u64);
    assert_eq!(report.squared_error, errors.iter().map(|&e| u64::from(e).pow(2)).sum());
    assert_eq!(report.absolute_error, errors.iter().map(|&e| u64::from(e)).sum());
    assert_eq!(Some(&report.max_error), errors.iter().max());
}

/// How many different words of four bytes there are, which is what LZ pays for.
fn words(blocks: &[u8]) -> usize {
    blocks.chunks(4).collect::<HashSet<_>>().len()
}

#[test]
fn lambda_zero_changes_nothing() {
    for (format, metric) in FORMATS.into_iter().zip(METRICS.into_iter().cycle()) {
        let (blocks, report) = optimize(format, &picture(format), 0.0, metric);
        assert_eq!((blocks, report.squared_error), (picture(format), 0));
    }
}

#[test]
fn a_picture_repeats_more_for_a_small_error() {
    for format in FORMATS {
        let (original, mut rates) = (picture(format), Vec::<u32>::new());
        let largest = 10.0 * format.channels() as f64;
        for lambda in [0.0, 2.0, largest] {
            let (blocks, report) = optimize(format, &original, lambda, Metric::Squared);
            assert_is_true(
                &report,
                &pixels(format, &original, false),
                &pixels(format, &blocks, false),
            );
            rates.push(report.block_bits.iter().map(|&bits| u32::from(bits)).sum());
            if lambda == largest {
                assert!(words(&blocks) < words(&original) * 3 / 4, "{format:?}");
                assert!(report.squared_error < 25 * report.values, "{format:?}");
            }
        }
        assert!(rates.is_sorted_by(|a, b| a > b), "{format:?}: {rates:?}");
    }
}

#[test]
fn alpha_at_its_limits_survives_any_lambda() {
    for (format, metric) in
        FORMATS.into_iter().flat_map(|format| METRICS.map(|metric| (format, metric)))
    {
        let original = [picture(format), noise(format)].concat();
        let (blocks, report) = optimize(format, &original, f64::MAX, metric);
        let (before, after) = (pixels(format, &original, false), pixels(format, &blocks, false));
        assert_is_true(&report, &before, &after);
        let (step, mut kept) = (format.channels(), 0);
        let alpha =
            |block: &[u8]| block.iter().skip(3 % step).step_by(step).copied().collect::<Vec<_>>();
        for (old, new) in before.iter().zip(&after).map(|(old, new)| (alpha(old), alpha(new))) {
            if matches!(format, Format::Bc1 | Format::Bc2) || old == [0; 16] || old == [255; 16] {
                assert_eq!(old, new, "{format:?}");
                kept += 1;
            }
        }
        assert!(blocks != original && (kept > 50 || format == Format::Bc5), "{format:?}");
    }
}

#[test]
fn signed_levels_change_as_unsigned_ones_do() {
    let unsigned = picture(Format::Bc5);
    let flip = |blocks: &[u8]| -> Vec<u8> {
        blocks.iter().enumerate().map(|(at, byte)| byte ^ u8::from(at % 8 < 2) << 7).collect()
    };
    let mut signed = flip(&unsigned);
    let report =
        Optimizer::new(Format::Bc5, 8.0).unwrap().signed(true).optimize(&mut signed, SIDE).unwrap();
    assert_is_true(
        &report,
        &pixels(Format::Bc5, &flip(&unsigned), true),
        &pixels(Format::Bc5, &signed, true),
    );
    let expected = optimize(Format::Bc5, &unsigned, 8.0, Metric::Squared).1.squared_error;
    assert!(report.squared_error.abs_diff(expected) < expected / 10);
}

#[test]
fn a_distant_repeat_stays_one() {
    let tile = pictures::texture(Format::Bc1, 64, SIDE);
    let (blocks, _) = optimize(Format::Bc1, &tile.repeat(2), 4.0, Metric::Squared);
    assert!(words(&blocks) < words(&blocks[..tile.len()]) * 102 / 100);
}

#[test]
fn the_perceptual_metric_keeps_the_means_of_smooth_blocks() {
    let original = picture(Format::Bc7);
    let sums = |blocks: &[u8]| -> Vec<u32> {
        let green =
            |block: &Vec<u8>| block.iter().skip(1).step_by(4).map(|&value| u32::from(value)).sum();
        pixels(Format::Bc7, blocks, false).iter().map(green).collect()
    };
    let outcome = |lambda, metric| {
        let (blocks, report) = optimize(Format::Bc7, &original, lambda, metric);
        let shifts =
            sums(&blocks).into_iter().zip(sums(&original)).map(|(a, b)| a.abs_diff(b).pow(2));
        (shifts.sum::<u32>(), report.block_bits.iter().map(|&bits| u32::from(bits)).sum::<u32>())
    };
    let (squared, perceptual) = (outcome(10.0, Metric::Squared), outcome(40.0, Metric::Perceptual));
    assert!(
        perceptual.0 < squared.0 * 3 / 4 && perceptual.1 < squared.1,
        "{perceptual:?} {squared:?}"
    );
}

#[test]
fn the_absolute_metric_charges_less_for_large_errors() {
    let error = |metric| optimize(Format::Bc1, &picture(Format::Bc1), 5.0, metric).1.absolute_error;
    assert!(error(Metric::Absolute) > 2 * error(Metric::Squared));
}

#[test]
fn every_tier_gives_the_same_blocks() {
    for format in [Format::Bc3, Format::Bc7] {
        let run = || optimize(format, &picture(format), 10.0, Metric::Perceptual);
        let expected = run();
        assert!(Tier::available().all(|tier| tier.scope(run) == expected));
    }
}

#[test]
fn bad_arguments_are_refused_and_odd_ones_are_not() {
    assert_eq!(Optimizer::new(Format::Bc6h, 1.0).unwrap_err(), Error::Unsupported);
    for lambda in [-1.0, f64::NAN, f64::INFINITY] {
        assert_eq!(Optimizer::new(Format::Bc1, lambda).unwrap_err(), Error::Lambda);
    }
    let optimizer = Optimizer::new(Format::Bc1, 1.0).unwrap().metric(Metric::Perceptual);
    assert_eq!(optimizer.optimize(&mut [0; 9], 1), Err(Error::Length));
    for (blocks, columns) in [(0, 0), (3, 0), (3, 2), (3, usize::MAX)] {
        let report = optimizer.optimize(&mut vec![1; 8 * blocks], columns).unwrap();
        assert_eq!(report.block_bits.len(), blocks);
    }
}
