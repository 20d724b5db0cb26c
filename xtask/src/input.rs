//! The data that suites measure, and reading it from a corpus.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use floatpress::ElementType;
use floatpress_formats::scan_bytes;

use crate::figures::Row;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Numbers as every peer takes them: a little-endian .npy in C order, or the pixels of an
    /// .exr. Only these count in the headline means.
    Array,
    /// A whole .dds file.
    Texture,
    /// A whole file of text.
    Text,
    /// Any other file in a known format, whole. Peers see only its bytes.
    File,
}

#[derive(Clone)]
pub struct Input {
    /// The path within the corpus.
    pub file: String,
    pub kind: Kind,
    /// `U8` for a whole file.
    pub element: ElementType,
    pub shape: Vec<usize>,
    /// An array's elements, or else the whole file.
    pub data: Vec<u8>,
}

impl Input {
    pub fn array(file: &str, element: ElementType, shape: &[usize], data: Vec<u8>) -> Self {
        Self { file: file.into(), kind: Kind::Array, element, shape: shape.into(), data }
    }

    pub fn whole(file: &str, kind: Kind, data: Vec<u8>) -> Self {
        Self { file: file.into(), kind, element: ElementType::U8, shape: vec![data.len()], data }
    }

    /// The folder that holds the file.
    pub fn group(&self) -> &str {
        self.file.rsplit_once('/').map_or(".", |(folder, _)| folder)
    }

    /// The element type, such as `f32`.
    pub fn type_name(&self) -> String {
        format!("{:?}", self.element).to_lowercase()
    }

    /// A result for this input, with no figures yet.
    pub fn row(&self, codec: &str) -> Row {
        Row::new(&self.file, codec, self.data.len())
    }

    /// Sorts a file by its content. `None` if it is in no known format.
    fn recognise(file: &str, bytes: Vec<u8>) -> Option<Self> {
        if let Some(pixels) = floatpress_formats::read_exr(&bytes) {
            let (array, data) = pixels.inspect_err(|error| eprintln!("{file:?}: {error}")).ok()?;
            let shape: Vec<_> = array.shape.iter().map(|&axis| axis as usize).collect();
            return Some(Self::array(file, array.element, &shape, data));
        }
        let layout = scan_bytes(&bytes);
        let kind = match (layout.format, &layout.arrays[..]) {
            (Some("npy"), [array])
                if !array.big_endian && !array.fortran_order && array.fields.is_empty() =>
            {
                let shape: Vec<_> = array.shape.iter().map(|&axis| axis as usize).collect();
                let data = &bytes[array.offset as usize..array.range().end as usize];
                return Some(Self::array(file, array.element, &shape, data.into()));
            }
            _ if bytes.starts_with(b"DDS ") => Kind::Texture,
            (Some(_), _) => Kind::File,
            (None, _) if !bytes.contains(&0) => Kind::Text,
            (None, _) => return None,
        };
        Some(Self::whole(file, kind, bytes))
    }
}

/// The inputs of one kind.
pub fn of_kind(inputs: &[Input], kind: Kind) -> Vec<&Input> {
    inputs.iter().filter(|input| input.kind == kind).collect()
}

/// Describes a corpus and is no part of it. Its `dtype` column can mark a `u16` array as `bf16`,
/// which .npy cannot say.
const MANIFEST: &str = "manifest.tsv";

/// Reads the wanted files under `corpus`, in order of path.
pub fn load(corpus: &Path, wanted: &dyn Fn(&str) -> bool) -> Result<Vec<Input>> {
    let manifest = fs::read_to_string(corpus.join(MANIFEST)).unwrap_or_default();
    let mut paths = Vec::new();
    list(corpus, &mut paths).with_context(|| format!("cannot read {}", corpus.display()))?;
    paths.sort();
    let mut inputs = Vec::new();
    for path in paths {
        let parts: Vec<_> =
            path.strip_prefix(corpus)?.iter().map(|p| p.to_string_lossy()).collect();
        let file = parts.join("/");
        if file == MANIFEST || !wanted(&file) {
            continue;
        }
        let bytes = fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
        match Input::recognise(&file, bytes).filter(|input| !input.data.is_empty()) {
            Some(mut input) => {
                if input.element == ElementType::U16
                    && declared_type(&manifest, &file) == Some("bf16")
                {
                    input.element = ElementType::Bf16;
                }
                inputs.push(input);
            }
            None => eprintln!("Skipping {file:?}: it is empty or in no known format."),
        }
    }
    Ok(inputs)
}

fn list(folder: &Path, paths: &mut Vec<PathBuf>) -> std::io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let path = entry.path();
        if entry.file_name().as_encoded_bytes().starts_with(b".") {
            continue;
        } else if path.is_dir() {
            list(&path, paths)?;
        } else if path.is_file() {
            paths.push(path);
        }
    }
    Ok(())
}

fn declared_type<'a>(manifest: &'a str, file: &str) -> Option<&'a str> {
    let mut lines = manifest.lines().map(|line| line.split('\t'));
    let column = lines.next()?.position(|name| name == "dtype")?;
    lines.find(|cells| cells.clone().next() == Some(file))?.nth(column)
}
