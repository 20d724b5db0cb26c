//! Errors as status codes with messages.

use floatpress::Error;
use std::ffi::{CStr, c_int};

pub const OK: c_int = 0;
pub const ERROR_USAGE: c_int = 1;
pub const ERROR_BUFFER: c_int = 2;
pub const ERROR_FOREIGN: c_int = 3;
pub const ERROR_TRUNCATED: c_int = 4;
pub const ERROR_DAMAGED: c_int = 5;
pub const ERROR_UNSUPPORTED: c_int = 6;
pub const ERROR_LIMIT: c_int = 7;
pub const ERROR_INTERNAL: c_int = 8;

pub fn text(status: c_int) -> &'static CStr {
    match status {
        OK => c"no error",
        ERROR_USAGE => c"an argument or an option is wrong",
        ERROR_BUFFER => c"the buffer is too small",
        ERROR_FOREIGN => c"not floatpress data",
        ERROR_TRUNCATED => c"the data is cut short",
        ERROR_DAMAGED => c"the data is damaged",
        ERROR_UNSUPPORTED => c"the data needs a later version of floatpress",
        ERROR_LIMIT => c"there is not enough memory",
        ERROR_INTERNAL => c"an internal error",
        _ => c"an unknown status",
    }
}

pub type Result<T> = std::result::Result<T, Failure>;

pub struct Failure {
    pub status: c_int,
    pub message: String,
}

impl Failure {
    pub fn usage(message: impl Into<String>) -> Self {
        Self { status: ERROR_USAGE, message: message.into() }
    }
}

pub fn check_room(needed: usize, capacity: usize) -> Result<()> {
    if needed <= capacity {
        return Ok(());
    }
    let message = format!("the output needs {needed} bytes, and the buffer has {capacity}");
    Err(Failure { status: ERROR_BUFFER, message })
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match &error {
            Error::Usage(_) | Error::Shape(_) => ERROR_USAGE,
            Error::Foreign => ERROR_FOREIGN,
            Error::Truncated => ERROR_TRUNCATED,
            Error::Damaged(_) => ERROR_DAMAGED,
            Error::Unsupported(_) => ERROR_UNSUPPORTED,
            Error::Limit(_) => ERROR_LIMIT,
            Error::Io(cause) if cause.kind() == std::io::ErrorKind::OutOfMemory => ERROR_LIMIT,
            _ => ERROR_INTERNAL,
        };
        Self { status, message: error.to_string() }
    }
}
