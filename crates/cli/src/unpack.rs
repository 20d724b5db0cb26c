//! `--unpack`.

use crate::input::Input;
use crate::message::{About, Failure};
use floatpress::Section;
use floatpress_unpack::{Outcome, Packing};
use std::path::{Path, PathBuf};

/// The start of the remark in a file that was unpacked.
const REMARK: &str = "unpacked from ";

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
        let extension = path.extension().filter(|_| self.packing == Some(Packing::Gzip));
        match extension.map(|it| it.to_ascii_lowercase()).as_ref().and_then(|it| it.to_str()) {
            Some("gz") => path.with_extension(""),
            Some("tgz") => path.with_extension("tar"),
            _ => path.into(),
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
