//! `compress` and `decompress`.

use crate::arguments::{Compress, Decompress, Files};
use crate::files::{self, Input, is_standard};
use crate::{About, Failure, extract, say, usage};
use floatpress::{Decoder, Encoder};
use std::path::{Path, PathBuf};

const EXTENSION: &str = "fpress";

fn output_for(
    input: &Path,
    files: &Files,
    derive: impl FnOnce() -> Result<PathBuf, Failure>,
) -> Result<PathBuf, Failure> {
    match &files.output {
        Some(output) if files.inputs.len() > 1 => Err(usage(output, "-o takes a single input")),
        Some(output) => Ok(output.clone()),
        None if is_standard(input) => Ok(input.into()),
        None => derive(),
    }
}

fn summarize(input: &Path, output: &Path, written: u64, files: &Files) {
    if !files.quiet && !is_standard(output) {
        let read = std::fs::metadata(input)
            .ok()
            .filter(|metadata| metadata.is_file() && !is_standard(input));
        let from = read.map(|metadata| format!(" from {}", metadata.len())).unwrap_or_default();
        say(output, format_args!("{written} bytes{from}"));
    }
}

pub fn compress(input: &Path, Compress { files, coding }: &Compress) -> Result<(), Failure> {
    let output = output_for(input, files, || Ok(input.with_added_extension(EXTENSION)))?;
    let mut encoder = Encoder::new(coding.options().about(input)?.threads(files.threads));
    let (source, raw, mut notice) = (Input::open(input)?, coding.raw(), None);
    let written = files::write(input, &output, files.force, |out| {
        notice = match source {
            Input::File(file) => encoder.encode_seekable(file, raw.as_ref(), out)?,
            Input::Stream(stream) => encoder.encode_stream(stream, raw.as_ref(), out)?,
        };
        Ok(())
    })?;
    if let (Some(notice), false) = (notice, files.quiet) {
        say(input, notice);
    }
    summarize(input, &output, written, files);
    Ok(())
}

pub fn decompress(input: &Path, arguments: &Decompress) -> Result<(), Failure> {
    let Decompress { files, section, slice, max_memory } = arguments;
    let (source, partial) = (Input::open(input)?, section.is_some() || slice.is_some());
    let output = output_for(input, files, || match input.extension() {
        _ if partial => Err(usage(
            input,
            "--section and --slice need -o, so that a part is not taken for the whole",
        )),
        Some(extension) if extension.eq_ignore_ascii_case(EXTENSION) => {
            Ok(input.with_extension(""))
        }
        _ => Err(usage(input, "its name does not end in .fpress; name the output with -o")),
    })?;
    let most = max_memory.unwrap_or(u64::MAX);
    let written = files::write(input, &output, files.force, |out| {
        if partial {
            return extract::extract(
                source.seekable()?,
                section.as_deref(),
                slice.as_deref(),
                most,
                out,
            );
        }
        Decoder::new()
            .threads(files.threads)
            .max_memory(most)
            .decode_stream(source.stream(), out)
            .map(drop)
    })?;
    summarize(input, &output, written, files);
    Ok(())
}
