//! Asks HDF5 about a dataset that is being made, and records the answers with the filter.

use crate::host::{Host, Id, call};
use crate::parameters::{Before, Dataset, FILTER_ID, Fill, Settings, WORDS};
use floatpress::{ElementType, Error, Result};
use libc::{c_char, c_int, c_uint, c_void};
use std::ffi::CStr;
use std::ptr::null_mut;

const MOST_AXES: usize = 32;
const SHUFFLE: c_int = 2;
const FLETCHER_32: c_int = 3;
const FILL_IS_USER_DEFINED: c_int = 2;

/// The values of `H5T_class_t` that can hold numbers.
mod class {
    pub const INTEGER: i32 = 0;
    pub const FLOAT: i32 = 1;
    pub const COMPOUND: i32 = 6;
    pub const ARRAY: i32 = 10;
    pub const COMPLEX: i32 = 11;
}

/// A type of number, and whether its most significant byte comes first.
type Number = (ElementType, bool);

/// One filter of a dataset's pipeline.
struct Filter {
    id: c_int,
    flags: c_uint,
    words: Vec<u32>,
}

/// Checks the user's settings, and adds what the filter needs to know of the dataset.
pub fn complete_parameters(host: &Host, creation: Id, datatype: Id) -> Result<()> {
    let no_answer = || Error::Usage("HDF5 did not describe the dataset".into());
    let filters = pipeline(host, creation).ok_or_else(no_answer)?;
    let place = filters.iter().position(|filter| filter.id == FILTER_ID).ok_or_else(no_answer)?;
    if filters[place + 1..].iter().any(|filter| filter.id == FILTER_ID) {
        return Err(Error::Usage("a dataset takes this filter only once".into()));
    }
    let (own, before) = (&filters[place], before(&filters[..place]));
    Settings::read(&own.words)?;
    let words =
        describe(host, creation, datatype, before).ok_or_else(no_answer)?.after(&own.words)?;
    // SAFETY: the signature is HDF5's, and the count is that of the words.
    let status = unsafe {
        call!(host, c"H5Pmodify_filter"(
            creation => Id, FILTER_ID => c_int, own.flags => c_uint,
            words.len() => usize, words.as_ptr() => *const c_uint
        ) -> c_int)
    };
    succeeded(status).map(drop).ok_or_else(no_answer)
}

/// HDF5 reports failure by a negative result.
fn succeeded<T: Default + PartialOrd>(result: Option<T>) -> Option<T> {
    result.filter(|result| *result >= T::default())
}

fn pipeline(host: &Host, creation: Id) -> Option<Vec<Filter>> {
    let filter = |index: c_uint| {
        let (mut flags, mut count, mut words) = (0, WORDS, vec![0; WORDS]);
        // SAFETY: the signature is HDF5's, which writes at most `count` words and no name.
        let id = succeeded(unsafe {
            call!(host, c"H5Pget_filter2"(
                creation => Id, index => c_uint, &mut flags => *mut c_uint,
                &mut count => *mut usize, words.as_mut_ptr() => *mut c_uint,
                0 => usize, null_mut() => *mut c_char, null_mut() => *mut c_uint
            ) -> c_int)
        })?;
        words.truncate(count);
        Some(Filter { id, flags, words })
    };
    (0..ask(host, c"H5Pget_nfilters", creation)? as c_uint).map(filter).collect()
}

fn before(filters: &[Filter]) -> Before {
    match filters.iter().map(|filter| filter.id).collect::<Vec<_>>()[..] {
        [] => Before::Nothing,
        [FLETCHER_32] => Before::Checksum,
        [SHUFFLE] | [FLETCHER_32, SHUFFLE] => Before::Shuffle,
        _ => Before::Other,
    }
}

fn describe(host: &Host, creation: Id, datatype: Id, before: Before) -> Option<Dataset> {
    let mut axes = [0u64; MOST_AXES];
    // SAFETY: the signature is HDF5's, which writes at most so many axes.
    let count = succeeded(unsafe {
        call!(host, c"H5Pget_chunk"(
            creation => Id, MOST_AXES as c_int => c_int, axes.as_mut_ptr() => *mut u64
        ) -> c_int)
    })?;
    let single = number(host, datatype);
    let (element, big_endian) =
        single.or_else(|| repeated_number(host, datatype)).unwrap_or((ElementType::U8, false));
    let mut shape = axes.get(..count as usize)?.to_vec();
    let fill = match single {
        Some(number) => fill(host, creation, datatype, number)?,
        None => {
            shape.push((size(host, c"H5Tget_size", datatype)? / element.size()) as u64);
            None
        }
    };
    Some(Dataset::new(element, big_endian, single.is_some(), before, fill, &shape))
}

