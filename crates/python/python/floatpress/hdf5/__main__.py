"""The command `python -m floatpress.hdf5 repack IN OUT`."""

import argparse
import importlib.util
import os
import re
import signal
import stat
import sys
from contextlib import closing
from functools import partial
from typing import NoReturn, get_args

from .. import _native
from .._errors import Error, UsageError
from .._files import staged
from .._options import Level
from ._progress import Progress

_BAD_DATA, _BAD_USAGE = 1, 2
# What a shell adds to the number of the signal that ended a program.
_SIGNALLED = 128

_BOUNDS = {
    "abs": "no number changes by more than E",
    "rel": "no float changes by more than E times its magnitude",
    "rms": "the root mean square of each dataset's errors is at most E",
    "range": "no number changes by more than E times the range of its dataset",
}


class _Stopped(BaseException):
    """A signal asked the program to end."""


def _name(text: str) -> str:
    """A path may start at the root, and may hold bytes that are no UTF-8."""
    return os.fsencode(text).decode(errors="replace").removeprefix("/")


def _bound(kind: str, text: str) -> tuple[str, str | None, float]:
    name, has_name, size = text.rpartition("=")
    try:
        return kind, _name(name) if has_name else None, float(size)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{size!r} is not a number") from None


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m floatpress.hdf5")
    purpose = "Write a copy of an HDF5 or NetCDF-4 file under the floatpress filter."
    repack = parser.add_subparsers(required=True).add_parser(
        "repack",
        help=purpose,
        description=purpose,
        epilog="Nothing is lost without a bound. NAME is the path of a dataset, or a glob. A bound "
        "with no name takes only the datasets that are clearly measurements.",
    )
    add = repack.add_argument
    add("source", metavar="IN")
    add("target", metavar="OUT")
    add("--level", type=str.lower, choices=get_args(Level), default="default")
    for kind, meaning in _BOUNDS.items():
        add(
            f"--{kind}-error",
            action="append",
            dest="bounds",
            default=[],
            type=partial(_bound, kind),
            metavar="[NAME=]E",
            help=meaning,
        )
    add("--exact", action="append", default=[], type=_name, metavar="NAME", help="keep it exact")
    add("--fill", action="append", default=[], type=float, metavar="V", help="V means missing")
    add("--threads", type=int, default=0, metavar="N", help="one for each core by default")
    add("-f", "--force", action="store_true", help="replace OUT if it exists")
    add("-q", "--quiet", action="store_true", help="show no progress and no report")
    return parser


def _check_paths(source: str, target: str, may_replace: bool) -> None:
    if not stat.S_ISREG(os.stat(source).st_mode):
        raise UsageError(f"{source}: it is not a file")
    if os.path.exists(target):
        if os.path.samefile(source, target):
            raise UsageError(f"{target}: it is the input, which is never replaced")
        if not os.path.isfile(target):
            raise UsageError(f"{target}: it is not a file")
        if not may_replace:
            raise FileExistsError(f"{target}: it exists; use --force to replace it")
    if importlib.util.find_spec("h5py") is None:
        raise Error("repack needs h5py; run pip install h5py")
    if not importlib.import_module("h5py").is_hdf5(source):
        with open(source, "rb") as file:
            advice = "; use floatpress compress, or nccopy -k nc4" * (file.read(3) == b"CDF")
        raise Error(f"{source}: it is neither HDF5 nor NetCDF-4{advice}")


def _run(given: argparse.Namespace) -> None:
    source, target = given.source, given.target
    if given.threads < 0:
        raise UsageError("--threads cannot be negative")
    bounds = _native.Bounds(given.level, given.bounds, given.exact, given.fill)
    _check_paths(source, target, given.force)
    from ._repack import repack

    threads = given.threads or os.cpu_count() or 1
    with (
        closing(Progress(sys.stderr.isatty() and not given.quiet)) as progress,
        staged(target, access_of=source, may_replace=given.force) as temporary,
    ):
        table = repack(source, temporary.name, given.level, bounds, threads, progress)
    if not given.quiet:
        before, after = os.path.getsize(source), os.path.getsize(target)
        _say(f"{target}: {after:,} bytes from {before:,}, ratio {before / after:.2f}")
        print(table, end="", file=sys.stderr)


def _explain(error: Exception, given: argparse.Namespace) -> str:
    # HDF5 wraps a failure of the system in lines of detail, and names the temporary file.
    if found := re.search(r"filename = '(.*?)'.* errno = (\d+)", str(error), re.DOTALL):
        path = given.source if found[1] == given.source else given.target
        return f"{path}: {os.strerror(int(found[2]))}"
    if isinstance(error, OSError) and error.filename is not None:
        return f"{error.filename}: {error.strerror}"
    return str(error)


def _say(line: str) -> None:
    shown = "".join(each if each.isprintable() else ascii(each)[1:-1] for each in line)
    print(f"floatpress: {shown}", file=sys.stderr)


def _stop(number: int, _frame: object) -> NoReturn:
    raise _Stopped(number)


def _main() -> int:
    words = sys.argv[1:]
    # argparse would take a number such as -1e30 for an option.
    while "--fill" in words[:-1]:
        at = words.index("--fill")
        words[at : at + 2] = [f"--fill={words[at + 1]}"]
    given = _parser().parse_args(words)
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _stop)
    try:
        _run(given)
    except _Stopped as stopped:
        return _SIGNALLED + int(stopped.args[0])
    except (Error, OSError, RuntimeError) as error:
        _say(_explain(error, given))
        return _BAD_USAGE if isinstance(error, UsageError) else _BAD_DATA
    return 0


if __name__ == "__main__":
    sys.exit(_main())
