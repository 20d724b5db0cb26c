//! Reads sections, and regions of them.

use crate::buffer::Buffer;
use crate::decode;
use crate::error::{Signals, UsageError, exception};
use crate::file::Reader;
use crate::options::thread_count;
use floatpress::container::Index;
use floatpress::{Decoder, Loss, Region, formats};
use pyo3::prelude::*;
use std::sync::{Mutex, PoisonError};

/// What a section holds. Its shapes are as stored.
#[pyclass(frozen, get_all, module = "floatpress._native")]
pub(crate) struct Section {
    name: String,
    plain_bytes: bool,
    shape: Vec<u64>,
    chunk_shape: Vec<u64>,
    element_size: usize,
    big_endian: bool,
    type_name: String,
    loss: Option<String>,
    npy_header: Vec<u8>,
}

impl Section {
    fn new(section: &floatpress::Section) -> Self {
        let mut array = formats::Array::new("", 0, section.element, section.shape.clone());
        (array.big_endian, array.fortran_order) = (section.big_endian, section.fortran_order);
        (array.type_name, array.item_axis) = (Some(section.type_name.clone()), section.item_axis);
        let loss = |record| {
            Loss::from_record(record).map_or_else(|_| "unknown".into(), |loss| loss.to_string())
        };
        Self {
            name: section.name.clone(),
            plain_bytes: section.plain_bytes,
            shape: section.shape.clone(),
            chunk_shape: section.chunk_shape.clone(),
            element_size: section.element.size(),
            big_endian: section.big_endian,
            type_name: match section.element {
                floatpress::ElementType::Bf16 => "bfloat16".into(),
                _ => section.type_name.clone(),
            },
            loss: (!section.loss.is_empty()).then(|| loss(&section.loss)),
            npy_header: formats::npy_header(&array),
        }
    }
}

/// The checksums of a section's chunks, or its content if that is stored with the headers.
#[pyfunction]
pub(crate) fn checksums(source: &Bound<PyAny>, section: usize) -> PyResult<Vec<u8>> {
    let mut file = Reader::new(source)?;
    let index = Index::read(&mut file).map_err(|error| exception(error.into()))?;
    let entry = index.entries().get(section);
    let entry =
        entry.ok_or_else(|| UsageError::new_err("the file has changed since it was opened"))?;
    let checksums = entry.checksums(&mut file).map_err(|error| exception(error.into()))?;
    let inline = entry.section().inline.iter().flatten().copied();
    Ok(checksums.into_iter().flat_map(u64::to_le_bytes).chain(inline).collect())
}

/// A compressed file, for one thread at a time.
#[pyclass(module = "floatpress._native")]
pub(crate) struct Archive {
    /// Never locked: the mutex only makes it `Sync`, as a class must be.
    archive: Mutex<floatpress::Archive<Reader>>,
    /// The whole file, if it is in memory.
    memory: Option<Buffer>,
    threads: usize,
    signals: Signals,
}

#[pymethods]
impl Archive {
    #[new]
    fn new(py: Python, source: &Bound<PyAny>, threads: Option<i64>) -> PyResult<Self> {
        let (reader, signals) = (Reader::new(source)?, Signals::default());
        let (memory, threads) = (Buffer::new(source).ok(), thread_count(threads)?);
        let decoder = Decoder::new().threads(threads).progress(signals.watch());
        let archive = py.detach(|| floatpress::Archive::with_decoder(reader, decoder));
        Ok(Self { archive: Mutex::new(archive.map_err(exception)?), memory, threads, signals })
    }

    fn sections(&mut self) -> Vec<Section> {
        self.inner().sections().map(Section::new).collect()
    }

    /// Fills `out` with little-endian elements, or with records as their source had them.
    fn read_into(
        &mut self,
        section: usize,
        start: Vec<u64>,
        shape: Vec<u64>,
        out: &Bound<PyAny>,
    ) -> PyResult<()> {
        let (py, region) = (out.py(), Region { start, shape });
        let whole = |only: &floatpress::Section| {
            (section == 0 && region == Region::whole(&only.shape)).then(|| out.clone())
        };
        // An archive copies each payload, and with several threads that is a quarter of the time.
        let may_be_whole =
            self.inner().sections().len() == 1 && region.start.iter().all(|&at| at == 0);
        if let Some(packed) = self.memory.as_ref().filter(|_| may_be_whole)
            && decode::only_section(py, packed.as_ref(), self.threads, whole)?.is_some()
        {
            return Ok(());
        }
        let mut buffer = Buffer::new(out)?;
        let out = buffer.as_mut()?;
        py.detach(|| self.inner().read_into(section, &region, out))
            .map_err(|error| self.signals.exception(error))
    }
}

impl Archive {
    fn inner(&mut self) -> &mut floatpress::Archive<Reader> {
        self.archive.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}
