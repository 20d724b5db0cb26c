"""Chooses how a dataset's copy is stored, and streams its values there."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from typing import Any

import numpy as np
from h5py import h5d, h5z
from numpy.typing import NDArray

from . import Floatpress, _chunks, _items
from ._chunks import Box, Shape
from ._library import DEFAULT, call
from ._source import Dataset, select

# Below this size, a chunk's header and index take about all that compressing saves.
_FEWEST_BYTES = 1024

# Items of varying length are copied so many at a time, since any one may be large.
_MOST_VARYING_ITEMS = 1024

Advance = Callable[[int], None]


def takes_filter(dataset: Dataset) -> bool:
    """Whether the filter is of use even if nothing is lost."""
    if _items.varies(dataset.type):
        # Only their handles pass a filter, and some versions of NetCDF refuse them with one.
        return bool(dataset.creation.get_nfilters())
    if dataset.chunks is not None:
        return True
    return bool(dataset.shape) and dataset.has_values and dataset.nbytes >= _FEWEST_BYTES


def new_chunks(dataset: Dataset) -> Shape:
    size = dataset.type.get_size()
    if dataset.chunks is None:
        return _chunks.cut(dataset.shape, max(_chunks.CHUNK_BYTES // size, 1))
    if _items.varies(dataset.type):
        return dataset.chunks
    return _chunks.chunk_shape(dataset.shape, dataset.chunks, size)


def storage(dataset: Dataset, settings: Floatpress | None) -> Any:
    """The property list of the copy, which has the filter if there are `settings`."""
    creation = dataset.creation.copy()
    if settings is not None:
        if creation.get_nfilters():
            creation.remove_filter(h5z.FILTER_ALL)
        creation.set_chunk(new_chunks(dataset))
        creation.set_alloc_time(h5d.ALLOC_TIME_INCR)
        # HDF5 takes no mandatory filter for items of varying length.
        flags = h5z.FLAG_OPTIONAL if _items.varies(dataset.type) else h5z.FLAG_MANDATORY
        creation.set_filter(settings.filter_id, flags, settings.filter_options)
    return creation


def _unit(dataset: Dataset) -> Shape:
    return new_chunks(dataset) if dataset.shape else ()


def numbers(dataset: Dataset, advance: Advance) -> Iterator[NDArray[np.uint8]]:
    """All values that were written, in little-endian blocks."""
    assert dataset.number is not None
    for box in dataset.blocks(_unit(dataset)) if dataset.has_values else ():
        items = np.zeros((*box.shape, dataset.number.itemsize), np.uint8)
        dataset.read(box, items)
        if dataset.number.str[0] == ">":
            items.view(dataset.number).byteswap(inplace=True)
        yield items
        advance(items.nbytes)


def copy_items(dataset: Dataset, new: Any, references: _items.References, advance: Advance) -> None:
    """Copies values of any type through HDF5."""
    unit = _unit(dataset)
    for block in dataset.blocks(unit):
        piece = block.shape
        if _items.varies(dataset.type):
            piece = _chunks.cut(piece, _MOST_VARYING_ITEMS)
        for part in _chunks.boxes(block.shape, piece):
            box = part.moved(block.start)
            with _items.buffer(dataset.type, box.shape) as items:
                dataset.read(box, items)
                references.redirect(dataset.type, items)
                here = select(box.shape, Box((0,) * len(unit), box.shape))
                call(
                    "H5Dwrite", new, dataset.type, here, select(dataset.shape, box), DEFAULT, items
                )
            advance(items.nbytes)


def copy_numbers(
    dataset: Dataset,
    new: Any,
    encode: Callable[[NDArray[Any]], bytes],
    pool: Executor,
    at_once: int,
    advance: Advance,
) -> None:
    """Codes chunks past the filter, which has one thread and no room for all that a loss keeps."""
    waiting: deque[tuple[Box, Future[bytes]]] = deque()

    def write_oldest() -> None:
        box, packed = waiting.popleft()
        new.write_direct_chunk(box.start, packed.result())
        advance(math.prod(box.shape) * dataset.type.get_size())

    for box, chunk in _padded_chunks(dataset):
        waiting.append((box, pool.submit(encode, chunk)))
        if len(waiting) > at_once:
            write_oldest()
    while waiting:
        write_oldest()


def _padded_chunks(dataset: Dataset) -> Iterator[tuple[Box, NDArray[Any]]]:
    """Beyond the edge they have the fill value, which shows once the dataset grows."""
    assert dataset.number is not None
    shape = new_chunks(dataset)
    # As the filter would describe them.
    axes = [*(length for length in shape[:-1] if length > 1), shape[-1]]
    fill = np.frombuffer(dataset.fill() or bytes(dataset.number.itemsize), dataset.number)
    for block in dataset.blocks(shape):
        values = np.full((*_chunks.covering(block.shape, shape), 1), fill)
        dataset.read(block, values.view(np.uint8))
        for part in _chunks.boxes(block.shape, shape):
            place = tuple(slice(at, at + n) for at, n in zip(part.start, shape, strict=True))
            yield part.moved(block.start), np.ascontiguousarray(values[place]).reshape(axes)
