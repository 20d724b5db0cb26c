//! `verify` and `-t`.

use crate::input::Input;
use crate::message::{About, Failure, grouped, say};
use crate::slice;
use floatpress::{Archive, Decoder, Section};
use std::path::Path;

pub fn verify(path: &Path, decoder: Decoder, quiet: bool) -> Result<(), Failure> {
    let input = Input::open(path, quiet)?.without_padding()?;
    let mut archive = Archive::with_decoder(&input, decoder).about(path)?;
    let damages = archive.verify().about(path)?;
    input.finish();
    let sections: Vec<&Section> = archive.sections().collect();
    for damage in &damages {
        let section = sections[damage.section];
        let name =
            if section.name.is_empty() { String::new() } else { format!(" '{}'", section.name) };
        let place = slice::notation(section, &damage.region);
        let (number, chunk, error) = (damage.section, damage.chunk, &damage.error);
        say(path, format_args!("section {number}{name}, chunk {chunk} [{place}]: {error}"));
    }
    if !damages.is_empty() {
        return Err(Failure::DAMAGED);
    }
    if !quiet {
        say_intact(path, sections.iter().map(|section| section.source_bytes()).sum());
    }
    Ok(())
}

/// Succeeds where decompressing would, so for joined files too, and stops at the first fault.
pub fn test(path: &Path, decoder: Decoder, quiet: bool) -> Result<(), Failure> {
    let input = Input::open(path, quiet)?;
    let bytes = decoder.joined_files(true).decode_stream(&input, std::io::sink()).about(path)?;
    input.finish();
    if !quiet {
        say_intact(path, bytes);
    }
    Ok(())
}

fn say_intact(path: &Path, bytes: u64) {
    say(path, format_args!("intact, {} bytes", grouped(bytes)));
}
