//! Decides where output goes, and refuses whatever would lose data.

use crate::access::Access;
use crate::arguments::Files;
use crate::input::{Input, is_standard, standard};
use crate::message::{About, Failure, misuse};
use crate::staged::Staged;
use same_file::Handle;
use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

/// Writes an output's content.
pub type Produce<'a> = &'a mut dyn FnMut(&mut dyn Write) -> floatpress::Result<()>;

/// What holds for all the outputs of one command.
pub struct Outputs {
    named: Option<PathBuf>,
    force: bool,
    /// With their links resolved. The output of one input must not replace another.
    inputs: HashSet<PathBuf>,
    /// The outputs so far, resolved likewise, each with its input.
    written: RefCell<HashMap<PathBuf, PathBuf>>,
}

impl Outputs {
    pub fn new(inputs: &[PathBuf], named: Option<PathBuf>, force: bool) -> Self {
        let files = inputs.iter().filter(|input| !is_standard(input));
        let inputs = files.filter_map(|file| file.canonicalize().ok()).collect();
        Self { named, force, inputs, written: RefCell::default() }
    }

    /// The outputs of `inputs`, which `files` name or hold.
    pub fn of(files: &Files, inputs: &[PathBuf]) -> Result<Self, Failure> {
        match &files.output {
            Some(output) if inputs.len() > 1 => Err(misuse(output, "-o takes a single input")),
            output => {
                let named = output.clone().or(files.stdout.then(|| "-".into()));
                Ok(Self::new(inputs, named, files.force))
            }
        }
    }

    /// The output for `input`, unless that is to be named after it.
    pub fn given_for<'a>(&'a self, input: &'a Path) -> Option<&'a Path> {
        self.named.as_deref().or(is_standard(input).then_some(input))
    }

    /// Writes `output` from `input`, and returns its size.
    pub fn write(&self, input: &Input, output: &Path, produce: Produce) -> Result<u64, Failure> {
        let same = || Err(misuse(output, "the input and the output are the same file"));
        let stdout = standard(io::stdout());
        if is_standard(output) || stdout.as_ref().is_ok_and(|stdout| links_to(output, stdout)) {
            let stdout = stdout.about(output)?;
            if is_same(&stdout, &input.file) {
                return same();
            }
            return self.fill(&stdout, input, output, produce).map_err(Stop::on_standard_output);
        }
        let exists = || io::Error::other("it exists already; use -f to replace it");
        let (old, mut target) = (fs::metadata(output).ok(), output.to_owned());
        match &old {
            Some(old) if !keeps_data(old) => {}
            Some(_) if File::open(output).is_ok_and(|old| is_same(&old, &input.file)) => {
                return same();
            }
            Some(_) => {
                // A link stays, and the file that it leads to is replaced.
                target = output.canonicalize().about(output)?;
                if self.inputs.contains(&target) {
                    return Err(misuse(output, "it is one of the inputs, so it is not replaced"));
                } else if let Some(other) = self.written.borrow().get(&target)
                    && !same_file::is_same_file(other, &input.path).unwrap_or(false)
                {
                    let [other, own] = [other, &input.path].map(|path| path.display());
                    let cause =
                        format!("it was just written from {other}; give {own} another with -o");
                    return Err(misuse(output, &cause));
                }
            }
            None => target = end_of_links(output).about(output)?,
        }
        if !self.force && old.as_ref().map_or(output.is_symlink(), keeps_data) {
            return Err(exists()).about(output);
        }
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            let device = File::options().write(true).open(output).about(output)?;
            return self.fill(&device, input, output, produce).map_err(|stop| stop.failure);
        }
        // The output is as private as its input, or else as the file that it replaces.
        let model = input.access.clone().or_else(|| Access::at(&target).ok());
        let staged = Staged::new(target, model).about(output)?;
        let written =
            self.fill(staged.file(), input, output, produce).map_err(|stop| stop.failure)?;
        match staged.finish(self.force, input.modified) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => Err(exists()),
            other => other,
        }
        .about(output)?;
        let target = output.canonicalize().ok();
        self.written.borrow_mut().extend(target.map(|target| (target, input.path.clone())));
        Ok(written)
    }

    fn fill(
        &self,
        file: &File,
        input: &Input,
        output: &Path,
        produce: Produce,
    ) -> Result<u64, Stop> {
        if file.is_terminal() && !self.force {
            let cause = "not writing binary data to a terminal; redirect it, or use -o or -f";
            return Err(Stop { failure: misuse(&input.path, cause), pipe_closed: false });
        }
        let mut out = BufWriter::with_capacity(1 << 16, Watched { file, written: 0, fault: None });
        let result = produce(&mut out).and_then(|()| Ok(out.flush()?));
        input.finish();
        let Watched { written, fault, .. } = *out.get_ref();
        let culprit = if fault.is_some() { output } else { &input.path };
        let pipe_closed = fault == Some(ErrorKind::BrokenPipe);
        result.map(|()| written).about(culprit).map_err(|failure| Stop { failure, pipe_closed })
    }
}

/// Why an output was not filled.
struct Stop {
    failure: Failure,
    pipe_closed: bool,
}

impl Stop {
    /// A reader such as `head` may close standard output once it has seen enough.
    fn on_standard_output(self) -> Failure {
        if self.pipe_closed { Failure::Reported(0) } else { self.failure }
    }
}

/// Prints text on standard output.
pub fn print(text: &str) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other.about(Path::new("standard output")),
    }
}

/// The path that a chain of links leads to, where there is no file yet.
fn end_of_links(path: &Path) -> io::Result<PathBuf> {
    /// As many as Linux follows.
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..=MOST_LINKS {
        let Ok(target) = path.read_link() else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("its links lead in a circle"))
}

/// Whether writing there destroys something, as it does not in a pipe or `/dev/null`.
fn keeps_data(metadata: &Metadata) -> bool {
    #[cfg(unix)]
    if std::os::unix::fs::FileTypeExt::is_block_device(&metadata.file_type()) {
        return true;
    }
    metadata.is_file()
}

fn is_same(one: &File, other: &File) -> bool {
    let handle = |file: &File| file.try_clone().and_then(Handle::from_file).ok();
    one.metadata().is_ok_and(|metadata| keeps_data(&metadata))
        && handle(one).is_some_and(|one| Some(one) == handle(other))
}

/// Whether `path` is a link, such as `/dev/stdout`, to a file that is open already.
fn links_to(path: &Path, file: &File) -> bool {
    path.is_symlink() && path.is_file() && File::open(path).is_ok_and(|own| is_same(&own, file))
}

/// Counts what is written, and remembers a failure, which is then the output's and not the input's.
#[derive(Clone, Copy)]
struct Watched<'a> {
    file: &'a File,
    written: u64,
    fault: Option<ErrorKind>,
}

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let result = self.file.write(bytes);
        self.fault = result.as_ref().err().map(io::Error::kind);
        result.inspect(|&count| self.written += count as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
