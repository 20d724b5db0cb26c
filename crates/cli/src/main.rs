//! The `floatpress` command: arguments and glue.

mod arguments;
mod convert;
mod extract;
mod files;
mod inspect;
mod spelling;

use arguments::{Arguments, Command};
use clap::Parser;
use floatpress::Error;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// An error and the file that it is about.
struct Failure(PathBuf, Error);

/// Names the file in a result's error.
trait About<T> {
    fn about(self, path: &Path) -> Result<T, Failure>;
}

impl<T, E: Into<Error>> About<T> for Result<T, E> {
    fn about(self, path: &Path) -> Result<T, Failure> {
        self.map_err(|error| Failure(path.into(), error.into()))
    }
}

fn usage(path: &Path, cause: impl Into<String>) -> Failure {
    Failure(path.into(), Error::Usage(cause.into()))
}

/// Escapes control characters, so that a name can neither break a line nor drive the terminal.
fn printable(text: &str) -> String {
    text.chars()
        .map(
            |letter| {
                if letter.is_control() {
                    letter.escape_default().to_string()
                } else {
                    letter.into()
                }
            },
        )
        .collect()
}

/// Writes one line about `path` to standard error.
fn say(path: &Path, text: impl std::fmt::Display) {
    let _ = writeln!(
        std::io::stderr(),
        "floatpress: {}",
        printable(&format!("{}: {text}", path.display()))
    );
}

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let mut status = 0;
    for input in command.inputs() {
        let result = match &command {
            Command::Compress(arguments) => convert::compress(input, arguments),
            Command::Decompress(arguments) => convert::decompress(input, arguments),
            Command::Info { json, .. } => inspect::info(input, *json),
            Command::Verify { quiet, .. } => inspect::verify(input, *quiet),
            Command::Analyze { coding, .. } => inspect::analyze(input, coding),
        };
        match result {
            Ok(()) => {}
            Err(Failure(_, Error::Io(error))) if error.kind() == ErrorKind::BrokenPipe => break,
            Err(Failure(path, error)) => {
                status = status.max(if matches!(error, Error::Usage(_)) { 2 } else { 1 });
                say(&path, error);
            }
        }
    }
    ExitCode::from(status)
}
