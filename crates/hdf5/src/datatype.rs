//! Asks HDF5 what numbers a datatype is made of.

use crate::fields::{self, Field, MOST_FIELDS};
use crate::host::{Host, Id, call, succeeded};
use floatpress::ElementType;
use libc::{c_int, c_uint};

/// The values of `H5T_class_t` that can hold numbers.
mod class {
    pub const INTEGER: i32 = 0;
    pub const FLOAT: i32 = 1;
    pub const COMPOUND: i32 = 6;
    pub const ENUM: i32 = 8;
    pub const ARRAY: i32 = 10;
    pub const COMPLEX: i32 = 11;
}

/// The type, if it is a plain integer or float in which every bit counts.
pub fn number(host: &Host, datatype: Id) -> Option<Field> {
    use ElementType::*;
    let class = host.ask(c"H5Tget_class", datatype)?;
    [class::INTEGER, class::FLOAT].contains(&class).then_some(())?;
    let bytes = host.size(c"H5Tget_size", datatype)?;
    (host.size(c"H5Tget_precision", datatype)? == 8 * bytes).then_some(())?;
    let element = if class == class::FLOAT {
        float(host, datatype)?
    } else {
        let is_signed = host.ask(c"H5Tget_sign", datatype)? == 1;
        let choices = if is_signed { [I8, I16, I32, I64] } else { [U8, U16, U32, U64] };
        choices.into_iter().find(|element| element.size() == bytes)?
    };
    let big_endian = *[false, true].get(host.ask(c"H5Tget_order", datatype)? as usize)?;
    let number = Field { element, big_endian: big_endian && bytes > 1, count: 1 };
    (element.size() == bytes).then_some(number)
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
        && host.size(c"H5Tget_ebias", datatype)? == (1 << (exponent_bits - 1)) - 1
        && host.ask(c"H5Tget_norm", datatype)? == IMPLIED_ONE;
    is_ieee.then_some(element)
}

/// The fields that fill one item of any type, in order.
pub fn fields(host: &Host, datatype: Id) -> Option<Vec<Field>> {
    let bytes = host.size(c"H5Tget_size", datatype)? as u64;
    let found = match host.ask(c"H5Tget_class", datatype)? {
        class::COMPOUND => members(host, datatype, bytes),
        class::ARRAY | class::COMPLEX | class::ENUM => repeats(host, datatype, bytes),
        _ => number(host, datatype).map(|number| vec![number]),
    };
    let found = found.filter(|found| fields::width(found) == bytes);
    Some(found.unwrap_or_else(|| vec![Field::bytes(bytes)]))
}

/// The fields of a type that HDF5 has just opened for us, which this closes.
fn fields_of_part(host: &Host, part: Option<Id>) -> Option<Vec<Field>> {
    let part = succeeded(part)?;
    let found = fields(host, part);
    host.ask(c"H5Tclose", part).and(found)
}

/// The fields of a type that is a whole number of items of another.
fn repeats(host: &Host, datatype: Id, bytes: u64) -> Option<Vec<Field>> {
    // SAFETY: the signature is HDF5's.
    let base = fields_of_part(host, unsafe { call!(host, c"H5Tget_super"(datatype => Id) -> Id) })?;
    let times = bytes / fields::width(&base);
    match fields::joined(&base) {
        Some(field) => Some(vec![Field { count: field.count * times, ..field }]),
        None => (base.len() * times as usize <= MOST_FIELDS).then(|| base.repeat(times as usize)),
    }
}

/// The fields of a compound. Its members may be listed in any order, with gaps between them.
fn members(host: &Host, datatype: Id, bytes: u64) -> Option<Vec<Field>> {
    let member = |index: c_uint| {
        // SAFETY: the signatures are HDF5's.
        let (offset, part) = unsafe {
            (
                call!(host, c"H5Tget_member_offset"(datatype => Id, index => c_uint) -> usize)?,
                call!(host, c"H5Tget_member_type"(datatype => Id, index => c_uint) -> Id),
            )
        };
        Some((offset as u64, fields_of_part(host, part)?))
    };
    let count = host.ask(c"H5Tget_nmembers", datatype)? as c_uint;
    let mut members = (0..count).map(member).collect::<Option<Vec<_>>>()?;
    members.sort_by_key(|&(offset, _)| offset);
    members.push((bytes, Vec::new()));
    let (mut all, mut end) = (Vec::new(), 0);
    for (offset, member) in members {
        all.extend(Some(Field::bytes(offset.checked_sub(end)?)).filter(|gap| gap.count > 0));
        end = offset + fields::width(&member);
        all.extend(member);
    }
    Some(all)
}
