//! The command line without a subcommand, as gzip and zstd have it.

use crate::arguments::{Arguments, Coding, Command, Common, Files, Memory, Part};
use crate::input::standard;
use crate::levels;
use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Parser};
use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::Path;

/// It takes the options of both directions, since `tar -I` gives the same ones to each.
#[derive(Parser)]
#[command(name = "floatpress", version, args_override_self = true)]
struct Short {
    /// Decompress
    #[arg(short, long, alias = "uncompress")]
    decompress: bool,
    /// Compress, as is the default
    #[arg(short = 'z', long, overrides_with = "decompress")]
    compress: bool,
    /// Decode, and write nothing
    #[arg(short, long)]
    test: bool,
    /// Print the sizes of compressed files
    #[arg(short, long)]
    list: bool,
    /// Store no name or time, as is always so
    #[arg(short, long)]
    no_name: bool,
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
    let words = &levels::spelled_out(words, &Short::command());
    let error = match Arguments::try_parse_from(words) {
        Err(error) if error.use_stderr() && is_short(words) => error,
        long => return long,
    };
    let mut command =
        Short::command().mut_arg("inputs", |it| it.required(false).default_value("-"));
    let matches = command.try_get_matches_from_mut(words)?;
    let Short { decompress, test, list, files, common, memory, coding, part, .. } =
        Short::from_arg_matches(&matches)?;
    if words.len() == 1 && !has_piped_input() {
        return Err(error);
    }
    let command = match decompress {
        _ if list => Command::List { files },
        _ if test => Command::Test { files, memory },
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
            "-T" | "--threads" => drop(rest.next()),
            "-q" | "--quiet" | "-v" | "--verbose" => {}
            text if text.starts_with("--threads=") || text.starts_with("-T") => {}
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
