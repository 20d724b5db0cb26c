"""The shape of a copy's chunks, and the boxes in which its values are read."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

Shape = tuple[int, ...]

# Larger chunks compress little better, and HDF5 1.x caches none of them unless it is told to.
CHUNK_BYTES = 1 << 20

# The decoder works on so many rows side by side, so long rows are cut before a chunk gets fewer.
_FEWEST_ROWS = 32


class Box(NamedTuple):
    """A part of an array."""

    start: Shape
    shape: Shape

    def moved(self, by: Shape) -> "Box":
        return Box(tuple(map(sum, zip(self.start, by, strict=True))), self.shape)


def chunk_shape(shape: Shape, old_chunks: Shape, item_bytes: int) -> Shape:
    """Chunks that join the old ones or cut them, and so suit the reads that those were made for."""
    most = max(CHUNK_BYTES // item_bytes, 1)
    old_items = math.prod(old_chunks)
    return cut(old_chunks, most) if old_items > most else join(shape, old_chunks, most // old_items)


def cut(shape: Shape, most: int) -> Shape:
    """Even parts of at most `most` items, with the last axes as whole as can be."""
    part, rows = list(shape), len(shape) - 2
    for least_rows in (_FEWEST_ROWS, 1):
        for axis, length in enumerate(part):
            room = most * length // math.prod(part)
            part[axis] = _even(length, max(room, least_rows if axis == rows else 1))
    return tuple(part)


def join(shape: Shape, unit: Shape, most: int) -> Shape:
    """A box of at most `most` units, which is as whole as can be along the last axes."""
    joined = []
    for length, step in zip(shape[::-1], unit[::-1], strict=True):
        count = _even(max(_parts(length, step), 1), most)
        most //= count
        joined.append(min(count * step, max(length, step)))
    return tuple(joined[::-1])


def covering(shape: Shape, unit: Shape) -> Shape:
    """The least box of whole units that holds `shape`."""
    return tuple(_parts(length, step) * step for length, step in zip(shape, unit, strict=True))


def grid(shape: Shape, unit: Shape) -> Shape:
    """The number of units along each axis."""
    return tuple(map(_parts, shape, unit))


def boxes(shape: Shape, unit: Shape) -> Iterator[Box]:
    """Those of a grid in C order, cut off at the edges."""
    for place in itertools.product(*map(range, grid(shape, unit))):
        yield box_at(place, shape, unit)


def box_at(place: Shape, shape: Shape, unit: Shape) -> Box:
    start = tuple(number * step for number, step in zip(place, unit, strict=True))
    lengths = (min(step, end - at) for at, step, end in zip(start, unit, shape, strict=True))
    return Box(start, tuple(lengths))


def _parts(length: int, step: int) -> int:
    return -(-length // step)


def _even(length: int, most: int) -> int:
    """The least step that cuts `length` into as few parts as `most` does."""
    return _parts(length, _parts(length, most))
