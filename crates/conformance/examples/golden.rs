//! Adds golden files for the stages that none uses yet, and for the stage crates' streams that have
//! none. It changes no file that is there.

use floatpress_conformance::{reference, samples, streams};
use std::collections::BTreeSet;
use std::io::Write;
use std::path::Path;
use std::{fs, io};
use xxhash_rust::xxh3::xxh3_64;

fn main() -> io::Result<()> {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    add_streams(&tests.join("streams"))?;
    add_files(&tests.join("golden"))
}

fn add_streams(folder: &Path) -> io::Result<()> {
    for stream in streams::CODES.iter().chain(streams::TRANSFORMS) {
        let path = folder.join(format!("{}.bin", stream.name));
        if !path.exists() {
            fs::write(path, streams::write_golden(stream))?;
            println!("{}", stream.name);
        }
    }
    Ok(())
}

fn add_files(folder: &Path) -> io::Result<()> {
    let mut covered = BTreeSet::new();
    for entry in fs::read_dir(folder)? {
        covered.extend(reference::decode(&fs::read(entry?.path())?).stages);
    }
    let mut files = samples::compressed();
    files.sort_by_key(Vec::len);
    for file in files {
        let decoded = reference::decode(&file);
        let Some(stage) = decoded.stages.difference(&covered).next() else { continue };
        let (version, stage) = (file[4], stage.to_lowercase().replace(' ', "-"));
        let name = format!("v{version}-{stage}-{:016x}.fpress", xxh3_64(&decoded.source));
        fs::File::create_new(folder.join(&name))?.write_all(&file)?;
        println!("{name}");
        covered.extend(decoded.stages);
    }
    Ok(())
}
