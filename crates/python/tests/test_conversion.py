"""What is not a NumPy array comes back with its values, or is refused."""

from collections import deque

import dask.array as da
import netCDF4
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import xarray as xr
from samples import assert_same

import floatpress

ODD = 2**60 + 1
MASKED = np.ma.masked_equal([7, 1], 7)

CHANGED = {
    "nullable integers": (pd.Series([ODD, None], dtype="Int64"), "fillna"),
    "nullable floats": (pd.array([0.5, None], dtype="Float32"), "fillna"),
    "an index": (pd.Index([1, None], dtype="UInt8"), "fillna"),
    "Arrow in pandas": (pd.Series([ODD, None], dtype="int64[pyarrow]"), "fillna"),
    "categories": (pd.Series([1, 2], dtype=pd.CategoricalDtype([1, 2])).shift(), "fillna"),
    "a nullable column": (pd.DataFrame({"a": pd.array([1, None])}), "fillna"),
    "mixed columns": (pd.DataFrame({"a": [ODD], "b": [0.5]}), "to_records"),
    "the largest integer": (pd.DataFrame({"a": [2**63 - 1], "b": [0.5]}), "to_records"),
    "both signs": (pd.DataFrame({"a": [-1], "b": np.array([ODD], "u8")}), "to_records"),
    "Arrow": (pa.array([ODD, None]), "fill_null"),
    "Arrow in chunks": (pa.chunked_array([[0.5], [None, 1.0]]), "fill_null"),
    "an Arrow dictionary": (pa.DictionaryArray.from_arrays([0, 1], [ODD, None]), "fill_null"),
    "an Arrow table": (pa.table({"a": [1, None]}), "fill_null"),
    "mixed Arrow columns": (pa.record_batch({"a": [ODD], "b": [0.5]}), "each column"),
    "Dask": (da.ma.masked_equal(da.from_array(MASKED.data), 7), "filled"),
    "pandas in xarray": (xr.DataArray(pd.Categorical([ODD, None])), "fillna"),
    "masked records": (np.ma.array(np.zeros(1, "i4, f4"), mask=[(0, 1)]), "filled"),
    "a list of masked arrays": ([MASKED, MASKED], "filled"),
    "a list": ([[1, 2], [ODD, 0.5]], str(ODD)),
    "NumPy's scalars": (deque([np.int64(ODD), np.float32(1)]), str(ODD)),
    "a list of both signs": ((2**63 + 1, -1), "would become"),
    "a list of arrays": ([np.array([ODD]), np.array([0.5])], str(ODD)),
    "numbers and text": ([1, "a"], "would become"),
    "trailing zeros in a list": ([b"a\0", b"bc"], "would become"),
    "trailing zeros in text": ("a\0", "would become"),
}
UNCHANGED = {
    "nullable integers": pd.Series([ODD, 1], dtype="Int64"),
    "NaN": pd.Series([0.5, np.nan]),
    "sparse floats": pd.Series([0.5, np.nan], dtype="Sparse[float]"),
    "times": pd.Series(pd.to_datetime(["2001-02-03", None])),
    "small integers beside floats": pd.DataFrame({"a": [2**53, 3], "b": [0.5, np.nan]}),
    "a column called mask": pd.DataFrame({"mask": [1], "filled": [2], "is_null": [3]}),
    "no rows": pd.DataFrame({"a": np.empty(0, "i8"), "b": np.empty(0)}),
    "records": pd.DataFrame({"a": [ODD], "b": [0.5]}).to_records(index=False),
    "Arrow": pa.array([ODD, 1]),
    "an Arrow table": pa.table({"a": [1, 2], "b": [0.5, np.nan]}),
    "Dask": da.arange(10, chunks=3),
    "xarray": xr.DataArray([0.5, np.nan], attrs={"mask": 1, "filled": 1}),
    "nothing masked": np.ma.array([1, 2], mask=[0, 0]),
    "a list": [[1, 2.5], [np.nan, True]],
    "a list of arrays": [np.arange(2), np.array([0.5, np.nan], "f4")],
    "dates in two units": [np.datetime64("2001"), np.datetime64("2001-02-03T04")],
    "empty lists": [[], []],
    "text": ["a", "bc"],
    "a range": range(5),
    "a number": 0.1,
    "a buffer": memoryview(np.ones((2, 3))),
}


@pytest.mark.parametrize("name", CHANGED)
def test_what_would_change_is_refused_with_a_way_out(name, tmp_path):
    source, advice = CHANGED[name]
    with pytest.raises(floatpress.DTypeError, match=advice):
        floatpress.compress(source)
    with pytest.raises(floatpress.DTypeError, match=advice):
        floatpress.save(tmp_path / "a", source)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", UNCHANGED)
def test_what_keeps_its_values_is_taken(name):
    source = UNCHANGED[name]
    assert_same(floatpress.decompress(floatpress.compress(source)), np.asarray(source))


def test_a_netcdf_variable_is_refused_only_for_a_mask(tmp_path):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        variable = file.createVariable("a", "i4", file.createDimension("x", 2))
        variable[:] = MASKED
        with pytest.raises(floatpress.DTypeError, match="filled"):
            floatpress.compress(variable)
        variable[0] = 7
        assert floatpress.decompress(floatpress.compress(variable)).tolist() == [7, 1]


@pytest.mark.parametrize("data", [b"", b"\0", b"ab", b"ab\0\0"])
def test_bytes_keep_their_length(data):
    assert_same(floatpress.decompress(floatpress.compress(data)), np.frombuffer(data, "u1"))
