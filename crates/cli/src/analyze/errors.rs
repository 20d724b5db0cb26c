//! Pictures of the error that a loss leaves.

use crate::arguments::Coding;
use crate::convert::encode;
use crate::input::Input;
use crate::slice::notation;
use floatpress::map::doubles::load;
use floatpress::{Archive, ElementType, Encoder, Level, Options, Region, Result, Section};
use floatpress_report::Picture;
use std::fs::File;

/// The most values along either side of a pictured slice, and the most cells that they make.
const MOST_VALUES: u64 = 2048;
const MOST_CELLS: usize = 128;
/// A last axis of up to this length holds the channels of one place.
const MOST_CHANNELS: u64 = 16;

/// A picture for each of the `most` largest arrays of numbers that lost something in `lossy`.
pub fn pictures(input: &Input, coding: &Coding, lossy: &File, most: usize) -> Result<Vec<Picture>> {
    // A quick exact copy gives the same slices, in whatever way the input stores them.
    let mut exact = tempfile::tempfile()?;
    encode(&mut Encoder::new(Options::new().level(Level::Fast)), input, coding, &mut exact)?;
    let (mut exact, mut lossy) = (Archive::open(exact)?, Archive::open(lossy)?);
    let is_pictured = |section: &Section| {
        let is_numbers = section.type_name.is_empty() || section.element.is_float();
        is_numbers && !section.loss.is_empty() && section.source_bytes() > 0
    };
    let mut sections: Vec<_> =
        lossy.sections().cloned().enumerate().filter(|(_, it)| is_pictured(it)).collect();
    sections.sort_by_key(|(_, section)| std::cmp::Reverse(section.source_bytes()));
    let mut pictures = Vec::new();
    for (number, section) in sections.into_iter().take(most) {
        let is_same =
            |other: &Section| (&other.name, &other.shape) == (&section.name, &section.shape);
        let Some(original) = exact.sections().position(is_same) else { continue };
        let (region, row, channels) = middle_slice(&section.shape);
        let [before, after] = [exact.read(original, &region)?, lossy.read(number, &region)?]
            .map(|bytes| values(section.element, &bytes));
        let errors: Vec<f64> = before.iter().zip(after).map(|(old, new)| new - old).collect();
        let title = format!("Rms error in {}[{}]", section.name, notation(&section, &region));
        pictures.push(picture(title, &errors, row, channels));
    }
    Ok(pictures)
}

/// A part of the last two long axes, the places in one of its rows, and the values at each place.
/// A single long axis is folded into a square.
fn middle_slice(shape: &[u64]) -> (Region, usize, usize) {
    let mut region = Region::whole(shape);
    let channels = shape.last().copied().filter(|&len| shape.len() > 1 && len <= MOST_CHANNELS);
    let spatial = shape.len() - usize::from(channels.is_some());
    let long: Vec<usize> = (0..spatial).rev().filter(|&axis| shape[axis] > 1).collect();
    for (rank, &axis) in long.iter().enumerate() {
        let most = if long.len() == 1 {
            MOST_VALUES * MOST_VALUES
        } else if rank < 2 {
            MOST_VALUES
        } else {
            1
        };
        region.shape[axis] = shape[axis].min(most);
        region.start[axis] = (shape[axis] - region.shape[axis]) / 2;
    }
    let row = match long[..] {
        [] => 1,
        [only] => region.shape[only].isqrt(),
        [last, ..] => region.shape[last],
    };
    (region, row as usize, channels.unwrap_or(1) as usize)
}

fn picture(title: String, errors: &[f64], row: usize, channels: usize) -> Picture {
    let size = [errors.len().div_ceil(row * channels), row];
    let [down, across] = size.map(|len| len.div_ceil(MOST_CELLS));
    let columns = row.div_ceil(across);
    let mut cells = vec![(0.0, 0.0); size[0].div_ceil(down) * columns];
    for (at, error) in errors.iter().enumerate().filter(|(_, error)| error.is_finite()) {
        let place = at / channels;
        let (squares, count) = &mut cells[place / row / down * columns + place % row / across];
        (*squares, *count) = (*squares + error * error, *count + 1.0);
    }
    let cells = cells.into_iter().map(|(squares, count): (f64, f64)| (squares / count).sqrt());
    Picture::new(title, columns, cells.collect())
}

fn values(element: ElementType, bytes: &[u8]) -> Vec<f64> {
    let load = match element {
        ElementType::U8 => load::<u8>,
        ElementType::U16 => load::<u16>,
        ElementType::U32 => load::<u32>,
        ElementType::U64 => load::<u64>,
        ElementType::I8 => load::<i8>,
        ElementType::I16 => load::<i16>,
        ElementType::I32 => load::<i32>,
        ElementType::I64 => load::<i64>,
        ElementType::F16 => load::<half::f16>,
        ElementType::Bf16 => load::<half::bf16>,
        ElementType::F32 => load::<f32>,
        _ => load::<f64>,
    };
    let mut values = vec![0.0; bytes.len() / element.size()];
    load(bytes, &mut values);
    values
}
