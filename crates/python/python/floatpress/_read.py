"""Decompression, of whole arrays and of parts."""

import hashlib
import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native
from ._errors import Error, LimitError, UnsupportedError, UsageError
from ._files import File, Input
from ._foreign import foreign_type
from ._indexing import Key, resolve, runs
from ._npy import MAX_HEADER_BYTES, Header, bytes_of, extension_type

if TYPE_CHECKING:
    from typing_extensions import Buffer

# Parsing a header takes longer than decoding a small chunk.
_parse_header = lru_cache(maxsize=64)(Header.at_end_of)


class _Sections:
    """The sections of one file, which several threads can read at once."""

    def __init__(self, source: "Buffer | Input", threads: int | None) -> None:
        self.input = source if isinstance(source, Input) else None
        self.threads, self.closed = threads, False
        self._source = source
        # One archive for each thread that is reading. No lock is held, so a fork is safe.
        self._idle: list[_native.Archive] = []
        try:
            with self._archive() as archive:
                self.all = archive.sections()
        except BaseException:
            self.close()
            raise

    @contextmanager
    def _archive(self) -> Iterator[_native.Archive]:
        if self.closed:
            raise UsageError("the file is closed")
        try:
            archive = self._idle.pop()
        except IndexError:
            archive = None
        try:
            archive = archive or _native.Archive(self._source, self.threads)
            yield archive
        except Error as error:
            if self.input is not None and self.input.path is not None:
                error.args = (f"{self.input.path}: {error}",)
            raise
        self._idle.append(archive)

    def read(self, number: int, start: list[int], shape: list[int], out: NDArray[Any]) -> None:
        with self._archive() as archive:
            archive.read_into(number, start, shape, bytes_of(out))
        if self.all[number].big_endian:
            bytes_of(out).view(f"u{self.all[number].element_size}").byteswap(inplace=True)

    def checksums(self, number: int) -> bytes:
        with self._archive():
            return _native.checksums(self._source, number)

    def arrays(self) -> list[int]:
        return [number for number, section in enumerate(self.all) if not section.plain_bytes]

    def find(self, name: str | int | None) -> int:
        arrays = self.arrays()
        found = [number for number in arrays if name in (None, number, self.all[number].name)]
        if len(found) == 1:
            return found[0]
        if not arrays:
            raise UsageError("the data holds no array; `floatpress decompress` restores its bytes")
        names = ", ".join(repr(self.all[number].name) for number in arrays[:20])
        fault = f"there are {len(found)} arrays" if found else f"there is no array {name!r}"
        more = ", ..." if len(arrays) > 20 else ""
        raise UsageError(f"{fault}; pass section= a number, or one of {names}{more}")

    def header_text(self, number: int) -> bytes:
        """The plain bytes before an array, if they are few enough to be its header."""
        before = self.all[number - 1]
        if number == 0 or not before.plain_bytes or math.prod(before.shape) > MAX_HEADER_BYTES:
            return b""
        text = np.empty(before.shape, np.uint8)
        if text.size > 0:
            self.read(number - 1, [0] * text.ndim, before.shape, text)
        return text.tobytes()

    def header(self, number: int) -> Header:
        """The type and shape of an array. A .npy header stored before it knows the type best."""
        section = self.all[number]
        header = _parse_header(section.npy_header)
        text = self.header_text(number)
        own = Header.at_end_of(text) if text else None
        if own is not None and _describes(own, section):
            header = own
        if header is None:
            raise UnsupportedError(f"NumPy does not know the type {section.type_name!r}")
        return header._replace(dtype=extension_type(section.type_name, header.dtype))

    def close(self) -> None:
        self.closed = True
        self._idle.clear()
        if self.input is not None:
            self.input.close()


def _describes(header: Header, section: _native.Section) -> bool:
    axes = header.shape[::-1] if header.fortran_order else header.shape
    item_bytes = math.prod(section.shape[len(axes) :]) * section.element_size
    return list(axes) == section.shape[: len(axes)] and header.dtype.itemsize == item_bytes


