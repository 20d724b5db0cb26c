"""What a loss keeps in a store, whose chunks are rewritten and partly empty."""

import json
import pickle

import numcodecs
import numpy as np
import pytest
import xarray as xr
import zarr

import floatpress
from floatpress.numcodecs import Floatpress
from floatpress.zarr import FloatpressCodec

LAYOUTS = ["chunks", "shards", "format 2"]


def create(like, layout, fill_value, **loss):
    settings = {"chunks": like.shape, "serializer": FloatpressCodec(**loss), "compressors": None}
    if layout == "shards":
        settings |= {"shards": like.shape, "chunks": (like.shape[0], like.shape[1] // 2)}
    elif layout == "format 2":
        settings = {"chunks": like.shape, "compressors": Floatpress(**loss), "zarr_format": 2}
    return zarr.create_array(
        {}, shape=like.shape, dtype=like.dtype, fill_value=fill_value, **settings
    )


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("fill_value", [0, np.nan, -9999])
@pytest.mark.parametrize("name", ["abs_error", "rel_error", "rms_error"])
def test_appending_keeps_the_bound(field, layout, fill_value, name):
    values, bound = field[:60, :100], 0.001 if name == "rel_error" else 0.03
    stored = create(values, layout, fill_value, **{name: bound})
    for row in range(0, 56, 4):
        stored[row : row + 4] = values[row : row + 4]
    allowed = bound * (values[:56] if name == "rel_error" else 1)
    assert 0.5 < (np.abs(stored[:56].astype(float) - values[:56]) / allowed).max() <= 1
    np.testing.assert_array_equal(stored[56:], fill_value)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_writing_once_takes_fewer_bytes(field, layout):
    stable, once = (create(field, layout, 0, abs_error=0.05, write_once=w) for w in (False, True))
    stable[:] = once[:] = field
    assert np.abs(once[:] - field).max() <= 0.05
    assert once.nbytes_stored() < 0.7 * stable.nbytes_stored()


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("write_once", [False, True])
@pytest.mark.parametrize("dtype", ["f4", "i2"])
def test_a_fill_value_among_the_data_stays_and_is_avoided(field, layout, write_once, dtype):
    values = (100 * field).astype(dtype)
    values[:20] = 2000
    # Format 2 does not tell its compressor the fill value.
    named = {"fill": 2000} if layout == "format 2" else {}
    stored = create(values, layout, 2000, abs_error=2, write_once=write_once, **named)
    stored[20:] = values[20:]
    assert np.array_equal(stored[:] == 2000, values == 2000)
    assert 0 < np.abs(stored[:] - values).max() <= 2


@pytest.mark.parametrize("loss", [{"abs_error": 0.1}, {"rms_error": 0.1}], ids=str)
def test_the_default_fill_value_is_kept_but_costs_nothing(field, loss):
    values = field - 20
    values[:20] = 0
    stored = create(values, "chunks", 0, write_once=True, **loss)
    stored[:] = values
    assert not stored[:20].any()
    assert stored.nbytes_stored() < values.nbytes / 50


@pytest.mark.parametrize("marker", [-9999.0, 1e20])
def test_xarray_finds_its_missing_values_again(field, marker):
    heat, store = xr.DataArray(field).where(field < 20.5), {}
    codecs = {"serializer": FloatpressCodec(rel_error=1e-3), "compressors": None}
    encoding = {"heat": codecs | {"_FillValue": marker}}
    xr.Dataset({"heat": heat}).to_zarr(store, encoding=encoding, consolidated=False)
    back = xr.open_zarr(store, consolidated=False)["heat"].values
    np.testing.assert_allclose(back, heat.values, rtol=1e-3)


def test_the_settings_are_recorded():
    settings = {"rms_error": 0.5, "fill": [-1, np.float32(2), np.nan], "write_once": True}
    recorded = {"level": "default", "rms_error": 0.5, "fill": [-1, 2], "write_once": True}
    new, old = FloatpressCodec(**settings), Floatpress(**settings)
    described = json.loads(json.dumps(new.to_dict()))
    assert described["configuration"] == recorded
    assert {new} == {FloatpressCodec.from_dict(described), pickle.loads(pickle.dumps(new))}
    assert old.get_config() == {"id": "floatpress", **recorded}
    assert old == numcodecs.get_codec(old.get_config()) == pickle.loads(pickle.dumps(old))


@pytest.mark.parametrize("fill", [20, np.float32(20), [20, 5], np.array([5, 20])], ids=repr)
def test_compress_takes_one_fill_value_or_several(field, fill):
    values = np.where(field > 20.5, np.float32(20), field)
    packed = floatpress.compress(values, rms_error=0.1, fill=fill)
    back = floatpress.decompress(packed)
    assert np.array_equal(back == 20, values == 20)
    assert 0 < np.sqrt(np.mean((back - values)[values != 20] ** 2)) <= 0.1


def test_only_a_bound_can_be_stable(field):
    with pytest.raises(floatpress.UsageError, match="stable"):
        floatpress.compress(field, map="f16", stable=True)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("fill_value", [0, 0.5, -0.01])
def test_the_padding_of_an_edge_chunk_is_no_data(layout, fill_value):
    values = 0.04 + np.random.default_rng(1).exponential(0.5, (50, 20))

    def through(**loss):
        stored = create(np.empty((64, 64)), layout, fill_value, **loss)
        stored.resize(values.shape)
        stored[:] = values
        return stored[:]

    assert through(abs_error=0.1).min() >= values.min()
    assert 0.05 < np.sqrt(np.mean((through(rms_error=0.1, write_once=True) - values) ** 2)) <= 0.1
