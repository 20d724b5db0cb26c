"""Arrays as .npy describes them. Its header is how types and shapes cross to Rust and back."""

import ast
import importlib
import re
import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.format import descr_to_dtype, dtype_to_descr
from numpy.typing import NDArray

from ._errors import DamagedError, DTypeError

_MAGIC = b"\x93NUMPY"

# The longest header that the readers of floatpress accept, with its lead.
MAX_HEADER_BYTES = (1 << 20) + 12

# .safetensors files call the 8-bit floats of ml_dtypes "f8_...", and leave the end of these out.
_TENSOR_TYPES = {"f8_e4m3": "float8_e4m3fn", "f8_e8m0": "float8_e8m0fnu"}

# A string, or else a number with the L that Python 2 puts after a long one.
_LONG = re.compile(r"""('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")|(?<=\d)L""")


class Header(NamedTuple):
    """What a .npy header says."""

    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    fortran_order: bool

    def to_bytes(self) -> bytes:
        """The header, in the oldest version that can hold it."""
        fields = {
            "descr": _describe(self.dtype),
            "fortran_order": self.fortran_order,
            "shape": self.shape,
        }
        text = repr(fields).encode()
        version, lead = (1, 10) if text.isascii() and len(text) < 65_000 else (3, 12)
        length = len(text) + 1 + -(lead + len(text) + 1) % 64
        start = _MAGIC + bytes([version, 0]) + length.to_bytes(lead - 8, "little")
        return start + text.ljust(length - 1) + b"\n"

    @classmethod
    def at_end_of(cls, data: bytes) -> "Header | None":
        """The header that `data` ends with, if there is one."""
        _, magic, rest = data.rpartition(_MAGIC)
        lead = 4 if rest.startswith(b"\x01") else 6
        if not magic or len(rest) != lead + int.from_bytes(rest[2:lead], "little"):
            return None
        try:
            text = rest[lead:].decode("utf-8" if rest[0] == 3 else "latin-1")
            fields = ast.literal_eval(_LONG.sub(lambda found: found[1] or "", text))
            dtype = descr_to_dtype(fields["descr"])
            header = cls(dtype, tuple(fields["shape"]), bool(fields["fortran_order"]))
        except (KeyError, MemoryError, RecursionError, SyntaxError, TypeError, ValueError):
            return None
        if dtype.hasobject:
            raise DamagedError("damaged data: its numbers are declared to be Python objects")
        return header


def _describe(dtype: np.dtype[Any]) -> object:
    if dtype.hasobject:
        raise DTypeError(
            f"an array of type {dtype} holds Python objects or items of varying size; "
            "convert it to numbers or to strings of a fixed width"
        )
    if dtype.names is None:
        return dtype.str
    try:
        descr = dtype_to_descr(dtype)
        is_exact = descr_to_dtype(descr) == dtype
    except (TypeError, ValueError):
        is_exact = False
    if not is_exact:
        raise DTypeError(
            f"the fields of {dtype} overlap, are out of order, or have types from outside NumPy; "
            "numpy.lib.recfunctions.repack_fields puts fields in order"
        )
    return descr


def bytes_of(array: NDArray[Any]) -> NDArray[np.uint8]:
    """A view of the memory of an array that is contiguous in either order."""
    if array.nbytes == 0:
        return np.empty(0, np.uint8)
    return np.asarray(array).reshape(-1, order="A").view(np.uint8)


def extension_type(name: str, bits: np.dtype[Any]) -> np.dtype[Any]:
    """The type that ml_dtypes adds to NumPy under this name; without that package, `bits`."""
    name = _TENSOR_TYPES.get(name) or re.sub("^f8_", "float8_", name)
    if bits.kind != "u" or not name.startswith(("bfloat16", "float", "int", "uint")):
        return bits
    try:
        dtype: np.dtype[Any] = np.dtype(getattr(importlib.import_module("ml_dtypes"), name))
    except (AttributeError, ImportError, TypeError):
        message = f"{name} is returned as its {bits} bits, because it needs the package ml_dtypes"
        warnings.warn(message, stacklevel=2)
        return bits
    return dtype.newbyteorder(bits.byteorder) if dtype.itemsize == bits.itemsize else bits