class StoredArray:
    """An array in a compressed file, from `floatpress.open`.

    Index it with integers, slices, `...` and `None`: only the chunks that hold the result are
    read. Threads and forked processes can share it, and one that was opened by path can be pickled.
    The pickle opens only while that path holds the same array.
    """

    def __init__(self, sections: _Sections, number: int) -> None:
        self._sections, self._number, self._section = sections, number, sections.all[number]
        self._header = sections.header(number)
        self._foreign = foreign_type(self._section)
        if self._foreign is not None:
            is_bytes = self._foreign.stored.kind == "V"
            shape = tuple(self._section.shape[: -1 if is_bytes else None])
            self._header = Header(self._foreign.dtype, shape, fortran_order=False)
        self._direction = -1 if self._header.fortran_order else 1

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type of the items."""
        return self._header.dtype

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each axis."""
        return tuple(self._section.shape[: self.ndim][:: self._direction])

    @property
    def chunks(self) -> tuple[int, ...]:
        """The shape of a whole chunk, which is the least that is read."""
        return tuple(self._section.chunk_shape[: self.ndim][:: self._direction])

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return len(self._header.shape)

    @property
    def size(self) -> int:
        """The number of items."""
        return math.prod(self.shape)

    @property
    def nbytes(self) -> int:
        """The size of the whole array in memory."""
        return self.size * self.dtype.itemsize

    @property
    def loss(self) -> str | None:
        """What compression was allowed to lose, such as "abs:0.01"; `None` if nothing."""
        return self._section.loss

    def __getitem__(self, key: Key) -> Any:
        picks, rest = resolve(key, self.shape)
        out = self._empty([len(pick) for pick in picks])
        if all(pick.step == 1 for pick in picks):
            self._read_box([pick.start for pick in picks], out)
        elif out.size > 0:
            steps = tuple(slice(None, None, pick.step) for pick in picks)
            for place in itertools.product(*map(runs, picks, self.chunks)):
                parts = [pick[run] for pick, run in zip(picks, place, strict=True)]
                box = self._empty([part[-1] + 1 - part[0] for part in parts])
                self._read_box([part[0] for part in parts], box)
                out[place] = box[steps]
        result: Any = out
        return result[rest]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise UsageError("a stored array cannot be used without decompressing it")
        return np.asarray(self._read_all(), dtype)

    def __len__(self) -> int:
        if self.ndim == 0:
            raise TypeError("a 0-dimensional array has no length")
        return self.shape[0]

    def __iter__(self) -> Iterator[Any]:
        # Row by row, each chunk would be decoded once for every row in it.
        starts = range(0, len(self), self.chunks[0])
        return itertools.chain.from_iterable(self[at : at + starts.step] for at in starts)

    def __repr__(self) -> str:
        return f"<floatpress.StoredArray shape={self.shape} dtype={self.dtype}>"

    def __reduce__(self) -> tuple[Any, ...]:
        source = self._sections.input
        if source is None or source.path is None:
            raise TypeError("only an array that was opened by its path can be pickled")
        return _reopen, (source.path, self._number, self._sections.threads, self._fingerprint)

    def __dask_tokenize__(self) -> tuple[str, str]:
        return "floatpress.StoredArray", self._fingerprint

    @cached_property
    def _fingerprint(self) -> str:
        """Follows the content, and not where or when the file was written."""
        section = self._section
        layout = (section.npy_header, section.type_name, section.chunk_shape)
        digest = hashlib.blake2b(repr(layout).encode(), digest_size=16)
        digest.update(self._sections.header_text(self._number))
        digest.update(self._sections.checksums(self._number))
        return digest.hexdigest()

    def close(self) -> None:
        """Closes the file, if it was opened by its path."""
        self._sections.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _empty(self, shape: Sequence[int]) -> NDArray[Any]:
        try:
            return np.ndarray(shape, self.dtype, order="F" if self._header.fortran_order else "C")
        except (MemoryError, OverflowError, ValueError) as error:
            raise LimitError(f"no memory for an array of shape {tuple(shape)}") from error

    def _read_box(self, start: list[int], out: NDArray[Any]) -> None:
        item = self._section.shape[self.ndim :]
        first = start[:: self._direction] + [0] * len(item)
        stored = out if self._foreign is None else np.empty(out.shape, self._foreign.stored)
        self._sections.read(self._number, first, [*out.shape[:: self._direction], *item], stored)
        if self._foreign is not None:
            out[...] = self._foreign.convert(stored)

    def _read_all(self, max_bytes: int | None = None) -> NDArray[Any]:
        if max_bytes is not None and self.nbytes > max_bytes:
            raise LimitError(f"the array has {self.nbytes} bytes, and {max_bytes} are allowed")
        out = self._empty(self.shape)
        self._read_box([0] * self.ndim, out)
        return out


