//! Turns errors into Python's exceptions, and lets Ctrl-C end long work.

use floatpress::Error;
use pyo3::prelude::*;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

pyo3::import_exception!(floatpress._errors, DamagedError);
pyo3::import_exception!(floatpress._errors, DTypeError);
pyo3::import_exception!(floatpress._errors, LimitError);
pyo3::import_exception!(floatpress._errors, UnsupportedError);
pyo3::import_exception!(floatpress._errors, UsageError);

/// Looking for a signal takes the GIL, which a busy thread may keep for 5 ms.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(200);

/// Work on fewer bytes ends soon anyway, and need not read the clock.
const FIRST_LOOK_BYTES: u64 = 64 << 10;

pub(crate) fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Io(error) => error.into(),
        Error::Usage(_) | Error::Shape(_) => UsageError::new_err(message),
        Error::Unsupported(_) => UnsupportedError::new_err(message),
        Error::Limit(_) => LimitError::new_err(message),
        _ => DamagedError::new_err(message),
    }
}

/// Runs Python's signal handlers between chunks, and keeps what they raise.
#[derive(Default)]
pub(crate) struct Signals(Arc<Mutex<Option<PyErr>>>);

impl Signals {
    /// The progress callback for an encoder or a decoder.
    pub(crate) fn watch(&self) -> impl FnMut(u64) -> ControlFlow<()> + Send + 'static {
        let (raised, mut checked) = (Arc::clone(&self.0), Instant::now());
        move |bytes_done| {
            if bytes_done >= FIRST_LOOK_BYTES && checked.elapsed() >= SIGNAL_INTERVAL {
                if let Some(Err(error)) = Python::try_attach(|py| py.check_signals()) {
                    *raised.lock().unwrap_or_else(PoisonError::into_inner) = Some(error);
                    return ControlFlow::Break(());
                }
                checked = Instant::now();
            }
            ControlFlow::Continue(())
        }
    }

    /// What a handler raised, if that is what ended the work, or else `error`.
    pub(crate) fn exception(&self, error: Error) -> PyErr {
        let raised = self.0.lock().unwrap_or_else(PoisonError::into_inner).take();
        raised.unwrap_or_else(|| exception(error))
    }
}
