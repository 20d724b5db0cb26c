//! A file that gets its name only once it is whole and on disk.

use crate::access::Access;
use crate::interrupt;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use tempfile::NamedTempFile;

pub struct Staged {
    temporary: NamedTempFile,
    target: PathBuf,
    /// The permissions that it gets in the end. Until then only its owner can read it.
    model: Option<Access>,
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl Staged {
    /// Without a `model`, it has the permissions of any new file.
    pub fn new(target: PathBuf, model: Option<Access>) -> io::Result<Self> {
        let mut options = File::options();
        options.write(true).create_new(true);
        #[cfg(unix)]
        if model.is_some() {
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        let mut unfinished = interrupt::unfinished();
        let temporary = tempfile::Builder::new()
            .prefix(".floatpress-")
            .make_in(folder_of(&target), |path| options.open(path))?;
        *unfinished = Some(temporary.path().into());
        Ok(Self { temporary, target, model })
    }

    pub fn file(&self) -> &File {
        self.temporary.as_file()
    }

    /// Unless `replace` is set, this fails with `AlreadyExists` if the name has been taken meanwhile.
    pub fn finish(self, replace: bool, modified: Option<SystemTime>) -> io::Result<()> {
        // Some file systems have no times or permissions to set.
        let _ = modified.map(|time| self.file().set_modified(time));
        let _ = self.model.as_ref().map(|model| model.give(self.file()));
        self.file().sync_all()?;
        match replace {
            true => self.temporary.persist(&self.target)?,
            false => self.temporary.persist_noclobber(&self.target)?,
        };
        interrupt::unfinished().take();
        // Makes the new name durable, on systems that can open a folder.
        let _ = File::open(folder_of(&self.target)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}
