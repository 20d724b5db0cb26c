//! 64-bit integers that are too large to be worked on as `f64`.

use super::kept::Kept;
use super::report::LossReport;
use super::trial::Trial;
use floatpress_codec::lossy::doubles::LARGEST_WHOLE;
use floatpress_codec::{Chunk, Encode, Result, Role};

/// Whether any valid value is one.
pub(super) fn occur(chunk: Chunk, kept: &Kept) -> bool {
    !chunk.spec.element.is_float() && kept.range.iter().any(|end| end.abs() >= LARGEST_WHOLE)
}

/// Rounds to multiples, which the lossless pipeline then finds by itself.
pub(super) fn round(
    inner: &mut dyn Encode,
    chunk: Chunk,
    kept: &Kept,
    bound: f64,
) -> Result<Trial> {
    let signed = chunk.spec.element.is_signed_integer();
    let words = chunk.data.as_chunks().0.iter().map(|&bytes| u64::from_le_bytes(bytes));
    let values = words.map(|word| if signed { i128::from(word as i64) } else { word.into() });
    let valid = values.clone().filter(|&value| !kept.keeps(value as f64));
    let [least, most] = valid.fold([i128::MAX, i128::MIN], |[a, b], x| [a.min(x), b.max(x)]);
    let (half, mut report) = (i128::from((bound as u64).min(1 << 61)), LossReport::default());
    let round = |value: i128| {
        let nearest = value + half - (value + half).rem_euclid(2 * half + 1);
        let nearest = nearest.max(least).min(most);
        let stays = kept.keeps(value as f64) || kept.avoids(nearest as f64);
        let rounded = if stays { value } else { nearest };
        let error = (rounded - value).abs() as f64;
        report.max_error = report.max_error.max(error);
        report.absolute_error += error;
        report.squared_error += error * error;
        rounded as u64
    };
    let (rounded, mut payload): (Vec<u64>, _) = (values.map(round).collect(), Vec::new());
    let chunk = Chunk { data: bytemuck::cast_slice(&rounded), ..chunk };
    inner.encode(chunk, Role::Values, &mut payload)?;
    Ok(Trial::new(payload, report))
}
