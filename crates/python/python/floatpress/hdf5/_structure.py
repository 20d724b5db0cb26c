"""Copies all of a file but the values of its datasets: groups, links, types and attributes."""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
from h5py import h5, h5a, h5d, h5f, h5g, h5i, h5l, h5o, h5p

from .._errors import UnsupportedError
from . import _items
from ._library import DEFAULT, call
from ._source import Dataset, Link, blame


def create_file(source: Any, path: bytes) -> Any:
    """An empty file, with the root and the room for a user block that `source` has."""
    creation, access = h5p.create(h5p.FILE_CREATE), h5p.create(h5p.FILE_ACCESS)
    creation.set_userblock(source.get_create_plist().get_userblock())
    _order_like(h5o.open(source, b"/"), creation)
    # The filter needs HDF5 1.10 anyway, whose indexes of chunks are far smaller.
    access.set_libver_bounds(h5f.LIBVER_V110, h5f.LIBVER_LATEST)
    access.set_fclose_degree(h5f.CLOSE_STRONG)
    return h5f.create(path, h5f.ACC_TRUNC, fcpl=creation, fapl=access)


def _order_like(model: Any, creation: Any) -> Any:
    """Makes an object list its links and attributes as `model` does, which NetCDF relies on."""
    own = model.get_create_plist()
    if isinstance(model, h5g.GroupID):
        creation.set_link_creation_order(own.get_link_creation_order())
    flags = ctypes.c_uint()
    call("H5Pget_attr_creation_order", own, ctypes.byref(flags))
    if not flags.value and h5a.get_num_attrs(model) > 1:
        # Else their order would be that of the places that they happen to get.
        flags.value = h5p.CRT_ORDER_TRACKED | h5p.CRT_ORDER_INDEXED
    call("H5Pset_attr_creation_order", creation, flags)
    call("H5Pset_obj_track_times", creation, False)
    return creation


class Structure:
    """The objects of `source`, as they are made in `target`."""

    def __init__(self, source: Any, target: Any) -> None:
        self._source, self._target = source, target
        # By their addresses in the source.
        self._named_types: dict[int, Any] = {}
        self._addresses: dict[int, int] = {}
        self.references = _items.References(source, target, self._addresses)

    def copy(self, links: list[Link], storage: Callable[[Dataset], Any]) -> None:
        """`storage` gives the property list with which a dataset's copy is made."""
        for link in links:
            with blame(link.path):
                self._create(link, storage)
        paths = [b"/", *(link.path for link in links if link.kind is not None)]
        for path in paths:
            old, new = (h5o.get_info(file, path).addr for file in (self._source, self._target))
            self._addresses[old] = new
        # Only now can an attribute refer to any object.
        for path in paths:
            with blame(path):
                self._annotate(h5o.open(self._source, path), h5o.open(self._target, path))

    def _create(self, link: Link, storage: Callable[[Dataset], Any]) -> None:
        source, target, path = self._source, self._target, link.path
        naming = h5p.create(h5p.LINK_CREATE)
        naming.set_char_encoding(link.info.cset)
        root = h5o.open(target, b"/")
        if link.kind == h5o.TYPE_GROUP:
            creation = _order_like(h5o.open(source, path), h5p.create(h5p.GROUP_CREATE))
            h5g.create(target, path, lcpl=naming, gcpl=creation)
        elif link.kind == h5o.TYPE_DATASET:
            old = Dataset(source, path)
            creation, datatype = _order_like(old.id, storage(old)), self._type(old.id.get_type())
            h5d.create(target, path, datatype, old.space, dcpl=creation, lcpl=naming)
        elif link.kind == h5o.TYPE_NAMED_DATATYPE:
            h5o.link(self._type(h5o.open(source, path)), root, path, lcpl=naming)
        elif link.first_path is not None:
            root.links.create_hard(path, root, link.first_path, lcpl=naming)
        elif link.info.type == h5l.TYPE_SOFT:
            root.links.create_soft(path, source.links.get_val(path), lcpl=naming)
        elif link.info.type == h5l.TYPE_EXTERNAL:
            root.links.create_external(path, *source.links.get_val(path), lcpl=naming)
        else:
            raise UnsupportedError(f"it is a link of the unknown type {link.info.type}")

    def _type(self, old: Any) -> Any:
        """A type for the target. One that the source has as an object becomes one there too."""
        if not old.committed():
            return old
        address = h5o.get_info(old).addr
        if address not in self._named_types:
            # Its name may come later, or never.
            new = self._named_types[address] = old.copy()
            creation = _order_like(old, new.get_create_plist())
            call("H5Tcommit_anon", self._target, new, creation, DEFAULT)
        return self._named_types[address]

    def _annotate(self, old: Any, new: Any) -> None:
        for name in attribute_names(old):
            self._copy_attribute(h5a.open(old, name), new)
        if length := call("H5Oget_comment", old, None, 0, wide=True):
            comment = np.zeros(length + 1, np.uint8)
            call("H5Oget_comment", old, comment, comment.size, wide=True)
            call("H5Oset_comment", new, comment)

    def _copy_attribute(self, old: Any, owner: Any) -> None:
        space, datatype = old.get_space(), old.get_type().copy()
        stored = self._type(old.get_type())
        # It holds the encoding of the name.
        creation = call("H5Aget_create_plist", old, wide=True)
        try:
            new = call("H5Acreate2", owner, old.name, stored, space, creation, DEFAULT, wide=True)
        finally:
            call("H5Pclose", creation)
        new = h5i.wrap_identifier(new)
        with _items.buffer(datatype, (space.get_simple_extent_npoints(),)) as items:
            if items.size > 0:
                call("H5Aread", old, datatype, items)
                self.references.redirect(datatype, items)
                call("H5Awrite", new, datatype, items)


def attribute_names(owner: Any) -> list[bytes]:
    """In the order of their making, or else in that of their storage."""
    names: list[bytes] = []
    h5a.iterate(owner, names.append, index_type=h5.INDEX_CRT_ORDER)
    return names
