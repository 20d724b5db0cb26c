//! What the command says on standard error, and the exit status that goes with it.

use clap::error::{ContextKind, ContextValue, ErrorKind};
use floatpress::Error;
use floatpress_report::printable;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

const BAD_DATA: u8 = 1;
const BAD_USAGE: u8 = 2;

/// Why work ended early.
pub enum Failure {
    /// An exit status, and the line that explains it.
    Unreported(u8, String),
    /// An exit status about which nothing more is to be said.
    Reported(u8),
}

impl Failure {
    /// The end of work that has named its own faults in the data.
    pub const DAMAGED: Self = Self::Reported(BAD_DATA);

    pub fn usage(cause: impl Display) -> Self {
        Self::Unreported(BAD_USAGE, cause.to_string())
    }

    /// Prints help where that was asked for, and makes one line of any other complaint.
    pub fn of_arguments(error: &clap::Error) -> Self {
        if !error.use_stderr()
            || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand
        {
            let _ = error.print();
            return Self::Reported(if error.use_stderr() { BAD_USAGE } else { 0 });
        }
        let mut text = error.to_string();
        if let Some(ContextValue::StyledStr(usage)) = error.get(ContextKind::Usage) {
            text = text.replace(&usage.to_string(), "");
        }
        let paragraphs = text.trim_start_matches("error: ").split("\n\n");
        let clauses: Vec<_> = paragraphs
            .map(|paragraph| paragraph.split_whitespace().collect::<Vec<_>>().join(" "))
            .filter(|clause| !clause.is_empty() && !clause.starts_with("For more information"))
            .collect();
        Self::usage(format_args!("{}; see --help", clauses.join("; ")))
    }

    /// Says what there is to say, and gives the exit status.
    pub fn report(self) -> u8 {
        match self {
            Self::Unreported(status, line) => {
                say_line(&line);
                status
            }
            Self::Reported(status) => status,
        }
    }
}

/// Names the file in a result's error.
pub trait About<T> {
    fn about(self, path: &Path) -> Result<T, Failure>;
}

impl<T, E: Into<Error>> About<T> for Result<T, E> {
    fn about(self, path: &Path) -> Result<T, Failure> {
        self.map_err(|error| {
            let error = error.into();
            let status = if matches!(error, Error::Usage(_)) { BAD_USAGE } else { BAD_DATA };
            Failure::Unreported(status, format!("{}: {error}", path.display()))
        })
    }
}

/// A usage error about a file.
pub fn misuse(path: &Path, cause: &str) -> Failure {
    Failure::usage(format_args!("{}: {cause}", path.display()))
}

/// Writes one line about `path`.
pub fn say(path: &Path, text: impl Display) {
    say_line(&format!("{}: {text}", path.display()));
}

/// Writes a table, whose cells are printable already.
pub fn say_table(table: &floatpress_report::Table) {
    let _ = io::stderr().write_all(table.to_string().as_bytes());
}

fn say_line(line: &str) {
    let _ = io::stderr().write_all(format!("floatpress: {}\n", printable(line)).as_bytes());
}

/// A count with its digits in groups of three.
pub fn grouped(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}
