"""Numbers in files that NumPy has no type for, and the types that they are returned in."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native


class Foreign(NamedTuple):
    """How the elements of a section become numbers."""

    dtype: np.dtype[Any]
    """The type of the numbers."""
    stored: np.dtype[Any]
    """The type that holds the elements of one number."""
    convert: Callable[[NDArray[Any]], NDArray[Any]]


def foreign_type(section: _native.Section) -> Foreign | None:
    """The conversion that the section needs, if any."""
    name, size = section.type_name, section.element_size
    if name == "ibm32" and size == 4:
        return Foreign(np.dtype("f4"), np.dtype(">u4" if section.big_endian else "<u4"), _from_ibm)
    for width in (5, 6, 7):
        if name.removesuffix("be") == f"pcm{8 * width}" and (section.shape[-1:], size) == (
            [width],
            1,
        ):
            widen = partial(_widen, big_endian=name.endswith("be"))
            return Foreign(np.dtype("i8"), np.dtype(f"V{width}"), widen)
    return None


def _from_ibm(bits: NDArray[Any]) -> NDArray[Any]:
    """A sign, seven bits for a power of 16, and a fraction of 24 bits."""
    exponents = (bits >> 24 & 0x7F).astype(np.int32) * 4 - (4 * 64 + 24)
    magnitudes = np.ldexp((bits & 0xFF_FFFF).astype(np.float32), exponents)
    return np.where(bits >> 31, -magnitudes, magnitudes)


def _widen(samples: NDArray[Any], big_endian: bool) -> NDArray[Any]:
    width = samples.itemsize
    packed = samples.reshape(-1).view(np.uint8).reshape(-1, width)
    wide = np.zeros((len(packed), 8), np.uint8)
    # At the top of its word, from where a shift extends the sign.
    wide[:, 8 - width :] = packed[:, ::-1] if big_endian else packed
    return (wide.view("<i8") >> 8 * (8 - width)).reshape(samples.shape)
