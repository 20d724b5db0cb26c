//! `info`, `verify` and `analyze`.

use crate::arguments::Coding;
use crate::files::Input;
use crate::{About, Failure, printable, say};
use floatpress::{Archive, Decoder, Encoder, Section};
use serde_json::json;
use std::io::{self, Write};
use std::path::Path;

/// The axes in the order in which the source indexes them.
fn axes(section: &Section, stored: &[u64]) -> Vec<u64> {
    if section.fortran_order { stored.iter().rev().copied().collect() } else { stored.into() }
}

fn title(section: &Section) -> String {
    if section.plain_bytes {
        return format!("{} plain bytes", section.source_bytes());
    }
    let notes = [
        (section.big_endian, ", big-endian"),
        (section.fortran_order, ", Fortran order"),
        (section.packed_24, ", 24-bit"),
    ];
    let notes: String =
        notes.into_iter().filter_map(|(holds, note)| holds.then_some(note)).collect();
    let words = [&section.name, section.element.name(), &section.type_name]
        .into_iter()
        .filter(|word| !word.is_empty());
    printable(&format!(
        "{} {:?}{notes}",
        words.collect::<Vec<_>>().join(" "),
        axes(section, &section.shape)
    ))
}

fn print(lines: &[String]) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    lines.iter().try_for_each(|line| writeln!(out, "{line}")).about(Path::new("-"))
}

pub fn info(input: &Path, as_json: bool) -> Result<(), Failure> {
    let mut archive = Archive::open(Input::open(input)?.seekable().about(input)?).about(input)?;
    let sections: Vec<Section> = archive.sections().cloned().collect();
    let (mut lines, mut objects) = (Vec::new(), Vec::new());
    for (number, section) in sections.iter().enumerate() {
        let chunks = archive.chunks(number).about(input)?;
        let packed: usize = chunks.iter().map(|chunk| chunk.packed_bytes).sum();
        lines.push(format!(
            "section {number}: {}; {} bytes in {packed}",
            title(section),
            section.source_bytes()
        ));
        lines.extend(chunks.iter().enumerate().map(|(i, chunk)| {
            format!("  chunk {i}: {:>9} bytes  {}", chunk.packed_bytes, chunk.pipeline)
        }));
        let chunks = chunks.iter().map(|chunk| {
            json!({
                "start": axes(section, &chunk.region.start),
                "shape": axes(section, &chunk.region.shape),
                "packed_bytes": chunk.packed_bytes,
                "pipeline": chunk.pipeline,
            })
        });
        objects.push(json!({
            "name": section.name,
            "type": if section.plain_bytes { "bytes" } else { section.element.name() },
            "type_name": section.type_name,
            "shape": axes(section, &section.shape),
            "big_endian": section.big_endian,
            "fortran_order": section.fortran_order,
            "raw_bytes": section.source_bytes(),
            "packed_bytes": packed,
            "chunks": chunks.collect::<Vec<_>>(),
        }));
    }
    print(&if as_json { vec![format!("{:#}", json!({ "sections": objects }))] } else { lines })
}

pub fn verify(input: &Path, quiet: bool) -> Result<(), Failure> {
    let bytes =
        Decoder::new().decode_stream(Input::open(input)?.stream(), io::sink()).about(input)?;
    if !quiet {
        say(input, format_args!("intact, {bytes} bytes"));
    }
    Ok(())
}

pub fn analyze(input: &Path, coding: &Coding) -> Result<(), Failure> {
    let file = Input::open(input)?.seekable().about(input)?;
    let analyses = Encoder::new(coding.options().about(input)?)
        .analyze(file, coding.raw().as_ref())
        .about(input)?;
    let mut lines = Vec::new();
    for analysis in analyses {
        lines.push(format!(
            "{}; first chunk of {} bytes",
            title(&analysis.section),
            analysis.raw_bytes
        ));
        lines.push("       bytes    ratio  cycles/byte       score  pipeline".into());
        lines.extend(analysis.candidates.iter().map(|candidate| {
            let (mark, raw) = (if candidate.chosen { '*' } else { ' ' }, analysis.raw_bytes as f64);
            let (ratio, cycles) = (raw / candidate.bytes as f64, candidate.decode_cycles / raw);
            format!(
                "{mark} {:>10} {ratio:>8.3} {cycles:>12.2} {:>11.0}  {}",
                candidate.bytes, candidate.score, candidate.pipeline
            )
        }));
    }
    lines.push("* is chosen: the least score (bytes + the level's price for decoding time) of those that the level tries.".into());
    print(&lines)
}
