import inspect
from typing import get_args

import numpy as np
import pytest
from samples import assert_same

import floatpress
from floatpress import _native, _options


def test_the_documented_options_are_the_real_ones():
    assert set(floatpress.Options.__annotations__) == set(
        inspect.signature(_native.Options).parameters
    )


def test_levels_trade_time_for_size(field):
    fast, default, best = (floatpress.compress(field, level=x) for x in get_args(_options.Level))
    assert len(fast) > len(default) >= len(best)
    assert default == floatpress.compress(field)
    for packed in (fast, default, best):
        assert_same(floatpress.decompress(packed), field)


@pytest.mark.parametrize(
    "options",
    [
        *({"codec": codec} for codec in get_args(_options.Codec) if codec != "auto"),
        {"codec": "lz4", "filter": "dpcm"},
        {"codec": "zstd", "zstd_level": 9},
        {"time_price": 1000},
        {"chunk_shape": (64, 64)},
    ],
    ids=str,
)
def test_exact_options_take_effect(field, options):
    packed = floatpress.compress(field, **options)
    assert_same(floatpress.decompress(packed), field)
    assert packed != floatpress.compress(field, level="fast")
    assert packed != floatpress.compress(field) or options == {"codec": "native"}


def test_threads_do_not_change_the_bytes(field):
    assert len({floatpress.compress(field, chunk_shape=[16], threads=n) for n in (1, 2, 5)}) == 1


@pytest.mark.parametrize(
    ("options", "bound"),
    [
        ({"abs_error": 0.01}, 0.01),
        ({"rel_error": 0.001}, 0.022),
        ({"map": "f16"}, 2**-7),
        ({"lambda_": 0.001, "distortion": "squared"}, 1),
    ],
    ids=str,
)
@pytest.mark.parametrize("dtype", ["<f4", ">f8"])
def test_loss_buys_size(field, options, bound, dtype):
    array = field.astype(dtype)
    packed = floatpress.compress(array, **options)
    restored = floatpress.decompress(packed)
    assert restored.dtype == array.dtype
    assert 0 < np.abs(restored.astype(float) - array).max() <= bound
    assert len(packed) < len(floatpress.compress(array)) / 2


@pytest.mark.parametrize("dtype", ["?", "M8[s]", "U4", "f4,i2"])
def test_loss_is_refused_for_what_is_not_a_quantity(dtype):
    with pytest.raises(floatpress.UsageError, match="loss"):
        floatpress.compress(np.zeros(50, dtype), abs_error=10)


@pytest.mark.parametrize(
    "options",
    [
        {"level": "best"},
        {"codec": "gzip"},
        {"filter": "none of them"},
        {"threads": -1},
        {"chunk_shape": (0, 4)},
        {"chunk_shape": (-4,)},
        {"chunk_shape": (4, 4, 4)},
        {"abs_error": -1},
        {"rel_error": float("nan")},
        {"abs_error": 1, "rel_error": 1},
        {"map": "unorm:8"},
        {"distortion": "absolute"},
    ],
    ids=str,
)
def test_bad_options_are_refused(field, options):
    with pytest.raises(floatpress.UsageError):
        floatpress.compress(field, **options)


def test_a_misspelt_option_is_named(field):
    with pytest.raises(TypeError, match="abs_eror"):
        floatpress.compress(field, abs_eror=1)


@pytest.mark.parametrize("dtype", ["<f4", ">f8", "<i4"])
def test_a_range_error_leaves_out_what_is_missing(field, dtype, tmp_path):
    array = (field * 1000).astype(dtype)
    bound = 0.01 * np.ptp(array)
    array[:9, :9], array[-1] = -1e9, 18_000
    options = {"range_error": 0.01, "fill": 18_000, "chunk_shape": (64, 64)}
    floatpress.save(tmp_path / "a", array, **options)
    packed = floatpress.compress(array, **options)
    for back in (floatpress.load(tmp_path / "a"), floatpress.decompress(packed)):
        assert 0.5 * bound < np.abs(back.astype(float) - array).max() <= bound
    with pytest.raises(floatpress.UsageError, match="only one"):
        floatpress.compress(array, range_error=0.01, abs_error=1)
