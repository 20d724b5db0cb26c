"""Describes datasets and their attributes to the rules that say what a loss may touch."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import h5py
import numpy as np

from ._source import Dataset, name_of
from ._structure import attribute_names

# How HDF5 and NetCDF tie dimensions to variables. These name a variable without using its values.
_BOOKKEEPING = {
    b"REFERENCE_LIST",
    b"DIMENSION_LIST",
    b"DIMENSION_LABELS",
    b"NAME",
    b"_NCProperties",
}

# By these HDF5 marks coordinates, a table of colours, and the indices into one.
_NO_MEASUREMENTS = {
    ("CLASS", "DIMENSION_SCALE"),
    ("CLASS", "PALETTE"),
    ("IMAGE_SUBCLASS", "IMAGE_INDEXED"),
    ("IMAGE_SUBCLASS", "IMAGE_BITMAP"),
}


# Text, or the name of a type of number with little-endian bytes.
Value = str | tuple[str, bytes]
Attributes = list[tuple[str, Value]]


class Variable(NamedTuple):
    """A dataset as the rules see it."""

    name: str
    element: str | None
    """The type of its numbers. Without one, the last axis counts the bytes of an item."""
    shape: tuple[int, ...]
    is_exact: bool
    fill: int | None
    """The bits of HDF5's own fill value."""
    attributes: Attributes


def variable(file: Any, dataset: Dataset) -> Variable:
    own, number = attributes(file, dataset.path), dataset.number
    is_exact, name = not _NO_MEASUREMENTS.isdisjoint(own), name_of(dataset.path)
    if number is None:
        return Variable(name, None, (*dataset.shape, dataset.type.get_size()), is_exact, None, own)
    fill, bits = dataset.fill(), None
    if fill is not None:
        bits = int.from_bytes(fill, "big" if number.str[0] == ">" else "little")
    return Variable(name, number.name, dataset.shape, is_exact, bits, own)


def attributes(file: Any, path: bytes) -> Attributes:
    """Those that are text or numbers. A reference counts as the name of its object."""
    owner, found = h5py.File(file)[path], Attributes()
    for name in attribute_names(owner.id):
        if name not in _BOOKKEEPING:
            # What h5py cannot read is of no type that a convention uses.
            with suppress(KeyError, OSError, TypeError, ValueError):
                values = _values(owner.file, np.ravel(owner.attrs[name]))
                found += [(name.decode(errors="replace"), value) for value in values]
    return found


def _values(file: Any, values: Any) -> Iterator[Value]:
    if values.dtype.kind in "iuf" and values.itemsize <= 8:
        yield values.dtype.name, values.astype(values.dtype.newbyteorder("<")).tobytes()
    elif values.dtype.kind in "SUO":
        yield " ".join(_text(file, value) for value in values)


def _text(file: Any, value: object) -> str:
    if isinstance(value, h5py.Reference) and value:
        value = file[value].name
    if isinstance(value, str):
        # h5py keeps the bytes that are no UTF-8 in a form that Rust refuses.
        value = value.encode(errors="replace")
    return value.decode(errors="replace") if isinstance(value, bytes) else ""
