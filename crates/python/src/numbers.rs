//! The short way for arrays of plain numbers, which needs no .npy header and runs no Python code.
//!
//! Each call gives `None` for anything else, and the package then takes its general way.

use crate::buffer::Buffer;
use crate::decode;
use crate::encode::run;
use crate::options::{Options, thread_count};
use floatpress::{Array, ElementType, Section};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyTuple};

/// Each type, with NumPy's name for it and its codes in the buffer protocol. The width of a `long`
/// depends on the system.
const TYPES: [(ElementType, &str, &str); 11] = [
    (ElementType::F32, "<f4", "f"),
    (ElementType::F64, "<f8", "d"),
    (ElementType::F16, "<f2", "e"),
    (ElementType::I8, "i1", "b"),
    (ElementType::U8, "u1", "B"),
    (ElementType::I16, "<i2", "h"),
    (ElementType::U16, "<u2", "H"),
    (ElementType::I32, "<i4", "il"),
    (ElementType::U32, "<u4", "IL"),
    (ElementType::I64, "<i8", "lq"),
    (ElementType::U64, "<u8", "LQ"),
];

/// Compresses a NumPy array in C order.
#[pyfunction]
pub(crate) fn compress_numbers<'py>(
    array: &Bound<'py, PyAny>,
    options: &Options,
) -> PyResult<Option<Bound<'py, PyBytes>>> {
    let Ok(buffer) = Buffer::new(array) else { return Ok(None) };
    let view = buffer.view();
    let &[code] = view.format().to_bytes() else { return Ok(None) };
    let is_own = |(element, _, codes): &(ElementType, _, &str)| {
        element.size() == view.item_size() && codes.as_bytes().contains(&code)
    };
    let Some((element, ..)) =
        TYPES.into_iter().find(is_own).filter(|_| cfg!(target_endian = "little"))
    else {
        return Ok(None);
    };
    let (data, shape) = (buffer.as_ref(), view.shape());
    run(array.py(), options, data.len(), |encoder, packed| {
        encoder.encode(Array::new(data, element, shape), packed)
    })
    .map(Some)
}

/// Decompresses a file that holds one array in C order, of at most `max_bytes`.
#[pyfunction]
pub(crate) fn decompress_numbers<'py>(
    data: &Bound<'py, PyAny>,
    threads: Option<i64>,
    max_bytes: Option<f64>,
) -> PyResult<Option<Bound<'py, PyAny>>> {
    let (py, buffer) = (data.py(), (!data.is_instance_of::<PyBytes>()).then(|| Buffer::new(data)));
    let packed = match &buffer {
        None => data.cast::<PyBytes>()?.as_bytes(),
        Some(Ok(buffer)) => buffer.as_ref(),
        Some(Err(_)) => return Ok(None),
    };
    decode::only_section(py, packed, thread_count(threads)?, |section| {
        let is_allowed = max_bytes.is_none_or(|most| section.source_bytes() as f64 <= most);
        is_allowed.then(|| empty_array(py, section))?
    })
}

/// An array for the section, if that holds plain numbers and there is memory for them.
fn empty_array<'py>(py: Python<'py>, section: &Section) -> Option<Bound<'py, PyAny>> {
    static EMPTY: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    static DTYPES: [PyOnceLock<Py<PyAny>>; TYPES.len()] =
        [const { PyOnceLock::new() }; TYPES.len()];
    let is_other = section.plain_bytes
        || section.shape.is_empty()
        || section.big_endian
        || section.packed_24
        || section.cut_at.is_some()
        || section.fortran_order
        || section.item_axis
        || !section.type_name.is_empty();
    let number = TYPES.iter().position(|known| known.0 == section.element).filter(|_| !is_other)?;
    let dtype = DTYPES[number].get_or_try_init(py, || {
        py.import("numpy")?.call_method1("dtype", (TYPES[number].1,)).map(Bound::unbind)
    });
    let shape = PyTuple::new(py, &section.shape).ok()?;
    EMPTY.import(py, "numpy", "empty").ok()?.call1((shape, dtype.ok()?)).ok()
}
