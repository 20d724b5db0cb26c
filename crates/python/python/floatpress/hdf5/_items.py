"""Items that are more than their bytes: those of varying length, and references."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from h5py import h5i, h5r, h5s, h5t
from numpy.typing import NDArray

from .._errors import UnsupportedError
from ._library import DEFAULT, call

# Changes the item at an address in memory.
Change = Callable[[int], None]


def _parts(datatype: Any) -> list[tuple[int, Any]]:
    """The types that a type is made of, each with its offset."""
    if datatype.get_class() == h5t.COMPOUND:
        members = range(datatype.get_nmembers())
        return [(datatype.get_member_offset(at), datatype.get_member_type(at)) for at in members]
    return [(0, datatype.get_super())] if datatype.get_class() in (h5t.ARRAY, h5t.VLEN) else []


def varies(datatype: Any) -> bool:
    """Whether the type holds a string or a list of varying length."""
    if datatype.get_class() == h5t.STRING:
        return bool(datatype.is_variable_str())
    return datatype.get_class() == h5t.VLEN or any(varies(part) for _, part in _parts(datatype))


def refers(datatype: Any) -> bool:
    """Whether the type holds a reference."""
    return datatype.get_class() == h5t.REFERENCE or any(refers(p) for _, p in _parts(datatype))


@contextmanager
def buffer(datatype: Any, shape: tuple[int, ...]) -> Iterator[NDArray[np.uint8]]:
    """Zeros for items to be read into. What HDF5 allocates for them is freed afterwards."""
    items = np.zeros((*shape, datatype.get_size()), np.uint8)
    try:
        yield items
    finally:
        if items.size > 0 and varies(datatype):
            space = h5s.create_simple((items.size // datatype.get_size(),))
            call("H5Dvlen_reclaim", datatype, space, DEFAULT, items)


class References:
    """Turns references into one file into those to the same objects in its copy."""

    def __init__(self, source: Any, target: Any, addresses: dict[int, int]) -> None:
        """`addresses` gives that of each object's copy by its own."""
        self._source, self._target, self._addresses = source, target, addresses

    def redirect(self, datatype: Any, items: NDArray[np.uint8]) -> None:
        if refers(datatype):
            size = datatype.get_size()
            _each(self._change(datatype), items.ctypes.data, items.size // size, size)

    def _change(self, datatype: Any) -> Change:
        if datatype == h5t.STD_REF_OBJ:
            return self._redirect_object
        if datatype == h5t.STD_REF_DSETREG:
            return self._redirect_region
        kind = datatype.get_class()
        if kind == h5t.REFERENCE:
            raise UnsupportedError("it has the references of HDF5 1.12, which h5py cannot read")
        parts = [(at, self._change(p), p.get_size()) for at, p in _parts(datatype) if refers(p)]
        whole = datatype.get_size()

        def change(address: int) -> None:
            for offset, inner, size in parts:
                if kind == h5t.VLEN:
                    count, start = (ctypes.c_size_t * 2).from_address(address)
                    _each(inner, start, count, size)
                else:
                    _each(inner, address + offset, whole // size if kind == h5t.ARRAY else 1, size)

        return change

    def _redirect_object(self, address: int) -> None:
        reference = ctypes.c_uint64.from_address(address)
        # One whose object was deleted becomes null.
        reference.value = self._addresses.get(reference.value, 0)

    def _redirect_region(self, address: int) -> None:
        size, kind = h5t.STD_REF_DSETREG.get_size(), h5r.DATASET_REGION
        if not any(ctypes.string_at(address, size)):
            return
        try:
            found = call("H5Rdereference2", self._source, DEFAULT, kind, address, wide=True)
            path = h5i.get_name(h5i.wrap_identifier(found))
        except OSError:
            path = None
        if path is None:
            ctypes.memset(address, 0, size)
            return
        region = h5s.SpaceID(call("H5Rget_region", self._source, kind, address, wide=True))
        call("H5Rcreate", address, self._target, path, kind, region)


def _each(change: Change, start: int, count: int, size: int) -> None:
    for address in range(start, start + count * size, size):
        change(address)
