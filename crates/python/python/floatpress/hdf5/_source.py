"""What a file holds: its links, and how the values of each dataset are read."""

import importlib
import itertools
import math
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from h5py import h5d, h5l, h5o, h5s, h5t, h5z
from numpy.typing import NDArray

from .._errors import Error, UnsupportedError
from . import _chunks, _items
from ._chunks import Box, Shape
from ._library import DEFAULT, call

# HDF5 takes some KiB of memory for each chunk that one read touches.
_MOST_CHUNKS_IN_A_READ = 1024


class Link(NamedTuple):
    """A name in a group."""

    path: bytes
    info: Any
    first_path: bytes | None
    """Under which the walk first came to its object; `None` for a soft or an external link."""
    kind: int | None
    """The type of its object, if this is the first link to it."""


def walk(file: Any) -> list[Link]:
    """Every link: each group's in the order of their making, and before those of its subgroups."""
    links: list[Link] = []
    paths, groups = {h5o.get_info(file, b"/").addr: b"/"}, deque([b""])
    while groups:
        parent = groups.popleft()
        group, names = h5o.open(file, parent or b"/"), list[bytes]()
        group.links.iterate(names.append)
        infos = [(group.links.get_info(name), name) for name in names]
        for info, name in sorted(infos, key=lambda each: each[0].corder * each[0].corder_valid):
            path, first_path, kind = parent + b"/" + name, None, None
            if info.type == h5l.TYPE_HARD:
                found = h5o.get_info(group, name)
                first_path = paths.setdefault(found.addr, path)
                kind = found.type if first_path == path else None
            if kind == h5o.TYPE_GROUP:
                groups.append(path)
            links.append(Link(path, info, first_path, kind))
    return links


def name_of(path: bytes) -> str:
    """A path as bounds name it, and as the report shows it."""
    return path.decode(errors="replace").removeprefix("/")


@contextmanager
def blame(path: bytes) -> Iterator[None]:
    """Names the object in an error. h5py raises any of these for what HDF5 refuses."""
    try:
        yield
    except (Error, KeyError, OSError, RuntimeError, TypeError, ValueError) as error:
        cause = error.args[-1] if error.args else type(error).__name__
        raise OSError(f"{path.decode(errors='replace')}: {cause}") from error


class Dataset:
    """A dataset of the source, open for reading."""

    def __init__(self, file: Any, path: bytes) -> None:
        self.path, self.id = path, h5o.open(file, path)
        self.creation, self.space = self.id.get_create_plist(), self.id.get_space()
        # A copy, since a named type belongs to its file.
        self.type = self.id.get_type().copy()
        self.shape: Shape = self.space.shape or ()
        self.nbytes: int = self.space.get_simple_extent_npoints() * self.type.get_size()
        layout = self.creation.get_layout()
        self.chunks: Shape | None = self.creation.get_chunk() if layout == h5d.CHUNKED else None
        self.lies_elsewhere = layout == h5d.VIRTUAL or self.creation.get_external_count() > 0

    @cached_property
    def has_values(self) -> bool:
        return self.nbytes > 0 and not self.lies_elsewhere and self.id.get_storage_size() > 0

    @cached_property
    def number(self) -> np.dtype[Any] | None:
        """The type, if it is an integer or a float in which every bit has its usual meaning."""
        return number_type(self.type)

    def fill(self) -> bytes | None:
        """The fill value that was set for numbers, as they are stored."""
        if self.creation.fill_value_defined() != h5d.FILL_VALUE_USER_DEFINED:
            return None
        value = np.zeros(self.type.get_size(), np.uint8)
        call("H5Pget_fill_value", self.creation, self.type, value)
        return value.tobytes()

    def check_filters(self) -> None:
        for at in range(self.creation.get_nfilters()):
            number, _, _, name = self.creation.get_filter(at)
            if not h5z.filter_avail(number):
                with suppress(ImportError):
                    importlib.import_module("hdf5plugin")
            if not h5z.filter_avail(number):
                raise UnsupportedError(
                    f"HDF5 lacks its filter {number} {name.decode(errors='replace')!r}; "
                    "install hdf5plugin, or put the filter on HDF5_PLUGIN_PATH"
                )

    def blocks(self, unit: Shape) -> Iterator[Box]:
        """Boxes of whole units that hold all that was written, none smaller than a chunk."""
        block = _chunks.covering(self.chunks or unit, unit)
        written = self._few_written_chunks()
        if written is None or self.chunks is None:
            return _chunks.boxes(self.shape, block)
        places: set[Shape] = set()
        for start in written:
            ends = zip(start, self.chunks, self.shape, block, strict=True)
            spans = [range(at // b, (min(at + n, end) - 1) // b + 1) for at, n, end, b in ends]
            places.update(itertools.product(*spans))
        return (_chunks.box_at(place, self.shape, block) for place in sorted(places))

    def _few_written_chunks(self) -> set[Shape] | None:
        """Where each chunk starts, if it matters that some were never written."""
        if self.chunks is None:
            return None
        count, room = self.id.get_num_chunks(), math.prod(_chunks.grid(self.shape, self.chunks))
        # HDF5 cannot give a fill value of varying length without writing to the file.
        if count >= (room if _items.varies(self.type) else room / 2):
            return None
        listed = list[Shape]()
        if hasattr(self.id, "chunk_iter"):
            self.id.chunk_iter(lambda chunk: listed.append(chunk.chunk_offset))
        # Some versions of HDF5 list wrong places, so each is looked up, and at worst all are.
        for starts in (listed, (box.start for box in _chunks.boxes(self.shape, self.chunks))):
            if len(found := set(filter(self._has_chunk, starts))) == count:
                return found
        return None

    def _has_chunk(self, start: Shape) -> bool:
        size = np.zeros(1, np.uint64)
        with suppress(OSError):
            call("H5Dget_chunk_storage_size", self.id, np.array(start, np.uint64), size)
        is_inside = all(at < end for at, end in zip(start, self.shape, strict=True))
        return is_inside and bool(size[0])

    def read(self, box: Box, items: NDArray[np.uint8]) -> None:
        """Reads a box into the first corner of `items`."""
        piece = box.shape
        if self.chunks is not None:
            piece = _chunks.join(box.shape, self.chunks, _MOST_CHUNKS_IN_A_READ)
        for part in _chunks.boxes(box.shape, piece):
            here, there = select(items.shape[:-1], part), select(self.shape, part.moved(box.start))
            call("H5Dread", self.id, self.type, here, there, DEFAULT, items)


def select(shape: Shape, box: Box) -> Any:
    """A dataspace of `shape` in which `box` is selected."""
    if not shape:
        return h5s.create(h5s.SCALAR)
    space = h5s.create_simple(shape)
    space.select_hyperslab(box.start, box.shape)
    return space


def number_type(datatype: Any) -> np.dtype[Any] | None:
    size, kind = datatype.get_size(), datatype.get_class()
    if kind not in (h5t.INTEGER, h5t.FLOAT) or size not in (1, 2, 4, 8):
        return None
    letter = "f" if kind == h5t.FLOAT else "i" if datatype.get_sign() == h5t.SGN_2 else "u"
    if (letter, size) == ("f", 1):
        return None
    order = datatype.get_order()
    dtype = np.dtype(f"{'>' if order == h5t.ORDER_BE else '<'}{letter}{size}")
    usual = h5t.py_create(dtype).copy()
    # HDF5 gives even single bytes an order.
    usual.set_order(h5t.ORDER_BE if order == h5t.ORDER_BE else h5t.ORDER_LE)
    return dtype if usual == datatype else None
