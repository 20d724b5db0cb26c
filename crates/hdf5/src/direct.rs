//! A chunk that a program compressed itself, and wrote past the filter.
//!
//! Its array may have another order of axes or bytes than the dataset, which is put right, or
//! another shape or type, which is refused.

use crate::fields::{self, Field};
use crate::parameters::Dataset;
use floatpress::{ElementType, Error, Result, Section, formats};
use std::collections::BTreeSet;

/// What turns the bytes of an array into those of the dataset's chunk.
pub struct Conversion {
    /// If the array has Fortran order: its axes as stored, without that of its items.
    reversed_axes: Vec<usize>,
    item_bytes: usize,
    /// The offset and size of each number that has the other byte order, within a `period`.
    swaps: Vec<(usize, usize)>,
    period: usize,
}

impl Conversion {
    /// There is none if the bytes are right as they are. The array has the size of a chunk.
    pub fn new(array: &Section, dataset: &Dataset) -> Result<Option<Self>> {
        if dataset.is_described_by(array) {
            return Ok(None);
        }
        let axes = &array.shape[..array.shape.len() - usize::from(array.item_axis)];
        let item_bytes = array.source_bytes() / axes.iter().product::<u64>();
        let shape = array.source_axes(&array.shape);
        let widest = array.source_size().max(dataset.element().size()) as u64;
        let given = strides(&shape, array.source_size(), widest);
        let wanted = strides(dataset.shape(), dataset.element().size(), widest);
        // An array may join axes of the chunk, or split them.
        if !given.is_subset(&wanted) && !wanted.is_subset(&given) {
            let wanted = dataset.shape();
            return Err(Error::Damaged(format!("a chunk has the shape {shape:?}, not {wanted:?}")));
        }
        let (given, wanted) = (pattern(array_fields(array)), pattern(dataset.item()));
        let period = common_multiple(fields::width(&given), fields::width(&wanted)) as usize;
        let swaps = swaps(&given, &wanted, period, dataset.is_number())?;
        let reversed_axes: Vec<_> =
            axes.iter().filter(|_| array.fortran_order).map(|&len| len as usize).collect();
        let is_needed = !(swaps.is_empty() && reversed_axes.is_empty());
        Ok(is_needed.then_some(Self {
            reversed_axes,
            item_bytes: item_bytes as usize,
            swaps,
            period,
        }))
    }

    pub fn apply(&self, array: &[u8], chunk: &mut [u8]) {
        reverse_axes(array, &self.reversed_axes, self.item_bytes, chunk);
        for numbers in chunk.chunks_exact_mut(self.period) {
            self.swaps.iter().for_each(|&(at, size)| numbers[at..at + size].reverse());
        }
    }
}

/// Fills `out` with the items of `array`, the last of its `axes` slowest. Along that axis they lie
/// `stride` bytes apart.
fn reverse_axes(array: &[u8], axes: &[usize], stride: usize, out: &mut [u8]) {
    let Some((&len, slower)) = axes.split_last() else {
        return out.copy_from_slice(&array[..out.len()]);
    };
    for (at, part) in out.chunks_exact_mut(out.len() / len).enumerate() {
        reverse_axes(&array[at * stride..], slower, stride * len, part);
    }
}

/// The distances in bytes between neighbours along each axis, where those are over `least`.
fn strides(shape: &[u64], element_bytes: usize, least: u64) -> BTreeSet<u64> {
    let strides = shape.iter().rev().scan(element_bytes as u64, |stride, &len| {
        *stride *= len;
        Some(*stride)
    });
    strides.filter(|&stride| stride > least).collect()
}

/// The fields that repeat throughout the array.
fn array_fields(array: &Section) -> Vec<Field> {
    let Section { element, big_endian, .. } = *array;
    if array.packed_24 {
        return vec![Field::bytes(1)];
    }
    // A record's fields are in its type name, which is NumPy's description of it.
    let mut described = formats::Array::new("", 0, element, array.shape.clone());
    (described.type_name, described.item_axis) = (Some(array.type_name.clone()), array.item_axis);
    let record = formats::scan_prefix(&formats::npy_header(&described)).arrays.pop();
    let listed = record.iter().flat_map(|record| &record.fields).map(|field| Field {
        element: field.element,
        big_endian: field.big_endian,
        count: field.count,
    });
    let listed: Vec<_> = listed.collect();
    if element == ElementType::U8 && array.shape.last() == Some(&fields::width(&listed)) {
        return listed;
    }
    vec![Field { element, big_endian: big_endian && element.size() > 1, count: 1 }]
}

/// The shortest fields that say the same when they are repeated.
fn pattern(fields: Vec<Field>) -> Vec<Field> {
    fields::joined(&fields).map_or(fields, |field| vec![Field { count: 1, ..field }])
}

fn common_multiple(a: u64, b: u64) -> u64 {
    let (mut divisor, mut rest) = (a, b);
    while rest != 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    a / divisor * b
}

/// The numbers in `period` bytes whose byte orders differ. `U8` stands for bytes of no known type,
/// which fit anything, except in a dataset of numbers.
fn swaps(
    given: &[Field],
    wanted: &[Field],
    period: usize,
    wants_numbers: bool,
) -> Result<Vec<(usize, usize)>> {
    /// For each byte its field, and its place in its number.
    fn bytes(fields: &[Field]) -> impl Iterator<Item = (&Field, u64)> {
        fields.iter().cycle().flat_map(|field| {
            (0..field.width()).map(move |at| (field, at % field.element.size() as u64))
        })
    }
    let mut swaps = Vec::new();
    for (at, ((given, place), (wanted, own_place))) in
        (0..period).zip(bytes(given).zip(bytes(wanted)))
    {
        if given.element == ElementType::U8 || wanted.element == ElementType::U8 && !wants_numbers {
            continue;
        }
        if !is_read_as(given.element, wanted.element) || place != own_place {
            let (given, wanted) = (given.element, wanted.element);
            let cause = format!("a chunk has {given} where the dataset has {wanted}, at byte {at}");
            return Err(Error::Damaged(cause));
        }
        if place == 0 && given.big_endian != wanted.big_endian {
            swaps.push((at, given.element.size()));
        }
    }
    Ok(swaps)
}

/// Integers may differ in their sign, since NetCDF keeps unsigned ones in a signed type.
fn is_read_as(given: ElementType, wanted: ElementType) -> bool {
    given == wanted || !given.is_float() && !wanted.is_float() && given.size() == wanted.size()
}
