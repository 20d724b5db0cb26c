//! `--unpack`.

use crate::input::Input;
use crate::message::{About, Failure};
use floatpress::Section;
use floatpress_unpack::{Outcome, Packing};
use std::path::{Path, PathBuf};

/// The start of the remark in a file that was unpacked.
const REMARK: &str = "unpacked from ";

/// Extensions that stand for gzip, each with that of the file inside.
const INSIDE_GZIP: &[(&str, &str)] = &[
    ("gz", ""),
    ("gzip", ""),
    ("z", ""),
    ("bgz", ""),
    ("tgz", "tar"),
    ("taz", "tar"),
    ("cpgz", "cpio"),
    ("mgz", "mgh"),
    ("svgz", "svg"),
];

/// What `--unpack` made of an input.
#[derive(Default)]
pub struct Unpacked {
    pub packing: Option<Packing>,
    /// The notice for an input that had to stay as it is.
    pub refusal: Option<String>,
    /// The size of the input as it was given.
    pub packed_bytes: u64,
}

/// Replaces the content of `input` by its uncompressed equivalent, in a temporary file.
pub fn unpack(input: Input) -> Result<(Input, Unpacked), Failure> {
    let (input, folder) = (input.seekable()?, std::env::temp_dir());
    let mut copy = tempfile::tempfile_in(&folder).about(&folder)?;
    let outcome = floatpress_unpack::unpack(&mut &input, &mut copy).map_err(|error| {
        std::io::Error::other(format!("it cannot be unpacked into {}: {error}", folder.display()))
    });
    let mut unpacked =
        Unpacked { packed_bytes: input.length.unwrap_or_default(), ..Unpacked::default() };
    match outcome.about(&input.path)? {
        Outcome::Unpacked(packing) => {
            unpacked.packing = Some(packing);
            return Ok((input.with_content(copy)?, unpacked));
        }
        Outcome::Refused(why) => {
            unpacked.refusal = Some(format!("not unpacked, but kept as it is: {why}"))
        }
        _ => {}
    }
    Ok((input, unpacked))
}

impl Unpacked {
    /// What the compressed file says of this, if anything.
    pub fn remark(&self) -> String {
        self.packing.map(|packing| format!("{REMARK}{packing}")).unwrap_or_default()
    }

    /// The name of the file that is stored: `scan.nii` for `scan.nii.gz`, and `a.tar` for `a.tgz`.
    pub fn name(&self, path: &Path) -> PathBuf {
        if self.packing != Some(Packing::Gzip) {
            return path.into();
        }
        let [name, extension] = [path.file_name(), path.extension()]
            .map(|part| part.unwrap_or_default().to_string_lossy().to_ascii_lowercase());
        match INSIDE_GZIP.iter().find(|(packed, _)| *packed == extension) {
            Some((_, inside)) => path.with_extension(inside),
            // Many more formats mark their compressed form so, and the name must not promise that.
            None if extension.ends_with('z') || name.ends_with("gz") || name.ends_with("gzip") => {
                path.with_added_extension("unpacked")
            }
            None => path.into(),
        }
    }
}

/// The format that a file with this first section was unpacked from.
pub fn origin(first: &Section) -> Option<&str> {
    first.name.strip_prefix(REMARK).filter(|_| first.plain_bytes)
}

/// Adds a tip to a notice about compression that `--unpack` undoes.
pub fn with_tip(notice: String) -> String {
    let is_about = |packing: &Packing| notice.starts_with(&format!("{packing} data"));
    match Packing::ALL.iter().any(is_about) && notice.contains("already compressed") {
        true => notice + "; --unpack stores the uncompressed equivalent, which mostly takes less",
        false => notice,
    }
}
