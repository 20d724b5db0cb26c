//! Opens inputs, and writes outputs so that nothing is lost or left half done.

use crate::{About, Failure, usage};
use floatpress::Error;
use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::path::Path;

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// An input that can seek, or one that cannot.
pub enum Input {
    File(File),
    Stream(Box<dyn Read>),
}

impl Input {
    pub fn open(path: &Path) -> Result<Self, Failure> {
        if is_standard(path) {
            return Ok(Self::Stream(Box::new(io::stdin().lock())));
        }
        let file = File::open(path).about(path)?;
        // Some system files report no length and still have content.
        let seeks = file.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0);
        Ok(if seeks { Self::File(file) } else { Self::Stream(Box::new(file)) })
    }

    pub fn stream(self) -> Box<dyn Read> {
        match self {
            Self::File(file) => Box::new(file),
            Self::Stream(stream) => stream,
        }
    }

    /// A file that can seek; a stream is copied to a temporary one.
    pub fn seekable(self) -> io::Result<File> {
        match self {
            Self::File(file) => Ok(file),
            Self::Stream(mut stream) => {
                let mut file = tempfile::tempfile()?;
                io::copy(&mut stream, &mut file)?;
                Ok(file)
            }
        }
    }
}

/// Counts what is written, and remembers a failure, which is then the output's and not the input's.
struct Watched<'a> {
    out: BufWriter<&'a mut dyn Write>,
    written: u64,
    failed: bool,
}

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out
            .write(bytes)
            .inspect(|&len| self.written += len as u64)
            .inspect_err(|_| self.failed = true)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush().inspect_err(|_| self.failed = true)
    }
}

/// Writes `output` through `produce`, and returns its size. A file appears under its name only
/// once it is whole and on disk.
pub fn write(
    input: &Path,
    output: &Path,
    force: bool,
    produce: impl FnOnce(&mut dyn Write) -> Result<(), Error>,
) -> Result<u64, Failure> {
    let run = |out: &mut dyn Write| {
        let mut out = Watched { out: BufWriter::new(out), written: 0, failed: false };
        let result = produce(&mut out).and_then(|()| Ok(out.flush()?));
        result.map(|()| out.written).about(if out.failed { output } else { input })
    };
    if is_standard(output) {
        if io::stdout().is_terminal() && !force {
            return Err(usage(
                input,
                "not writing binary data to a terminal; redirect it, or use -o or -f",
            ));
        }
        return run(&mut io::stdout().lock());
    }
    let exists = || Err(io::Error::other("it exists already; use -f to replace it")).about(output);
    match fs::metadata(output) {
        Ok(metadata) if !metadata.is_file() => {
            return run(&mut File::options().write(true).open(output).about(output)?);
        }
        Ok(_) if same_file::is_same_file(input, output).unwrap_or(false) => {
            return Err(usage(output, "the input and the output are the same file"));
        }
        Ok(_) if !force => return exists(),
        _ => {}
    }
    let folder =
        output.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // The output is as private as its input.
    let permissions =
        fs::metadata(input).ok().filter(|metadata| metadata.is_file() && !is_standard(input));
    let mut temporary = tempfile::Builder::new()
        .prefix(".floatpress-")
        .make_in(folder, |path| File::create_new(path))
        .about(output)?;
    if let Some(metadata) = permissions {
        // Some file systems have no permissions.
        let _ = temporary.as_file().set_permissions(metadata.permissions());
    }
    let written = run(temporary.as_file_mut())?;
    temporary.as_file().sync_all().about(output)?;
    match if force { temporary.persist(output) } else { temporary.persist_noclobber(output) } {
        Err(failure) if failure.error.kind() == io::ErrorKind::AlreadyExists => return exists(),
        other => other.map_err(|failure| failure.error).about(output)?,
    };
    // Makes the new name durable, on systems that can open a folder.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(written)
}
