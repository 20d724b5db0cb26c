//! Integers that steps in `f64` cannot serve: those too large for it, and those with pad bits.
//! It also suits those that crowd about a limit, where steps would leave many exceptions.

use crate::kept::Kept;
use crate::report::LossReport;
use crate::trial::Trial;
use floatpress_codec::lossy::doubles::LARGEST_WHOLE;
use floatpress_codec::{Chunk, Encode, Result, Role};

/// Whether the chunk has such integers.
pub(crate) fn are_needed(chunk: Chunk, kept: &Kept, pad_bits: u8) -> bool {
    !chunk.spec.element.is_float()
        && (pad_bits > 0 || kept.range.iter().any(|end| end.abs() >= LARGEST_WHOLE))
}

/// Rounds all but the pad bits to multiples, which the lossless pipeline then finds by itself.
pub(crate) fn round(
    inner: &mut dyn Encode,
    chunk: Chunk,
    kept: &Kept,
    bound: f64,
    pad_bits: u8,
) -> Result<Trial> {
    let (size, signed) = (chunk.spec.element.size(), chunk.spec.element.is_signed_integer());
    let values = chunk.data.chunks_exact(size).map(|bytes| {
        let sign = -i128::from(signed && bytes[size - 1] >= 0x80);
        bytes.iter().rev().fold(sign, |high, &byte| high << 8 | i128::from(byte))
    });
    let valid = values.clone().filter(|&value| !kept.keeps(value as f64));
    let [least, most] = valid.fold([i128::MAX, i128::MIN], |[a, b], x| [a.min(x), b.max(x)]);
    let half = i128::from((bound as u64).min(1 << 61)) >> pad_bits;
    let limits: Vec<i128> = kept.limits.iter().map(|limit| limit.ceil() as i128).collect();
    let (mut rounded, mut report) = (Vec::with_capacity(chunk.data.len()), LossReport::default());
    for value in values {
        let (number, pad) = (value >> pad_bits, value & ((1 << pad_bits) - 1));
        let nearest = number + half - (number + half).rem_euclid(2 * half + 1);
        let [low, high] = limits.iter().fold([least, most], |[low, high], &limit| {
            if value < limit { [low, high.min(limit - 1)] } else { [low.max(limit), high] }
        });
        let nearest = nearest.max(low >> pad_bits).min(high >> pad_bits) << pad_bits | pad;
        let stays = kept.keeps(value as f64) || kept.strays(value as f64, nearest as f64);
        let nearest = if stays || !(least..=most).contains(&nearest) { value } else { nearest };
        let error = (nearest - value).abs() as f64;
        report.max_error = report.max_error.max(error);
        report.signed_error += (nearest - value) as f64;
        report.absolute_error += error;
        report.squared_error += error * error;
        rounded.extend_from_slice(&nearest.to_le_bytes()[..size]);
    }
    let mut payload = Vec::new();
    inner.encode(Chunk { data: &rounded, ..chunk }, Role::Values, &mut payload)?;
    Ok(Trial::new(payload, report))
}
