//! What `repack` shares with the command: which arrays take which bound, and the report.

use crate::buffer::Buffer;
use crate::encode::run;
use crate::error::{UsageError, exception};
use crate::options::Options;
use floatpress::formats::{self, conventions};
use floatpress::{Array, ArrayReport, ElementType, Level, Loss, Raw, Spared};
use floatpress_report::Table;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use std::collections::HashMap;
use std::io;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The columns of the report that say something when nothing may be lost: a name and two sizes.
const LOSSLESS_COLUMNS: usize = 3;

/// The checked options of a run.
#[pyclass(frozen, module = "floatpress._native")]
pub(crate) struct Bounds {
    level: Level,
    losses: floatpress::Options,
    is_lossy: bool,
}

#[pymethods]
impl Bounds {
    /// Each bound is its kind, as in the text of a `Loss`, its name if it has one, and its size.
    #[new]
    fn new(
        level: &str,
        bounds: Vec<(String, Option<String>, f64)>,
        exact: Vec<String>,
        fills: Vec<f64>,
    ) -> PyResult<Self> {
        let (mut losses, mut kinds) = (floatpress::Options::new(), HashMap::new());
        for (kind, name, size) in &bounds {
            // Only one would hold, and the user may count on both.
            if let Some(other) = kinds.insert(name, kind).filter(|&other| other != kind) {
                return Err(UsageError::new_err(format!(
                    "--{other}-error cannot be used with --{kind}-error for the same arrays; \
                     give each its own with NAME=E"
                )));
            }
            let loss = format!("{kind}:{size:?}").parse();
            let loss = loss.and_then(|loss| fills.iter().copied().try_fold(loss, Loss::fill));
            losses = match (name, loss.map_err(exception)?) {
                (Some(name), loss) => losses.loss_for(name, loss),
                (None, loss) => losses.loss(loss),
            };
        }
        Ok(Self {
            level: level.parse().map_err(exception)?,
            losses: exact.iter().fold(losses, floatpress::Options::exact),
            is_lossy: !bounds.is_empty(),
        })
    }
}

/// Text, or the name of a type of number with little-endian bytes.
#[derive(FromPyObject)]
enum Value {
    Text(String),
    Numbers(String, Vec<u8>),
}

/// `floatpress.hdf5._conventions.Variable`.
#[derive(FromPyObject)]
struct Variable {
    name: String,
    element: Option<String>,
    shape: Vec<u64>,
    is_exact: bool,
    fill: Option<u64>,
    attributes: Vec<(String, Value)>,
}

fn attributes(given: Vec<(String, Value)>) -> Vec<conventions::Attribute> {
    let attribute = |(name, value)| match value {
        Value::Text(text) => Some(conventions::Attribute::text(name, text)),
        Value::Numbers(element, bytes) => {
            Some(conventions::Attribute::numbers(name, ElementType::from_name(&element)?, &bytes))
        }
    };
    given.into_iter().filter_map(attribute).collect()
}

impl From<Variable> for conventions::Variable {
    fn from(given: Variable) -> Self {
        let element = given.element.as_deref().and_then(ElementType::from_name);
        let mut array =
            formats::Array::new(given.name, 0, element.unwrap_or(ElementType::U8), given.shape);
        array.type_name = element.is_none().then(|| "item".into());
        (array.exact, array.fills) = (given.is_exact, given.fill.into_iter().collect());
        Self::new(array, attributes(given.attributes))
    }
}

/// The loss of each dataset, and what has come of it so far. Threads can share it.
#[pyclass(frozen, module = "floatpress._native")]
pub(crate) struct Plan {
    level: Level,
    is_lossy: bool,
    /// As they are meant, which for integers may be with the other sign.
    elements: Vec<ElementType>,
    rows: Mutex<Vec<ArrayReport>>,
}

#[pymethods]
impl Plan {
    /// `blocks` gives the values of a variable by its number, as little-endian buffers.
    #[new]
    fn new(
        bounds: &Bounds,
        variables: Vec<Variable>,
        of_file: Vec<(String, Value)>,
        blocks: &Bound<PyAny>,
    ) -> PyResult<Self> {
        let mut variables: Vec<_> = variables.into_iter().map(Into::into).collect();
        conventions::apply(&mut variables, &attributes(of_file));
        let arrays = || variables.iter().map(|variable: &conventions::Variable| &variable.array);
        let raws: Vec<_> = arrays().map(Raw::from).collect();
        let rows = bounds.losses.choose_losses(&raws, |number, survey| {
            let mut include = |block: PyResult<_>| -> PyResult<()> {
                survey.include(Buffer::new(&block?)?.as_ref());
                Ok(())
            };
            let read =
                blocks.call1((number,)).and_then(|it| it.try_iter()?.try_for_each(&mut include));
            Ok(read.map_err(io::Error::other)?)
        });
        let mut rows = rows.map_err(exception)?;
        // HDF5 has no filters for a scalar.
        for (row, _) in rows.iter_mut().zip(arrays()).filter(|(_, array)| array.shape.is_empty()) {
            row.loss = row.loss.clone().and(Err(Spared::Small));
        }
        Ok(Self {
            level: bounds.level,
            is_lossy: bounds.is_lossy,
            elements: arrays().map(|array| array.element).collect(),
            rows: Mutex::new(rows),
        })
    }

    fn loses(&self, number: usize) -> bool {
        self.rows()[number].loss.is_ok()
    }

    /// Compresses a whole chunk of a variable of numbers, and counts its errors.
    fn encode<'py>(
        &self,
        number: usize,
        chunk: &Bound<'py, PyAny>,
        shape: Vec<u64>,
        big_endian: bool,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let loss = self.rows()[number].loss.as_ref().ok().map(|loss| loss.padded());
        let raw = Raw::new(self.elements[number]).shape(&shape).big_endian(big_endian);
        let buffer = Buffer::new(chunk)?;
        let data = buffer.as_ref();
        run(chunk.py(), &Options::of_chunk(self.level, loss), data.len(), |encoder, packed| {
            encoder.encode(Array::raw(data, &raw), packed)?;
            if let Some(errors) = encoder.loss_report() {
                self.rows()[number].errors.merge(errors.clone());
            }
            Ok(())
        })
    }

    fn set_packed_bytes(&self, number: usize, bytes: u64) {
        self.rows()[number].packed_bytes = bytes;
    }

    /// A row for each variable that has values.
    fn table(&self) -> String {
        let rows = self.rows();
        let rows = || rows.iter().filter(|row| row.packed_bytes > 0);
        let title = match (self.is_lossy, rows().any(|row| row.loss.is_err())) {
            (false, _) => "Nothing is lost",
            (true, false) => "What each array loses",
            (true, true) => {
                "What each array loses; a bound with its name, as NAME=E, takes an exact one"
            }
        };
        let count = if self.is_lossy { ArrayReport::COLUMNS.len() } else { LOSSLESS_COLUMNS };
        let mut table = Table::new(title, &ArrayReport::COLUMNS[..count]);
        for row in rows() {
            table.row(&row.cells()[..count]);
        }
        table.to_string()
    }
}

impl Plan {
    fn rows(&self) -> MutexGuard<'_, Vec<ArrayReport>> {
        self.rows.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
