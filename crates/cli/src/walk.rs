//! Goes over the inputs and, for `-r`, the files in folders.

use crate::convert::has_extension;
use crate::input::is_standard;
use crate::message::{About, Failure};
use std::path::{Path, PathBuf};
use std::{fs, io};

/// Which of the files in a folder are inputs.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Compressed,
    Others,
    /// The .dds files that `optimize` did not name.
    Textures,
}

/// What takes the place of a texture's extension once it is optimized.
pub const OPTIMIZED_EXTENSION: &str = "rdo.dds";

impl Wanted {
    fn takes(self, path: &Path) -> bool {
        match self {
            Self::Compressed => has_extension(path),
            Self::Others => !has_extension(path),
            Self::Textures => {
                let name = path.to_string_lossy().to_ascii_lowercase();
                name.ends_with(".dds") && !name.ends_with(&format!(".{OPTIMIZED_EXTENSION}"))
            }
        }
    }
}

/// The files to work on.
pub struct Inputs {
    pub paths: Vec<PathBuf>,
    /// The exit status for folders that could not be read.
    status: Option<u8>,
}

impl Inputs {
    /// If `recursive`, the files under a folder take its place, in the order of their names.
    pub fn new(named: &[PathBuf], recursive: bool, wanted: Wanted) -> Self {
        let (mut paths, mut status) = (Vec::new(), None);
        let is_walked = |path: &Path| recursive && !is_standard(path) && path.is_dir();
        let mut pending: Vec<_> =
            named.iter().rev().map(|path| (path.clone(), is_walked(path))).collect();
        while let Some((path, is_folder)) = pending.pop() {
            match is_folder.then(|| entries(&path, wanted).about(&path)) {
                None => paths.push(path),
                Some(Ok(entries)) => pending.extend(entries.into_iter().rev()),
                Some(Err(failure)) => status = status.max(Some(failure.report())),
            }
        }
        Self { paths, status }
    }

    /// Goes on after an input that fails, and ends with the worst status.
    pub fn each(&self, mut work: impl FnMut(&Path) -> Result<(), Failure>) -> Result<(), Failure> {
        let statuses = self.paths.iter().filter_map(|path| work(path).err()).map(Failure::report);
        statuses.chain(self.status).max().map_or(Ok(()), |status| Err(Failure::Reported(status)))
    }
}

/// The folders and wanted files in `folder`. Links, pipes and devices are passed over.
fn entries(folder: &Path, wanted: Wanted) -> io::Result<Vec<(PathBuf, bool)>> {
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let (path, kind) = (entry.path(), entry.file_type()?);
        if kind.is_dir() || kind.is_file() && wanted.takes(&path) {
            entries.push((path, kind.is_dir()));
        }
    }
    entries.sort();
    Ok(entries)
}
