//! The command line without a subcommand, as gzip and zstd have it.

use crate::arguments::{Arguments, Coding, Command, Common, Files, Memory, Part};
use crate::input::standard;
use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Parser};
use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::Path;

/// It takes the options of both directions, since `tar -I` gives the same ones to each.
#[derive(Parser)]
#[command(name = "floatpress", version)]
struct Short {
    /// Decompress
    #[arg(short, long)]
    decompress: bool,
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    memory: Memory,
    #[command(flatten)]
    coding: Coding,
    #[command(flatten)]
    part: Part,
}

/// Reads a command line of either form. Whatever names a subcommand is of the long one.
pub fn parse(words: &[OsString]) -> Result<Arguments, clap::Error> {
    let error = match Arguments::try_parse_from(words) {
        Err(error) if error.use_stderr() && is_short(words) => error,
        long => return long,
    };
    let mut command =
        Short::command().mut_arg("inputs", |it| it.required(false).default_value("-"));
    let matches = command.try_get_matches_from_mut(words)?;
    let Short { decompress, files, common, memory, coding, part } =
        Short::from_arg_matches(&matches)?;
    if words.len() == 1 && !has_piped_input() {
        return Err(error);
    }
    let command = match decompress {
        true => Command::Decompress { files, memory, part },
        false if part.is_whole() => Command::Compress { files, coding },
        false => {
            let cause = "--section, --slice and --format go with -d";
            return Err(command.error(ErrorKind::ArgumentConflict, cause));
        }
    };
    Ok(Arguments { command, common })
}

/// Whether the first word after the common options is an option or a file, and no subcommand. A
/// word that is none of these is more likely a mistyped subcommand than a missing file.
fn is_short(words: &[OsString]) -> bool {
    let mut rest = words.iter().skip(1);
    while let Some(word) = rest.next() {
        match &*word.to_string_lossy() {
            "--threads" => drop(rest.next()),
            "-q" | "--quiet" => {}
            text if text.starts_with("--threads=") => {}
            text if text == "help" || Arguments::command().find_subcommand(text).is_some() => {
                return false;
            }
            text => {
                return text.starts_with('-')
                    || text.contains(['.', '/'])
                    || Path::new(word).exists();
            }
        }
    }
    true
}

/// Whether standard input is a pipe or a file, and not a terminal or another device.
fn has_piped_input() -> bool {
    let Ok(input) = standard(io::stdin()) else { return false };
    #[cfg(unix)]
    if input
        .metadata()
        .is_ok_and(|it| std::os::unix::fs::FileTypeExt::is_char_device(&it.file_type()))
    {
        return false;
    }
    !input.is_terminal()
}
