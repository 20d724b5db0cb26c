//! `analyze`.

mod errors;
mod page;
mod sample;

use crate::arguments::Coding;
use crate::convert::{encode, open};
use crate::info::title;
use crate::input::is_standard;
use crate::message::{About, Failure, grouped, say};
use crate::output::{Outputs, print};
use crate::summary::{self, Outcome};
use floatpress::{Analysis, Encoder, Result};
use floatpress_report::{Table, printable};
use page::Lost;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

const SCORING: &str = "Each table is for a section's first chunk, without loss. Of the pipelines \
    that are within the level's margin of the smallest, the one marked * has the least score: its \
    bytes, plus the level's price for its decoding cycles, which come from a table of costs. Those \
    marked - are not tried when compressing, and were run only to compare.";

pub fn analyze(
    path: &Path,
    coding: &Coding,
    threads: usize,
    html: Option<&Outputs>,
    quiet: bool,
) -> Result<(), Failure> {
    let mut encoder = Encoder::new(coding.options()?.threads(threads));
    let input = open(path, coding, quiet)?.0.seekable()?.undated();
    let analyses = encoder.analyze(&input, coding.raw().as_ref()).about(path)?;
    let mut text: String = analyses
        .iter()
        .map(|analysis| format!("{}{}\n\n", table(analysis), reason(analysis)))
        .collect();
    text += &format!("{SCORING}\n");

    let mut lost = None;
    if coding.lossy.is_given() {
        // The page shows the error, for which the result must be kept until then.
        let folder = std::env::temp_dir();
        let file = html.map(|_| tempfile::tempfile_in(&folder)).transpose().about(&folder)?;
        let mut out = Counter { bytes: 0, file };
        encode(&mut encoder, &input, coding, &mut out).about(path)?;
        let [packed, raw] = [out.bytes, input.length.unwrap_or_default()].map(grouped);
        let sizes = format!("the file's {raw} bytes become {packed}");
        let line = match Outcome::of(&encoder).expect("a loss is given") {
            Outcome::Lossy { loss, errors } => format!("With {loss}, {sizes}: {errors}."),
            Outcome::Exact(why) => format!("With nothing lost ({why}), {sizes}."),
        };
        text += &format!("\n{}\n\n{}", printable(&line), summary::table(encoder.array_reports()));
        lost = out.file.map(|file| Lost { line, encoder: &encoder, file });
    }
    input.finish();

    let Some((outputs, output)) = html.and_then(|html| Some((html, html.given_for(path)?))) else {
        return print(&text);
    };
    outputs.write(&input, output, &mut |out| {
        let page = page::page(&input, coding, &analyses, lost.as_ref())?;
        Ok(out.write_all(page.html().as_bytes())?)
    })?;
    if !is_standard(output) {
        print(&text)?;
        if !quiet {
            say(output, "written");
        }
    }
    Ok(())
}

fn table(analysis: &Analysis) -> Table {
    let raw = analysis.raw_bytes as f64;
    let name =
        format!("{}; {} bytes", title(&analysis.section), grouped(analysis.raw_bytes as u64));
    let mut table = Table::new(name, ["", "bytes", "ratio", "cycles/byte", "score", "pipeline"]);
    for candidate in &analysis.candidates {
        table.row([
            if candidate.chosen {
                "*"
            } else if candidate.tried {
                ""
            } else {
                "-"
            }
            .into(),
            grouped(candidate.bytes as u64),
            format!("{:.3}", raw / candidate.bytes as f64),
            format!("{:.2}", candidate.decode_cycles / raw),
            grouped(candidate.score as u64),
            candidate.pipeline.clone(),
        ]);
    }
    table
}

/// Why the chosen pipeline wins.
fn reason(Analysis { candidates, .. }: &Analysis) -> String {
    let chosen = candidates.iter().find(|candidate| candidate.chosen);
    let smallest = candidates.iter().min_by_key(|candidate| candidate.bytes);
    let Some((chosen, smallest)) = chosen.zip(smallest) else { return String::new() };
    let larger = (chosen.bytes as f64 / smallest.bytes as f64 - 1.0) * 100.0;
    if chosen.bytes == smallest.bytes {
        "* wins as the smallest.".into()
    } else if smallest.tried {
        let faster = smallest.decode_cycles / chosen.decode_cycles;
        format!(
            "* wins on speed: {larger:.1} % larger than the smallest, it decodes {faster:.1} times as fast."
        )
    } else {
        format!("* is {larger:.1} % larger than the smallest, which is not tried here.")
    }
}

/// Counts bytes, and keeps them only if it has a file.
struct Counter {
    bytes: u64,
    file: Option<File>,
}

impl Write for Counter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.iter_mut().try_for_each(|file| file.write_all(bytes))?;
        self.bytes += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