def decompress(
    data: "Buffer",
    out: NDArray[Any] | None = None,
    *,
    section: str | int | None = None,
    threads: int | None = None,
    max_bytes: int | None = None,
) -> NDArray[Any]:
    """Restores an array with the type, shape and values that were compressed.

    Args:
        data: What `compress`, `save`, the command or the Rust library wrote.
        out: An array of that type and shape to fill and return. An error may leave it part filled.
        section: The name of one of several arrays, or its number in `floatpress info`.
        threads: The number of threads, by default one for each core.
        max_bytes: A larger array raises `LimitError` before any memory is set aside for it.
    """
    if out is None and section is None:
        numbers = _native.decompress_numbers(data, threads, max_bytes)
        if numbers is not None:
            return numbers
    view = memoryview(data)
    packed = np.frombuffer(view if view.c_contiguous else view.tobytes(), np.uint8)
    sections = _Sections(packed.data, threads)
    stored = StoredArray(sections, sections.find(section))
    if out is None:
        return stored._read_all(max_bytes)
    if not isinstance(out, np.ndarray) or not out.flags.writeable:
        raise UsageError("out must be a NumPy array that can be written to")
    if (out.dtype, out.shape) != (stored.dtype, stored.shape):
        raise UsageError(
            f"the data is {stored.dtype} {stored.shape}, and out is {out.dtype} {out.shape}"
        )
    in_order = out.flags.f_contiguous if stored._header.fortran_order else out.flags.c_contiguous
    if in_order and not np.may_share_memory(out, packed):
        stored._read_box([0] * stored.ndim, out)
    else:
        out[...] = stored._read_all()
    return out


def open(
    file: File, *, section: str | int | None = None, threads: int | None = None
) -> StoredArray:
    """Opens an array in a path or a binary file, and reads no values until it is indexed.

    `section` and `threads` are as for `decompress`.
    """
    sections = _Sections(Input(file), threads)
    try:
        return StoredArray(sections, sections.find(section))
    except BaseException:
        sections.close()
        raise


def _reopen(path: str, number: int, threads: int | None, fingerprint: str) -> StoredArray:
    """What a pickle calls, so its name and its arguments stay."""
    stored = open(path, section=number, threads=threads)
    if stored._fingerprint != fingerprint:
        stored.close()
        raise UsageError(f"{path}: the file was replaced after this array was pickled")
    return stored


def load(
    file: File,
    *,
    section: str | int | None = None,
    threads: int | None = None,
    max_bytes: int | None = None,
) -> NDArray[Any]:
    """As `decompress`, from a path or a binary file."""
    with open(file, section=section, threads=threads) as stored:
        return stored._read_all(max_bytes)


def load_all(
    file: File, *, threads: int | None = None, max_bytes: int | None = None
) -> dict[str, NDArray[Any]]:
    """Every array of a file by its name, as from a compressed .npz or .safetensors file.

    A name that repeats gets "#" and the number of its section. `max_bytes` limits their sum.
    """
    with closing(_Sections(Input(file), threads)) as sections:
        arrays = [StoredArray(sections, number) for number in sections.arrays()]
        total = sum(array.nbytes for array in arrays)
        if max_bytes is not None and total > max_bytes:
            raise LimitError(f"the arrays have {total} bytes, and {max_bytes} are allowed")
        loaded: dict[str, NDArray[Any]] = {}
        for array in arrays:
            name = array._section.name
            while name in loaded:
                name += f"#{array._number}"
            loaded[name] = array._read_all()
        return loaded
