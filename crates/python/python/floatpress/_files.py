"""Files that are read at any offset, and written whole or not at all."""

import errno
import os
import stat
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, TypeAlias

Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
File: TypeAlias = Path | IO[bytes]


# Where Linux keeps a file's access control list.
_ACCESS_LIST = "system.posix_acl_access"


def check_file(file: object, method: str) -> None:
    """Raises `TypeError` unless `file` is a path, or an object with this method of files."""
    if not isinstance(file, str | bytes | os.PathLike) and not hasattr(file, method):
        hint = "; the file comes first, as in save(file, array)" if method == "write" else ""
        raise TypeError(f"file must be a path or a binary file, not {type(file).__name__}{hint}")


class Input:
    """A path or a binary file from its present position on, which threads can read at once."""

    def __init__(self, file: File) -> None:
        self.path: str | None = None
        check_file(file, "read")
        if isinstance(file, str | bytes | os.PathLike):
            self._file: IO[bytes] = open(file, "rb")  # noqa: SIM115 (`close` closes it)
            self.path = os.path.abspath(os.fsdecode(file))
        else:
            self._file = file
        self._lock = threading.Lock()
        # The index is at the end, so a pipe has to be read whole.
        self._content = None if self._file.seekable() else self._file.read()
        if self._content is None:
            self._start = self._file.tell()
            self._file.seek(0, os.SEEK_END)
            self.length = self._file.tell() - self._start
        else:
            self.length = len(self._content)

    def read_at(self, offset: int, count: int) -> bytes:
        """Up to `count` bytes."""
        if self._content is not None:
            return self._content[offset : offset + count]
        # A forked child shares the position of a file with its parent, so avoid using it.
        if self.path is not None and hasattr(os, "pread"):
            return os.pread(self._file.fileno(), count, offset)
        with self._lock:
            self._file.seek(self._start + offset)
            return self._file.read(count)

    def close(self) -> None:
        """Closes the file, unless the caller opened it."""
        if self.path is not None:
            self._file.close()

    # `open(path)[10:20]` is proper use, and should not cause a warning.
    __del__ = close


@contextmanager
def output(file: File) -> Iterator[IO[bytes]]:
    """Opens `file` for writing. A path keeps what it had unless the block ends well."""
    if not isinstance(file, str | bytes | os.PathLike):
        yield file
        return
    if os.path.exists(file) and not os.path.isfile(file):
        with open(file, "wb") as device:
            yield device
        return
    with staged(file) as new:
        yield new


@contextmanager
def staged(
    path: Path, *, access_of: str | None = None, may_replace: bool = True
) -> Iterator[IO[bytes]]:
    """Opens an empty file, which becomes `path` if the block ends well.

    It gets the permissions of `access_of`, or else of the file that it replaces.
    """
    target = os.path.realpath(os.fsdecode(path))
    with suppress(FileNotFoundError):
        # Renaming alone would replace a file that is write-protected.
        os.close(os.open(path, os.O_WRONLY))
        access_of = access_of or target
    model = None if access_of is None else (access_of, os.stat(access_of))
    folder = os.path.dirname(target)
    temporary = os.path.join(folder, f".floatpress-{os.urandom(8).hex()}.tmp")
    mode = 0o666 if model is None else 0o600
    try:
        with open(temporary, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as new:
            yield new
            new.flush()
            os.fsync(new.fileno())
        if model is not None:
            _copy_access(*model, temporary)
        if not may_replace and os.path.exists(target):
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST))
        os.replace(temporary, target)
    except BaseException as error:
        with suppress(OSError):
            os.unlink(temporary)
        if isinstance(error, OSError) and error.errno and error.filename in (None, temporary):
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None
        raise
    _sync_folder(folder)


def _copy_access(model: str, old: os.stat_result, path: str) -> None:
    """Gives `path` the owners and permissions of `model`, as far as is allowed."""
    if hasattr(os, "chown"):
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with suppress(OSError):
                os.chown(path, owner, group)
    # With a list, the group's bits are only the most that it grants, so they mean nothing alone.
    allowed = 0o7777 if _copy_access_list(model, path) else stat.S_IRWXU
    with suppress(OSError):
        os.chmod(path, old.st_mode & allowed)


def _copy_access_list(model: str, path: str) -> bool:
    """Says whether `path` now has the list of `model`, or like that has none."""
    if not hasattr(os, "getxattr"):
        return True

    def read(file: str) -> bytes | None:
        with suppress(OSError):
            return os.getxattr(file, _ACCESS_LIST)
        return None

    wanted = read(model)
    with suppress(OSError):
        if wanted is None:
            os.removexattr(path, _ACCESS_LIST)
        else:
            os.setxattr(path, _ACCESS_LIST, wanted)
    return read(path) == wanted


def _sync_folder(folder: str) -> None:
    """Makes a rename last, on the systems that can."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
