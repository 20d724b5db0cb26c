"""Functions of h5py's libhdf5 that h5py lacks, or wraps with conversions that a copy must avoid."""

import ctypes
from typing import Any

import h5py
import numpy as np

# PyDLL keeps the GIL, since most builds of HDF5 allow one thread at a time.
_LIBRARY = ctypes.PyDLL(h5py.h5z.__file__)

DEFAULT = 0
"""Stands for the default property list, or for all of a dataspace."""

_ERROR_STACK, _CAUSE_FIRST = 0, 0


class _Fault(ctypes.Structure):
    """HDF5's `H5E_error2_t`."""

    _fields_ = (
        ("classes", ctypes.c_int64 * 3),
        ("line", ctypes.c_uint),
        ("function", ctypes.c_char_p),
        ("file", ctypes.c_char_p),
        ("description", ctypes.c_char_p),
    )


_Visit = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_uint, ctypes.POINTER(_Fault), ctypes.c_void_p)


def call(name: str, *arguments: Any, wide: bool = False) -> int:
    """Calls a function whose result is an `int`, or has 64 bits if it is `wide`.

    An object of h5py is passed as its handle, and an array as its address.
    """
    function = getattr(_LIBRARY, name)
    function.restype = ctypes.c_int64 if wide else ctypes.c_int
    result: int = function(*map(_to_c, arguments))
    if result < 0:
        raise OSError(_cause() or f"{name} failed")
    return result


def _to_c(argument: Any) -> Any:
    if isinstance(argument, np.ndarray):
        return ctypes.c_void_p(argument.ctypes.data)
    argument = getattr(argument, "id", argument)
    # The systems that have the plugin pass any integer in a register of 64 bits.
    return ctypes.c_int64(argument) if isinstance(argument, int) else argument


def _cause() -> str:
    descriptions: list[bytes] = []

    def note(_number: int, fault: Any, _data: object) -> int:
        descriptions.append(fault.contents.description or b"")
        return 0

    _LIBRARY.H5Ewalk2(ctypes.c_int64(_ERROR_STACK), _CAUSE_FIRST, _Visit(note), None)
    return descriptions[0].decode(errors="replace") if descriptions else ""
