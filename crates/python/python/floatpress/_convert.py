"""What users pass as an array, as a NumPy array with the same values.

`numpy.asarray` drops masks, puts NaN for nulls, and rounds parts of different types to a common
one, all without a word. So the gaps are looked for first, and each part is compared afterwards.
Other libraries are known only by the methods that they share, and none is imported.
"""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import DTypeError

_SCALARS = (int, float, complex, str, bytes, np.generic)
# NumPy's kinds of text and time.
_NOT_NUMBERS = "SUmM"


def as_array(source: Any) -> NDArray[Any]:
    """The same values as an array, or a `DTypeError` that says what to do instead."""
    if type(source) is np.ndarray:
        return source
    if isinstance(source, bytes) and not isinstance(source, np.generic):
        # NumPy would make one string of them, which has no trailing zeros and is never empty.
        return np.frombuffer(source, np.uint8)
    if hasattr(type(source), "dims") and hasattr(type(source), "data"):
        # xarray only labels another array.
        source = source.data
    if hasattr(type(source), "__dask_graph__") and source.__dask_graph__() is not None:
        # Only the result shows whether there is a mask.
        source = source.compute()
    _refuse_gaps(source)
    parts = [as_array(column) for column in _columns(source)]
    # A variable of netCDF4 gives a masked array.
    converted = np.asanyarray(source)
    _refuse_gaps(converted)
    values = np.asarray(converted)
    if values.dtype.hasobject:
        return values
    if parts and values.ndim == 2:
        _compare(parts, values.T)
    elif isinstance(source, str):
        _compare_scalars([source], values.reshape(1))
    elif values.ndim > 0 and isinstance(source, Sequence) and not _is_buffer(source):
        _compare_items(source, values)
    return values


def _refuse_gaps(source: Any) -> None:
    name = type(source).__name__
    if hasattr(source, "filled") and _is_any_set(getattr(source, "mask", False)):
        raise DTypeError("a masked array would lose its mask; pass array.filled() or array.data")
    # Arrow's `null_count` would miss those in a dictionary or in runs.
    if hasattr(type(source), "is_null") and np.asarray(source.is_null()).any():
        raise DTypeError(
            f"the nulls of this {name} have no place in a NumPy array; "
            "pass it with fill_null(value), and is_null() as a second array"
        )
    dtype = getattr(source, "dtype", None)
    if hasattr(dtype, "na_value") and np.any(source.isna()) and not _holds_its_gaps(dtype):
        raise DTypeError(
            f"the missing items of this {name} of type {dtype} have no place in a NumPy array; "
            "pass it with fillna(value), and isna() as a second array"
        )


def _is_any_set(mask: Any) -> bool:
    """The mask of records has a flag for each field."""
    if callable(mask):
        return False
    flags = np.asarray(mask)
    if flags.dtype.names is None:
        return bool(flags.any())
    return any(_is_any_set(flags[name]) for name in flags.dtype.names)


def _holds_its_gaps(dtype: Any) -> bool:
    """Whether a type of pandas is floats that have NaN for a gap, as NumPy's do."""
    return isinstance(dtype.na_value, float) and dtype.kind in "fc"


def _columns(source: Any) -> Iterable[Any]:
    """Those of a table of pandas, Polars or Arrow."""
    if not hasattr(type(source), "columns") or isinstance(source, np.ndarray):
        return ()
    if hasattr(type(source), "items"):
        return (column for _, column in source.items())
    if hasattr(type(source), "get_columns"):
        return list(source.get_columns())
    return list(source.columns) if hasattr(type(source), "itercolumns") else ()


def _is_buffer(source: Any) -> bool:
    try:
        memoryview(source).release()
    except TypeError:
        return False
    return True


def _compare_items(items: Sequence[Any], values: NDArray[Any]) -> None:
    types = set(map(type, items))
    while types <= {list, tuple} and values.ndim > 1 and values.size > 0:
        items, values = list(chain.from_iterable(items)), values.reshape(-1, *values.shape[2:])
        types = set(map(type, items))
    if types <= {float, bool} and values.dtype.kind in "fb":
        return
    if types <= {int, bool} and values.dtype.kind in "iu":
        return
    if all(issubclass(each, _SCALARS) for each in types):
        _compare_scalars(items, values)
    else:
        # In a list, bytes are one string.
        parts = (np.array(item) if isinstance(item, bytes) else as_array(item) for item in items)
        _compare(parts, values)


def _compare_scalars(items: Sequence[Any], values: NDArray[Any]) -> None:
    if values.dtype.kind in "mM":
        return _compare(map(np.asarray, items), values)
    # Python compares an integer with a float exactly, and NumPy does not.
    for item, value in zip(items, values.tolist(), strict=True):
        given = item.item() if isinstance(item, np.generic) else item
        if given != value and (given == given or value == value):
            raise _changed(item, value)


def _compare(parts: Iterable[NDArray[Any]], places: Iterable[NDArray[Any]]) -> None:
    for part, place in zip(parts, map(np.asarray, places), strict=True):
        if part.dtype == place.dtype or part.size == 0:
            continue
        if (part.dtype.kind in _NOT_NUMBERS) != (place.dtype.kind in _NOT_NUMBERS):
            raise _changed(part.flat[0], place.flat[0])
        with np.errstate(invalid="ignore"):
            back = (place if part.dtype.kind == "c" else place.real).astype(part.dtype)
        differs = (back != part) & (part == part)
        if part.dtype.kind in "iu" and place.dtype.kind in "fc":
            # The largest integers round up to a float that some CPUs turn back into the largest.
            differs |= place.real >= float(np.iinfo(part.dtype).max + 1)
        if differs.any():
            raise _changed(part[differs][0], place[differs][0])


def _changed(given: object, value: object) -> DTypeError:
    return DTypeError(
        f"as one NumPy array, {given!r} would become {value!r}; compress each column or part "
        "by itself, or pass records, as from DataFrame.to_records(index=False)"
    )
