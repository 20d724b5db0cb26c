//! Who may use a file.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

/// The permissions of a file, to give to another.
#[derive(Clone)]
pub struct Access {
    metadata: Metadata,
    /// Its access control list. With one, the group's bits of the mode are only the most that the
    /// list grants to anybody but the owner.
    #[cfg_attr(not(unix), allow(dead_code))]
    list: Option<Vec<u8>>,
}

impl Access {
    pub fn of(file: &File) -> io::Result<Self> {
        Ok(Self { metadata: file.metadata()?, list: list::of(file) })
    }

    /// As [`Self::of`], for a file that need not be readable.
    pub fn at(path: &Path) -> io::Result<Self> {
        Ok(Self { metadata: path.metadata()?, list: list::at(path) })
    }

    /// Opens `file` to the same people or, where that cannot be done, to fewer. It gets the same
    /// owner too, if this process may give files away.
    #[cfg(unix)]
    pub fn give(&self, file: &File) -> io::Result<()> {
        use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
        const OWNER: u32 = 0o700;
        const OTHERS: u32 = 0o007;
        let mode = self.metadata.mode() & 0o777;
        let has_group = fchown(file, None, Some(self.metadata.gid())).is_ok();
        // A new file may have inherited a list from its folder.
        let has_list = list::set(file, self.list.as_deref().filter(|_| has_group));
        let mode = match (has_group, has_list) {
            (true, true) => mode,
            // Another group may do only what everyone may.
            (false, true) if self.list.is_none() => mode & (OWNER | (mode & OTHERS) << 3 | OTHERS),
            _ => mode & OWNER,
        };
        let outcome = file.set_permissions(PermissionsExt::from_mode(mode));
        // This comes last, since only the owner may change all the rest.
        let _ = fchown(file, Some(self.metadata.uid()), None);
        outcome
    }

    #[cfg(not(unix))]
    pub fn give(&self, file: &File) -> io::Result<()> {
        file.set_permissions(self.metadata.permissions())
    }
}

#[cfg(target_os = "linux")]
mod list {
    use super::{File, Path};
    use rustix::fs::{XattrFlags, fgetxattr, fremovexattr, fsetxattr, getxattr};

    const NAME: &str = "system.posix_acl_access";
    /// The kernel's limit for an attribute.
    const MOST_BYTES: usize = 1 << 16;

    fn read(get: impl FnOnce(&mut [u8]) -> rustix::io::Result<usize>) -> Option<Vec<u8>> {
        let mut list = vec![0; MOST_BYTES];
        get(&mut list).ok().map(|length| list[..length].into())
    }

    pub fn of(file: &File) -> Option<Vec<u8>> {
        read(|list| fgetxattr(file, NAME, list))
    }

    pub fn at(path: &Path) -> Option<Vec<u8>> {
        read(|list| getxattr(path, NAME, list))
    }

    /// Says whether the file now has this list, or none.
    pub fn set(file: &File, list: Option<&[u8]>) -> bool {
        match list {
            Some(list) => fsetxattr(file, NAME, list, XattrFlags::empty()).is_ok(),
            None => of(file).is_none() || fremovexattr(file, NAME).is_ok(),
        }
    }
}

/// Only the lists of Linux are known.
#[cfg(not(target_os = "linux"))]
mod list {
    use super::{File, Path};

    pub fn of(_: &File) -> Option<Vec<u8>> {
        None
    }

    pub fn at(_: &Path) -> Option<Vec<u8>> {
        None
    }

    #[cfg(unix)]
    pub fn set(_: &File, _: Option<&[u8]>) -> bool {
        true
    }
}
