//! `compress` and `decompress`.

use crate::arguments::{Coding, Part};
use crate::extract::extract;
use crate::input::{Input, is_standard};
use crate::message::{About, Failure, grouped, misuse, say, say_table};
use crate::output::Outputs;
use crate::summary::{self, Outcome};
use crate::unpack::{self, Unpacked};
use floatpress::{Archive, Decoder, Encoder, Error};
use std::io::Write;
use std::path::Path;

const EXTENSION: &str = "fpress";
const REPACK: &str = "no loss reaches the arrays of an HDF5 or NetCDF-4 file from here; \
    `python -m floatpress.hdf5 repack IN OUT` takes the same bounds";

/// Whether the name is that of a compressed file.
pub fn has_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
}

/// Opens an input to compress, and unpacks it if that is asked for.
pub fn open(path: &Path, coding: &Coding, quiet: bool) -> Result<(Input, Unpacked), Failure> {
    let input = Input::open(path, quiet)?;
    let input = if coding.lossy.needs_range() { input.seekable()? } else { input };
    if coding.unpack { unpack::unpack(input) } else { Ok((input, Unpacked::default())) }
}

/// Compresses all of `input`, and returns the notice if there is one.
pub fn encode(
    encoder: &mut Encoder,
    input: &Input,
    coding: &Coding,
    out: &mut dyn Write,
) -> floatpress::Result<Option<String>> {
    let outcome = match input.length {
        Some(_) => encoder.encode_seekable(input, coding.raw().as_ref(), out),
        None => encoder.encode_stream(input, coding.raw().as_ref(), out),
    };
    outcome.map_err(|error| match error {
        Error::Usage(_) if coding.lossy.is_given() && input.is_hdf5() => {
            Error::Usage(REPACK.into())
        }
        other => other,
    })
}

pub fn compress(
    path: &Path,
    encoder: &mut Encoder,
    coding: &Coding,
    outputs: &Outputs,
    quiet: bool,
) -> Result<(), Failure> {
    let (input, unpacked) = open(path, coding, quiet)?;
    let default = unpacked.name(path).with_added_extension(EXTENSION);
    encoder.set_remark(unpacked.remark());
    let (output, mut notice) = (outputs.given_for(path).unwrap_or(&default), None);
    let written = outputs.write(&input, output, &mut |out| {
        notice = encode(encoder, &input, coding, out)?;
        Ok(())
    })?;
    if quiet {
        return Ok(());
    }
    let notice = if coding.unpack { notice } else { notice.map(unpack::with_tip) };
    unpacked.refusal.as_ref().or(notice.as_ref()).inspect(|notice| say(path, notice));
    let loss = Outcome::of(encoder).map(|outcome| match outcome {
        Outcome::Lossy { loss, errors } => format!("; lossy ({loss}): {errors}"),
        Outcome::Exact(why) => format!("; exact: {why}"),
    });
    // In a pipeline a line is worth it only if other bytes will come back.
    if loss.is_some() || unpacked.packing.is_some() || !is_standard(output) {
        let (mut read, mut change) = (input.length.unwrap_or(input.position()), String::new());
        if unpacked.packing.is_some() {
            change = format!("; {}, so {} bytes will come back", unpacked.remark(), grouped(read));
            read = unpacked.packed_bytes;
        }
        let (ratio, loss) = (read as f64 / written as f64, loss.unwrap_or_default());
        let [read, written] = [read, written].map(grouped);
        say(output, format_args!("{written} bytes from {read}, ratio {ratio:.2}{change}{loss}"));
    }
    if encoder.array_reports().len() > 1 {
        say_table(&summary::table(encoder.array_reports()));
    }
    Ok(())
}

pub fn decompress(
    path: &Path,
    decoder: Decoder,
    part: &Part,
    outputs: &Outputs,
    quiet: bool,
) -> Result<(), Failure> {
    let (input, mut default) = (Input::open(path, quiet)?, path.with_extension(""));
    if is_standard(&default) {
        // `-.fpress` restores a file, not standard output.
        default = Path::new(".").join(default);
    }
    let output = match outputs.given_for(path) {
        Some(output) => output,
        _ if !part.is_whole() => {
            return Err(misuse(
                path,
                "name the output with -o, or a part may be taken for the whole",
            ));
        }
        _ if has_extension(path) => &default,
        _ => return Err(misuse(path, "its name does not end in .fpress; name the output with -o")),
    };
    let written = if part.is_whole() {
        let mut decoder = decoder.joined_files(true);
        outputs.write(&input, output, &mut |out| decoder.decode_stream(&input, out).map(drop))?
    } else {
        let input = input.without_padding()?.undated();
        let mut archive = Archive::with_decoder(&input, decoder).about(path)?;
        outputs.write(&input, output, &mut |out| extract(&mut archive, part, out))?
    };
    if !quiet && !is_standard(output) {
        say(output, format_args!("{} bytes", grouped(written)));
    }
    Ok(())
}
