//! `analyze`.

mod candidates;
mod errors;
mod page;
mod sample;

use crate::arguments::Coding;
use crate::convert::{encode, open};
use crate::input::is_standard;
use crate::message::{About, Failure, grouped, say};
use crate::output::{Outputs, print};
use crate::summary::{self, Outcome};
use candidates::{SCORING, reason, table};
use floatpress::{Encoder, Result};
use floatpress_report::printable;
use page::Lost;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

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
