//! Python's memory as slices. Copying it instead would cost as much as fast decoding does.
#![expect(unsafe_code)]

use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::PyBufferError;
use pyo3::prelude::*;

/// Contiguous bytes of a Python object, which cannot be freed or moved while this lives.
///
/// As for any extension that releases the GIL, the Python caller must keep other threads from
/// changing them meanwhile. The package never passes memory that overlaps in one call.
pub(crate) struct Buffer(PyUntypedBuffer);

impl Buffer {
    pub(crate) fn new(object: &Bound<PyAny>) -> PyResult<Self> {
        let buffer = PyUntypedBuffer::get(object)?;
        if !buffer.is_c_contiguous() {
            return Err(PyBufferError::new_err("the buffer is not contiguous"));
        }
        Ok(Self(buffer))
    }

    /// The type and shape of its items.
    pub(crate) fn view(&self) -> &PyUntypedBuffer {
        &self.0
    }

    pub(crate) fn as_mut(&mut self) -> PyResult<&mut [u8]> {
        if self.0.readonly() {
            return Err(PyBufferError::new_err("the buffer is read-only"));
        }
        Ok(match self.0.len_bytes() {
            0 => &mut [],
            // SAFETY: the exporter keeps `len` writable bytes there, and by the type's contract
            // nothing else uses them.
            len => unsafe { std::slice::from_raw_parts_mut(self.0.buf_ptr().cast(), len) },
        })
    }
}

impl AsRef<[u8]> for Buffer {
    fn as_ref(&self) -> &[u8] {
        match self.0.len_bytes() {
            0 => &[],
            // SAFETY: the exporter keeps `len` bytes there, and by the type's contract nothing
            // changes them.
            len => unsafe { std::slice::from_raw_parts(self.0.buf_ptr().cast(), len) },
        }
    }
}
