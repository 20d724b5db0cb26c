//! Writes files that test a decoder whose sizes have 32 bits: `crafted FOLDER`.
//!
//! `sections` has a line for each golden file: its name, and the XXH3-64 of each section's elements
//! in hexadecimal, or zero for an error.
//!
//! `verdicts` holds payloads of the golden files that were changed and then given sound checksums.
//! Each is its length (u32), the XXH3-64 of what it decodes to here (big-endian, or zero for an
//! error), and the file. Two files hold arrays of over 4 GiB, and one declares a chunk of 1 GiB.

use floatpress::container::{Reader, Writer};
use floatpress::{Archive, Array, Decoder, ElementType, Encoder, Options, Region, Section};
use floatpress_conformance::wrap;
use std::error::Error;
use std::fs::{self, File};
use std::io::{BufWriter, Cursor, Write};
use std::path::{Path, PathBuf};
use xxhash_rust::xxh3::xxh3_64;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Sizes are declared near the start of a payload, so so many bytes are changed in every way.
const HEAD: usize = 48;
/// After those, about so many places are tried, evenly spread.
const LATER_PLACES: usize = 48;

fn main() -> Result<()> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("name the folder to write to")?);
    fs::create_dir_all(&folder)?;
    let mut verdicts = BufWriter::new(File::create(folder.join("verdicts"))?);
    let mut sections = File::create(folder.join("sections"))?;
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden"))? {
        let entry = entry?;
        let file = fs::read(entry.path())?;
        writeln!(sections, "{} {}", entry.file_name().display(), section_hashes(&file)?.join(" "))?;
        write_verdicts(&file, &mut verdicts)?;
    }
    verdicts.flush()?;
    fs::write(folder.join("long-rows.fpress"), ones([513, 1 << 20], [1, 1 << 20])?)?;
    fs::write(folder.join("wide-rows.fpress"), ones([2, 513 << 19], [2, 1 << 19])?)?;
    let mut writer = Writer::new(Vec::new())?;
    writer.declare(&[Section::array("", ElementType::U64, &[1 << 27], &[1 << 27])], true)?;
    writer.chunk(1 << 27, &[0])?;
    Ok(fs::write(folder.join("large-chunk.fpress"), writer.finish()?)?)
}

fn section_hashes(file: &[u8]) -> Result<Vec<String>> {
    let mut archive = Archive::open(Cursor::new(file))?;
    let regions: Vec<Region> = archive.sections().map(|it| Region::whole(&it.shape)).collect();
    let hash = |(number, region)| {
        let mut elements = Vec::new();
        let outcome = archive.read_to(number, region, &mut elements);
        format!("{:016x}", outcome.map_or(0, |_| xxh3_64(&elements)))
    };
    Ok(regions.iter().enumerate().map(hash).collect())
}

/// Changes the largest payload of `file`.
fn write_verdicts(file: &[u8], out: &mut impl Write) -> Result<()> {
    let (mut reader, mut chunks) = (Reader::from_slice(file)?, Vec::new());
    while reader.section()?.is_some() {
        while let Some(chunk) = reader.chunk()? {
            chunks.push((chunk.section().element, chunk.region().shape, chunk.payload()?.to_vec()));
        }
    }
    let Some((element, shape, payload)) = chunks.into_iter().max_by_key(|chunk| chunk.2.len())
    else {
        return Ok(());
    };
    let later = (HEAD..payload.len()).step_by(payload.len() / LATER_PLACES + 1);
    let mut decoder = Decoder::new().threads(1);
    for at in (0..HEAD.min(payload.len())).chain(later) {
        for change in changes(payload[at]) {
            let changed = [&payload[..at], &change, &payload[at + 1..]].concat();
            let Some(file) = wrap(element, &shape, &changed) else { return Ok(()) };
            let mut decoded = Vec::new();
            let outcome = decoder.decode_stream(&file[..], &mut decoded);
            out.write_all(&(file.len() as u32).to_le_bytes())?;
            out.write_all(&outcome.map_or(0, |_| xxh3_64(&decoded)).to_be_bytes())?;
            out.write_all(&file)?;
        }
    }
    Ok(())
}

/// What to put in place of `byte`. If it ends a varint, most of them add bits that a cast to 32
/// bits would lose, or that make a sum or a product wrap.
fn changes(byte: u8) -> Vec<Vec<u8>> {
    let continued = |top| vec![byte | 0x80, 0x80, 0x80, 0x80, top];
    let mut changes = [1, 2, 4, 8, 16, 32].map(continued).to_vec();
    changes.extend([vec![0xFF, 0xFF, 0xFF, 0xFF, 0x0F], vec![byte ^ 1], vec![byte ^ 0x40]]);
    changes
}

/// An array of `u64` that is all ones, but for twos in its last chunk.
fn ones(shape: [u64; 2], chunk_shape: [u64; 2]) -> Result<Vec<u8>> {
    let lengths = chunk_shape.map(|len| len as usize);
    let count = lengths[0] * lengths[1];
    let payload = |value: u64| -> Result<Vec<u8>> {
        let (options, mut packed) = (Options::default().chunk_shape(&chunk_shape), Vec::new());
        Encoder::new(options).encode(Array::of(&vec![value; count], &lengths), &mut packed)?;
        let mut reader = Reader::from_slice(&packed)?;
        reader.section()?;
        Ok(reader.chunk()?.ok_or("the array has no chunk")?.payload()?.to_vec())
    };
    let section = Section::array("", ElementType::U64, &shape, &chunk_shape);
    let (mut writer, usual) = (Writer::new(Vec::new())?, payload(1)?);
    writer.declare(std::slice::from_ref(&section), true)?;
    for _ in 1..section.chunk_count() {
        writer.chunk(count as u64, &usual)?;
    }
    writer.chunk(count as u64, &payload(2)?)?;
    Ok(writer.finish()?)
}
