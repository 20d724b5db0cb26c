//! Opens inputs, and shows how far they have been read.

use crate::access::Access;
use crate::message::{About, Failure, misuse};
use floatpress::container::Index;
use floatpress_report::printable;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::cell::Cell;
use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
#[cfg(not(windows))]
use std::os::fd::AsFd as AsSystem;
#[cfg(windows)]
use std::os::windows::io::AsHandle as AsSystem;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

/// Work that ends sooner than this has no progress bar.
const PATIENCE: Duration = Duration::from_millis(500);
const BAR: &str = "{msg:20!} {wide_bar} {percent:>3}% {binary_bytes_per_sec:>13} {eta:>4} left";
const COUNTER: &str = "{msg:20!} {binary_bytes:>12} {binary_bytes_per_sec:>13}";

pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A standard stream as a file, which has no buffer and can tell what it is.
pub fn standard(stream: impl AsSystem) -> io::Result<File> {
    #[cfg(not(windows))]
    let borrowed = stream.as_fd();
    #[cfg(windows)]
    let borrowed = stream.as_handle();
    borrowed.try_clone_to_owned().map(File::from)
}

/// An open input. It is read through a shared reference, as a [`File`] can be.
pub struct Input {
    pub path: PathBuf,
    /// The file that was opened, which no output may replace.
    pub file: File,
    /// A temporary file that is read in its place.
    content: Option<File>,
    /// Known if it can seek.
    pub length: Option<u64>,
    /// Whether it is taken to end at `length`, though the file goes on.
    is_cut: bool,
    /// Present if it is a file and not a stream.
    pub access: Option<Access>,
    /// The modification time that an output takes from it.
    pub modified: Option<SystemTime>,
    progress: ProgressBar,
    may_show_progress: bool,
    /// Whether a read has met the signature of HDF5 where a file may have it.
    is_hdf5: Cell<bool>,
}

impl Input {
    pub fn open(path: &Path, quiet: bool) -> Result<Self, Failure> {
        let file = if is_standard(path) { standard(io::stdin()) } else { File::open(path) };
        let mut file = file.about(path)?;
        if file.is_terminal() {
            return Err(misuse(path, "not reading binary data from a terminal"));
        }
        // On Windows a pipe may have no metadata. Whatever has none is read as a stream.
        let metadata = file.metadata().ok();
        if metadata.as_ref().is_some_and(Metadata::is_dir) {
            return Err(io::Error::other("it is a folder; name the files in it, or use -r"))
                .about(path);
        }
        // Some system files have content and no length, and standard input may be partly read.
        let metadata = metadata.filter(Metadata::is_file);
        let length = metadata.as_ref().map(Metadata::len).filter(|&len| len > 0);
        let is_at_start = length.is_some() && file.stream_position().is_ok_and(|at| at == 0);
        Ok(Self {
            path: path.into(),
            length: length.filter(|_| is_at_start),
            is_cut: false,
            is_hdf5: Cell::new(false),
            access: metadata.is_some().then(|| Access::of(&file)).transpose().about(path)?,
            modified: metadata.and_then(|metadata| metadata.modified().ok()),
            file,
            content: None,
            progress: ProgressBar::hidden(),
            may_show_progress: !quiet && io::stderr().is_terminal(),
        })
    }

    /// The same input, able to seek: a stream is copied to a temporary file that has no name.
    pub fn seekable(self) -> Result<Self, Failure> {
        if self.length.is_some() {
            return Ok(self);
        }
        let folder = std::env::temp_dir();
        let mut copy = tempfile::tempfile_in(&folder).about(&folder)?;
        io::copy(&mut &self, &mut copy).about(&self.path)?;
        self.with_content(copy)
    }

    /// A compressed input that can seek, less any zeros that `tar` or a tape put after its end.
    pub fn without_padding(self) -> Result<Self, Failure> {
        /// A compressed file ends in a number of this size, whose bytes may be zeros too.
        const LAST_WORD_BYTES: u64 = 8;
        let mut input = self.seekable()?;
        let whole = input.length.unwrap_or_default();
        let least = input.start_of_last_zeros().about(&input.path)?;
        input.is_cut = true;
        for length in (least..whole).take(LAST_WORD_BYTES as usize + 1).chain([whole]) {
            input.length = Some(length);
            if length == whole || Index::read(&mut &input).is_ok() {
                break;
            }
        }
        (&input).rewind().about(&input.path)?;
        Ok(input)
    }

    fn start_of_last_zeros(&self) -> io::Result<u64> {
        let (mut file, mut block) = (self.content(), [0; 1 << 14]);
        let mut end = self.length.unwrap_or_default();
        while end > 0 {
            let start = file.seek(SeekFrom::Start(end.saturating_sub(block.len() as u64)))?;
            let block = &mut block[..(end - start) as usize];
            file.read_exact(block)?;
            if let Some(last) = block.iter().rposition(|&byte| byte != 0) {
                return Ok(start + last as u64 + 1);
            }
            end = start;
        }
        Ok(0)
    }

    /// The same input, whose bytes are from now on those of `content`.
    pub fn with_content(mut self, content: File) -> Result<Self, Failure> {
        let length = content.metadata().about(&self.path)?.len();
        self.progress.set_length(length);
        (self.content, self.length) = (Some(content), Some(length));
        (&self).rewind().about(&self.path)?;
        Ok(self)
    }

    fn content(&self) -> &File {
        self.content.as_ref().unwrap_or(&self.file)
    }

    /// The same input, for an output that is not the whole of it and so has a time of its own.
    pub fn undated(mut self) -> Self {
        self.modified = None;
        self
    }

    /// Whether what has been read shows it to be an HDF5 file, as NetCDF-4 files are too.
    pub fn is_hdf5(&self) -> bool {
        self.is_hdf5.get()
    }

    /// How far it has been read.
    pub fn position(&self) -> u64 {
        self.progress.position()
    }

    /// Takes the progress bar off the terminal, which must be done before anything is printed.
    pub fn finish(&self) {
        self.progress.finish_and_clear();
    }

    fn show_progress(&self) {
        let template = if self.length.is_some() { BAR } else { COUNTER };
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        self.progress.set_style(ProgressStyle::with_template(template).expect("it is constant"));
        self.progress.set_message(printable(&name));
        self.length.inspect(|&length| self.progress.set_length(length));
        self.progress.set_draw_target(ProgressDrawTarget::stderr());
    }
}

impl Read for &Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let end = self.length.filter(|_| self.is_cut).unwrap_or(u64::MAX);
        let count = self.content().take(end.saturating_sub(self.position())).read(buffer)?;
        // A block for the user's own data may come first, as in MATLAB's files.
        let has_signature =
            |start: usize| buffer[start.min(count)..count].starts_with(b"\x89HDF\r\n");
        if self.position() == 0 && [0, 512, 1024, 2048].into_iter().any(has_signature) {
            self.is_hdf5.set(true);
        }
        let waiting = self.may_show_progress && self.progress.is_hidden();
        if waiting && !self.progress.is_finished() && self.progress.elapsed() > PATIENCE {
            self.show_progress();
        }
        self.progress.inc(count as u64);
        Ok(count)
    }
}

impl Seek for &Input {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let to = match (to, self.length) {
            (SeekFrom::End(step), Some(end)) if self.is_cut => {
                SeekFrom::Start(end.checked_add_signed(step).ok_or(io::ErrorKind::InvalidInput)?)
            }
            _ => to,
        };
        self.content().seek(to).inspect(|&position| self.progress.set_position(position))
    }
}

impl Drop for Input {
    fn drop(&mut self) {
        self.finish();
    }
}
