"""Compression."""

from typing import IO, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._convert import as_array
from ._errors import DTypeError
from ._files import File, check_file, output
from ._npy import Header, bytes_of
from ._options import Options

# The value of `dtype.isbuiltin` for a type that another package adds to NumPy.
_USER_DEFINED = 2


def compress(array: ArrayLike, **options: Unpack[Options]) -> bytes:
    """Compresses an array of any type, shape, strides and byte order.

    `floatpress.Options` lists the options: `level`, `abs_error`, `chunk_shape` and others.
    Anything else must become an array without change, or it raises `DTypeError`.
    No other thread may change the array during the call.
    """
    return compress_with(array, _native.Options(**options))


def compress_with(array: ArrayLike, options: _native.Options) -> bytes:
    """As `compress`, with options that are checked already."""
    packed = _native.compress_numbers(array, options) if type(array) is np.ndarray else None
    return packed or _encode(_contiguous(array), options, None)


def save(file: File, array: ArrayLike, **options: Unpack[Options]) -> None:
    """Compresses an array to a path or a binary file, with the options of `compress`.

    A path gets the whole new file or keeps what it had. `floatpress decompress` turns the file
    into a .npy, so "name.npy.fpress" is a good name.
    """
    check_file(file, "write")
    settings, values = _native.Options(**options), _contiguous(array)
    with output(file) as stream:
        _encode(values, settings, stream)


def _contiguous(array: ArrayLike) -> NDArray[Any]:
    values = as_array(array)
    if values.flags.forc or values.dtype.hasobject:
        return values
    # Copying whole items keeps the padding of records, which would otherwise be uninitialised.
    return values.view(f"V{values.itemsize}").copy().view(values.dtype)


def _encode(array: NDArray[Any], settings: _native.Options, stream: IO[bytes] | None) -> bytes:
    dtype, type_name = array.dtype, None
    if np.dtype(dtype.type).isbuiltin == _USER_DEFINED:
        if dtype.type.__module__ != "ml_dtypes" or dtype.name.startswith(("complex", "bcomplex")):
            raise DTypeError(f"the type {dtype} is unknown; pass a view of its bits")
        dtype, type_name = np.dtype(f"{dtype.byteorder}u{dtype.itemsize}"), dtype.name
    header = Header(dtype, array.shape, not array.flags.c_contiguous).to_bytes()
    # A file is a compressed .npy. Bytes need the header only where a type name may not suffice.
    keep_header = stream is not None or dtype.names is not None or dtype.char in "gG"
    return _native.encode(header, keep_header, type_name, bytes_of(array), settings, stream)
