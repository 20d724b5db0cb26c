//! Compresses one array.

use crate::buffer::Buffer;
use crate::error::DTypeError;
use crate::file::Writer;
use crate::options::Options;
use crate::spares::{ENCODERS, Spare, work_on};
use floatpress::{Array, ElementType, Encoder, Raw, formats};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

/// A longer buffer would outweigh the scratch space that it is kept with.
const LONGEST_KEPT_OUTPUT: usize = 16 << 20;

/// Compresses `data`, which the .npy `header` describes, to `file`, or else to the bytes returned.
///
/// `type_name` names a type that NumPy lacks, whose bits the header describes.
#[pyfunction]
pub(crate) fn encode<'py>(
    py: Python<'py>,
    header: &[u8],
    keep_header: bool,
    type_name: Option<String>,
    data: &Bound<PyAny>,
    options: &Options,
    file: Option<Py<PyAny>>,
) -> PyResult<Bound<'py, PyBytes>> {
    let mut layout = formats::scan_prefix(header);
    let Some(mut array) = layout.arrays.pop() else {
        let why = layout.notice.unwrap_or_default();
        let why = why.split_once(": ").map_or(why.as_str(), |(_, why)| why);
        return Err(DTypeError::new_err(format!("the array cannot be stored: {why}")));
    };
    match type_name.as_deref() {
        Some("bfloat16") => array.element = ElementType::Bf16,
        Some(_) => array.type_name = type_name,
        None => {}
    }
    if !keep_header {
        array.name.clear();
    }
    let (raw, data) = (Raw::from(&array), Buffer::new(data)?);
    let parts =
        &[Array::bytes(header), Array::raw(data.as_ref(), &raw)][usize::from(!keep_header)..];
    run(py, options, data.as_ref().len(), |encoder, packed| match file {
        Some(file) => encoder.encode_all(parts, Writer(file)),
        None => encoder.encode_all(parts, packed),
    })
}

/// Lends `work` an encoder for so many `bytes`, and returns what it appends to its output.
pub(crate) fn run<'py>(
    py: Python<'py>,
    options: &Options,
    bytes: usize,
    work: impl FnOnce(&mut Encoder, &mut Vec<u8>) -> floatpress::Result<()> + Send,
) -> PyResult<Bound<'py, PyBytes>> {
    let mut spare =
        ENCODERS.take(|signals| (Encoder::default().progress(signals.watch()), Vec::new()));
    let Spare { coder: (coder, packed), signals, .. } = &mut *spare;
    coder.set_options(options.settings.clone());
    packed.clear();
    work_on(py, bytes, || work(coder, packed)).map_err(|error| signals.exception(error))?;
    let result = PyBytes::new(py, packed);
    if packed.capacity() > LONGEST_KEPT_OUTPUT {
        *packed = Vec::new();
    }
    if let Some(most) = options.most_at_once {
        ENCODERS.give(spare, bytes.min(most));
    }
    Ok(result)
}
