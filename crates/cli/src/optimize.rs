//! `optimize`: rewrites the blocks of a .dds file, for a packer other than ours.

use crate::arguments::{Files, Optimization};
use crate::input::Input;
use crate::message::{About, Failure, misuse, say};
use crate::output::Outputs;
use crate::walk::{Inputs, OPTIMIZED_EXTENSION, Wanted};
use floatpress::texture::Format;
use floatpress::texture::rdo::{Metric, Optimizer, Report};
use floatpress::{Distortion, Loss, formats};
use std::io::{self, Read};
use std::path::Path;
use std::sync::Mutex;
use std::thread;

/// Larger surfaces are cut into pieces for the threads. Blocks repeat only within a piece.
const PIECE_BYTES: usize = 4 << 20;

/// Whole rows of blocks.
struct Piece<'a> {
    optimizer: Optimizer,
    blocks: &'a mut [u8],
    columns: usize,
}

pub fn run(
    files: &Files,
    settings: &Optimization,
    threads: usize,
    quiet: bool,
) -> Result<(), Failure> {
    let loss = Loss::lambda(settings.lambda, settings.distortion).map_err(Failure::usage)?;
    let inputs = Inputs::new(&files.inputs, files.recursive, Wanted::Textures);
    let outputs = Outputs::of(files, &inputs.paths)?;
    inputs.each(|path| {
        let (input, mut file) = (Input::open(path, quiet)?.undated(), Vec::new());
        (&input).read_to_end(&mut file).about(path)?;
        let reports = rewrite(pieces(path, &mut file, settings)?, threads);
        let default = path.with_extension(OPTIMIZED_EXTENSION);
        let output = outputs.given_for(path).unwrap_or(&default);
        outputs.write(&input, output, &mut |out| Ok(out.write_all(&file)?))?;
        if !quiet {
            say(output, format_args!("lossy ({loss}): {}", errors(&reports)));
        }
        Ok(())
    })
}

fn pieces<'a>(
    path: &Path,
    file: &'a mut [u8],
    settings: &Optimization,
) -> Result<Vec<Piece<'a>>, Failure> {
    let layout = formats::scan_bytes(file);
    if layout.format != Some("dds") {
        return Err(misuse(path, "optimize takes .dds files only"));
    } else if let Some(notice) = layout.notice {
        return Err(io::Error::other(format!("not optimized: {notice}"))).about(path);
    }
    let metric = match settings.distortion {
        Distortion::Absolute => Metric::Absolute,
        Distortion::Perceptual => Metric::Perceptual,
        _ => Metric::Squared,
    };
    let (mut pieces, mut rest, mut done) = (Vec::new(), file, 0);
    for array in &layout.arrays {
        let name = array.type_name.as_deref().unwrap_or_default();
        let optimizer =
            Format::from_name(name).and_then(|format| Optimizer::new(format, settings.lambda).ok());
        let (Some(optimizer), &[.., columns, bytes]) = (optimizer, &array.shape[..]) else {
            return Err(misuse(path, "optimize takes BC1 to BC5 and BC7 textures only"));
        };
        if array.exact {
            return Err(misuse(path, "its format is typeless, so its levels may be signed or not"));
        }
        let optimizer = optimizer.metric(metric).signed(Format::is_signed(name));
        let [start, end] = [array.range().start, array.range().end].map(|at| at as usize - done);
        let (surface, row_bytes) = (rest.split_off_mut(..end), (columns * bytes) as usize);
        let surface =
            &mut surface.expect("a layout without a notice lies within its file")[start..];
        let piece_bytes = (PIECE_BYTES / row_bytes).max(1) * row_bytes;
        let piece = |blocks| Piece { optimizer, blocks, columns: columns as usize };
        pieces.extend(surface.chunks_mut(piece_bytes).map(piece));
        done += end;
    }
    Ok(pieces)
}

/// The reports come in any order.
fn rewrite(pieces: Vec<Piece>, threads: usize) -> Vec<Report> {
    let cores = || thread::available_parallelism().map_or(1, usize::from);
    let threads = if threads == 0 { cores() } else { threads }.min(pieces.len());
    let (pieces, reports) = (Mutex::new(pieces.into_iter()), Mutex::new(Vec::new()));
    let next = || pieces.lock().expect("no thread panics").next();
    let work = || {
        while let Some(Piece { optimizer, blocks, columns }) = next() {
            let report = optimizer.optimize(blocks, columns).expect("a piece is whole blocks");
            reports.lock().expect("no thread panics").push(report);
        }
    };
    thread::scope(|scope| {
        // A thread that cannot start leaves its share to the others.
        (1..threads).for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, work)));
        work();
    });
    reports.into_inner().expect("no thread panics")
}

fn errors(reports: &[Report]) -> String {
    let sum = |field: fn(&Report) -> u64| reports.iter().map(field).sum::<u64>() as f64;
    let rms = (sum(|report| report.squared_error) / sum(|report| report.values).max(1.0)).sqrt();
    let largest = reports.iter().map(|report| report.max_error).max().unwrap_or(0);
    format!("largest error {largest}, rms error {rms:.2}")
}
