//! `info` and `-l`.

use crate::input::Input;
use crate::message::{About, Failure, grouped};
use crate::output::print;
use crate::unpack;
use floatpress::{Archive, ChunkInfo, Loss, Region, Result, Section, formats};
use floatpress_report::printable;
use serde_json::{Value, json};
use std::path::Path;

/// More than the headers before a SEG-2 trace can hold.
const MAX_HEADER_BYTES: u64 = 1 << 20;

/// What is shown of one section.
struct Entry {
    section: Section,
    loss: Option<Loss>,
    /// An error here leaves the rest of the file worth showing.
    chunks: Result<Vec<ChunkInfo>>,
    /// The strings of a SEG-2 record or trace.
    headers: Vec<String>,
}

pub fn info(path: &Path, as_json: bool) -> Result<(), Failure> {
    let input = Input::open(path, true)?.without_padding()?;
    let entries =
        Archive::open(&input).and_then(|mut archive| entries(&mut archive)).about(path)?;
    let raw_bytes: u64 = entries.iter().map(|entry| entry.section.source_bytes()).sum();
    let packed_bytes = input.length.unwrap_or_default();
    let lossy = entries.iter().any(|entry| entry.loss.is_some());
    let origin = entries.first().and_then(|entry| unpack::origin(&entry.section));
    print(&if as_json {
        let sections: Vec<_> = entries.iter().map(Entry::json).collect();
        json_text(&json!({
            "raw_bytes": raw_bytes,
            "packed_bytes": packed_bytes,
            "lossy": lossy,
            "unpacked_from": origin,
            "sections": sections,
        }))
    } else {
        let total = total(entries.iter().map(|entry| &entry.section), packed_bytes);
        let lines = entries.iter().enumerate().flat_map(|(number, entry)| entry.lines(number));
        [total].into_iter().chain(lines).map(|line| printable(&line) + "\n").collect()
    })?;
    entries.into_iter().try_for_each(|entry| entry.chunks.map(drop)).about(path)
}

/// Prints the first line of `info`, after the file's name.
pub fn list(path: &Path) -> Result<(), Failure> {
    let input = Input::open(path, true)?.without_padding()?;
    let archive = Archive::open(&input).about(path)?;
    let total = total(archive.sections(), input.length.unwrap_or_default());
    print(&(printable(&format!("{}: {total}", path.display())) + "\n"))
}

/// One line about a whole file.
fn total<'a>(sections: impl Iterator<Item = &'a Section>, packed_bytes: u64) -> String {
    let sections: Vec<_> = sections.collect();
    let raw_bytes = sections.iter().map(|section| section.source_bytes()).sum();
    let ratio = raw_bytes as f64 / packed_bytes as f64;
    let [raw, packed] = [raw_bytes, packed_bytes].map(grouped);
    let kind = if sections.iter().all(|it| it.loss.is_empty()) { "lossless" } else { "lossy" };
    let origin = sections.first().and_then(|first| unpack::origin(first));
    let origin = origin.map(|format| format!(", unpacked from {format}")).unwrap_or_default();
    format!("{raw} bytes in {packed}, ratio {ratio:.2}, {kind}{origin}")
}

fn entries(archive: &mut Archive<&Input>) -> Result<Vec<Entry>> {
    let sections: Vec<Section> = archive.sections().cloned().collect();
    let mut entries = Vec::new();
    for (number, section) in sections.into_iter().enumerate() {
        let loss = (!section.loss.is_empty()).then(|| Loss::from_record(&section.loss));
        let (loss, chunks) = (loss.transpose()?, archive.chunks(number));
        entries.push(Entry { section, loss, chunks, headers: Vec::new() });
    }
    for number in 1..entries.len() {
        let [before, trace] = [number - 1, number].map(|number| &entries[number].section);
        if trace.name.starts_with("trace")
            && before.plain_bytes
            && before.source_bytes() <= MAX_HEADER_BYTES
            && let Ok(bytes) = archive.read(number - 1, &Region::whole(&before.shape))
        {
            entries[number - 1].headers = formats::seg2_file_strings(&bytes);
            entries[number].headers = formats::seg2_trace_strings(&bytes);
        }
    }
    Ok(entries)
}

/// A section's name, type and shape in a few words.
pub fn title(section: &Section) -> String {
    if section.plain_bytes {
        return "plain bytes".into();
    }
    let shape = format!("{:?}", section.source_axes(&section.shape));
    let array = [&section.name, section.element.name(), &shape].join(" ");
    let notes = [
        (!section.type_name.is_empty(), section.type_name.as_str()),
        (section.big_endian, "big-endian"),
        (section.fortran_order, "Fortran order"),
        (section.packed_24, "24-bit"),
        (section.interleave.is_some(), "interleaved"),
        (section.cut_at.is_some(), "cut short"),
    ];
    let notes = notes.into_iter().filter_map(|(holds, note)| holds.then_some(note));
    [array.trim_start()].into_iter().chain(notes).collect::<Vec<_>>().join(", ")
}

impl Entry {
    fn chunks(&self) -> &[ChunkInfo] {
        self.chunks.as_deref().unwrap_or_default()
    }

    fn packed_bytes(&self) -> u64 {
        self.chunks().iter().map(|chunk| chunk.packed_bytes as u64).sum()
    }

    fn lines(&self, number: usize) -> Vec<String> {
        let loss = self.loss.map(|loss| format!("; lossy ({loss})")).unwrap_or_default();
        let packed = match &self.chunks {
            Ok(_) => format!(" in {}", grouped(self.packed_bytes())),
            Err(error) => format!("; {error}"),
        };
        let (title, raw) = (title(&self.section), grouped(self.section.source_bytes()));
        let mut lines = vec![format!("section {number}: {title}{loss}; {raw} bytes{packed}")];
        lines.extend(self.headers.iter().map(|header| format!("  header: {header}")));
        lines.extend(self.chunks().iter().enumerate().map(|(number, chunk)| {
            let bytes = grouped(chunk.packed_bytes as u64);
            format!("  chunk {number}: {bytes:>9} bytes  {}", chunk.pipeline)
        }));
        lines
    }

    fn json(&self) -> Value {
        let section = &self.section;
        let chunk = |chunk: &ChunkInfo| {
            json!({
                "start": section.source_axes(&chunk.region.start),
                "shape": section.source_axes(&chunk.region.shape),
                "packed_bytes": chunk.packed_bytes,
                "pipeline": chunk.pipeline,
            })
        };
        json!({
            "name": section.name,
            "type": if section.plain_bytes { "bytes" } else { section.element.name() },
            "type_name": section.type_name,
            "shape": section.source_axes(&section.shape),
            "chunk_shape": section.source_axes(&section.chunk_shape),
            "big_endian": section.big_endian,
            "fortran_order": section.fortran_order,
            "loss": self.loss.map(|loss| loss.to_string()),
            "headers": self.headers,
            "raw_bytes": section.source_bytes(),
            "packed_bytes": self.packed_bytes(),
            "chunks": self.chunks().iter().map(chunk).collect::<Vec<_>>(),
            "error": self.chunks.as_ref().err().map(ToString::to_string),
        })
    }
}

/// JSON itself escapes only some of the characters that a terminal acts on.
fn json_text(value: &Value) -> String {
    let mut text = String::new();
    for c in format!("{value:#}\n").chars() {
        if c > '~' && printable(&c.to_string()) != c.to_string() {
            text += &format!("\\u{:04x}", u32::from(c));
        } else {
            text.push(c);
        }
    }
    text
}
