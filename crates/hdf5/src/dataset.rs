//! Asks HDF5 about a dataset that is being made, and records the answers with the filter.

use crate::datatype;
use crate::fields::Field;
use crate::host::{Host, Id, call, succeeded};
use crate::parameters::{Before, Dataset, FILTER_ID, Fill, Settings, WORDS};
use floatpress::{Error, Result};
use libc::{c_char, c_int, c_uint, c_void};
use std::ptr::null_mut;

const MOST_AXES: usize = 32;
const SHUFFLE: c_int = 2;
const FLETCHER_32: c_int = 3;
const FILL_IS_USER_DEFINED: c_int = 2;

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
    (0..host.ask(c"H5Pget_nfilters", creation)? as c_uint).map(filter).collect()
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
    let shape = axes.get(..count as usize)?;
    Some(match datatype::number(host, datatype) {
        Some(number) => {
            Dataset::of_numbers(number, fill(host, creation, datatype, number)?, before, shape)
        }
        None => Dataset::of_items(datatype::fields(host, datatype)?, before, shape),
    })
}

/// The fill value that the user set, if any.
fn fill(host: &Host, creation: Id, datatype: Id, number: Field) -> Option<Option<Fill>> {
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
    if number.big_endian {
        bytes[..number.element.size()].reverse();
    }
    Some(Some(bytes))
}