/// The fill value that the user set, if any.
fn fill(host: &Host, creation: Id, datatype: Id, number: Number) -> Option<Option<Fill>> {
    let (mut state, mut bytes) = (0, Fill::default());
    // SAFETY: the signature is HDF5's.
    succeeded(unsafe {
        call!(host, c"H5Pfill_value_defined"(creation => Id, &mut state => *mut c_int) -> c_int)
    })?;
    if state != FILL_IS_USER_DEFINED {
        return Some(None);
    }
    // SAFETY: the signature is HDF5's, which writes one number of at most eight bytes.
    succeeded(unsafe {
        call!(host, c"H5Pget_fill_value"(
            creation => Id, datatype => Id, bytes.as_mut_ptr().cast() => *mut c_void
        ) -> c_int)
    })?;
    if let (element, true) = number {
        bytes[..element.size()].reverse();
    }
    Some(Some(bytes))
}

/// The type, if it is a plain integer or float in which every bit counts.
fn number(host: &Host, datatype: Id) -> Option<Number> {
    use ElementType::*;
    let class = ask(host, c"H5Tget_class", datatype)?;
    [class::INTEGER, class::FLOAT].contains(&class).then_some(())?;
    let bytes = size(host, c"H5Tget_size", datatype)?;
    (size(host, c"H5Tget_precision", datatype)? == 8 * bytes).then_some(())?;
    let element = if class == class::FLOAT {
        float(host, datatype)?
    } else {
        let is_signed = ask(host, c"H5Tget_sign", datatype)? == 1;
        let choices = if is_signed { [I8, I16, I32, I64] } else { [U8, U16, U32, U64] };
        choices.into_iter().find(|element| element.size() == bytes)?
    };
    let big_endian = *[false, true].get(ask(host, c"H5Tget_order", datatype)? as usize)?;
    (element.size() == bytes).then_some((element, big_endian && bytes > 1))
}

fn float(host: &Host, datatype: Id) -> Option<ElementType> {
    /// The value of `H5T_norm_t` for a mantissa whose leading one is not stored.
    const IMPLIED_ONE: c_int = 0;
    let [mut sign_at, mut exponent_at, mut exponent_bits, mut mantissa_at, mut mantissa_bits] =
        [0; 5];
    // SAFETY: the signature is HDF5's.
    succeeded(unsafe {
        call!(host, c"H5Tget_fields"(
            datatype => Id, &mut sign_at => *mut usize,
            &mut exponent_at => *mut usize, &mut exponent_bits => *mut usize,
            &mut mantissa_at => *mut usize, &mut mantissa_bits => *mut usize
        ) -> c_int)
    })?;
    let element = match (exponent_bits, mantissa_bits) {
        (5, 10) => ElementType::F16,
        (8, 7) => ElementType::Bf16,
        (8, 23) => ElementType::F32,
        (11, 52) => ElementType::F64,
        _ => return None,
    };
    let is_ieee = [mantissa_at, exponent_at, sign_at] == [0, mantissa_bits, 8 * element.size() - 1]
        && size(host, c"H5Tget_ebias", datatype)? == (1 << (exponent_bits - 1)) - 1
        && ask(host, c"H5Tget_norm", datatype)? == IMPLIED_ONE;
    is_ieee.then_some(element)
}

/// The one type of number that an array, a complex number or a compound is made of.
fn repeated_number(host: &Host, datatype: Id) -> Option<Number> {
    let inner = |part: Option<Id>| {
        let part = succeeded(part)?;
        let found = number(host, part).or_else(|| repeated_number(host, part));
        ask(host, c"H5Tclose", part).and(found)
    };
    let found = match ask(host, c"H5Tget_class", datatype)? {
        class::ARRAY | class::COMPLEX => {
            // SAFETY: the signature is HDF5's.
            inner(unsafe { call!(host, c"H5Tget_super"(datatype => Id) -> Id) })?
        }
        class::COMPOUND => {
            let mut members =
                (0..ask(host, c"H5Tget_nmembers", datatype)? as c_uint).map(|index| {
                    // SAFETY: the signature is HDF5's.
                    inner(unsafe {
                        call!(host, c"H5Tget_member_type"(datatype => Id, index => c_uint) -> Id)
                    })
                });
            let first = members.next()??;
            members.all(|member| member == Some(first)).then_some(first)?
        }
        _ => return None,
    };
    size(host, c"H5Tget_size", datatype)?.is_multiple_of(found.0.size()).then_some(found)
}

/// Calls one of the functions that take a handle and give an `int` or an enum.
fn ask(host: &Host, function: &'static CStr, object: Id) -> Option<c_int> {
    // SAFETY: the callers, all in this file, name functions of that signature.
    succeeded(unsafe { call!(host, function(object => Id) -> c_int) })
}

/// Calls one of the functions that take a handle and give a `size_t`, which is zero on failure.
fn size(host: &Host, function: &'static CStr, object: Id) -> Option<usize> {
    // SAFETY: the callers, all in this file, name functions of that signature.
    unsafe { call!(host, function(object => Id) -> usize) }.filter(|&size| size > 0)
}
