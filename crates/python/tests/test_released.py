"""Calls that a release accepted. Later versions may add to them, and never take away."""

import inspect
import io
import shutil
from importlib.metadata import entry_points
from inspect import Parameter
from pathlib import Path
from pkgutil import resolve_name

import h5py
import numpy as np
import pytest

import floatpress
import floatpress.hdf5


def codec(
    *,
    level="default",
    codec="auto",
    abs_error=None,
    rel_error=None,
    rms_error=None,
    fill=(),
    write_once=False,
): ...


def hdf5_filter(
    level="default", *, abs_error=None, rel_error=None, rms_error=None, fill=None, write_once=False
): ...


SIGNATURES = {
    "compress": lambda array, **options: ...,
    "save": lambda file, array, **options: ...,
    "decompress": lambda data, out=None, *, section=None, threads=None, max_bytes=None: ...,
    "open": lambda file, *, section=None, threads=None: ...,
    "load": lambda file, *, section=None, threads=None, max_bytes=None: ...,
    "load_all": lambda file, *, threads=None, max_bytes=None: ...,
    "StoredArray.close": lambda self: ...,
    "StoredArray.__array__": lambda self, dtype=None, copy=None: ...,
    "zarr.FloatpressCodec": codec,
    "zarr.FloatpressCodec.from_dict": lambda data: ...,
    "zarr.FloatpressCodec.to_dict": lambda self: ...,
    "numcodecs.Floatpress": codec,
    "numcodecs.Floatpress.get_config": lambda self: ...,
    "numcodecs.Floatpress.encode": lambda self, buf: ...,
    "numcodecs.Floatpress.decode": lambda self, buf, out=None: ...,
    "hdf5.Floatpress": hdf5_filter,
}
OPTIONS = {
    "level": ["fast", "default", "max"],
    "codec": ["auto", "native", "lz4", "zstd", "bwt", "wavelet", "store"],
    "filter": ["nofilter", "deinterleaved", "deinterleaved_bytedelta", "dpcm", "gradient"],
    "zstd_level": [1, 22],
    "time_price": [0, 0.01],
    "chunk_shape": [(2, 3), [4]],
    "threads": [0, 1],
    "abs_error": [0.1],
    "rel_error": [0.1],
    "rms_error": [0.1],
    "map": ["f16", "unorm:12", "fixed:8", "lossy_logint", "lossy_denorm1", "lossy_add1"],
    "lambda_": [0.5],
    "distortion": ["squared", "absolute", "perceptual"],
    "fill": [-9999, [0.5, np.nan], np.float32(1), np.array([1, 2])],
    "keep": [0, (0.5, 1)],
    "stable": [False, True],
}
# What an option needs beside it.
BOUND = {"abs_error": 0.1}
COMPANIONS = {"distortion": {"lambda_": 0.5}, "fill": BOUND, "keep": BOUND, "stable": BOUND}
# The HDF5 filter's settings, and the words for them that scripts give to h5repack, nccopy and C.
HALF, TWO = (0, 0x3FE00000), (0, 0x40000000)
FILTER_WORDS = [
    ({}, (1, 0, 0, 0, 0, 0, 0, 0)),
    ({"level": "fast"}, (1, 1, 0, 0, 0, 0, 0, 0)),
    ({"level": "max", "abs_error": 0.5}, (1, 2, 1, *HALF, 0, 0, 0)),
    ({"rel_error": 0.5, "fill": 2}, (1, 0, 2, *HALF, 1, *TWO)),
    ({"rms_error": 0.5, "write_once": True}, (1, 0, 3, *HALF, 2, 0, 0)),
]
ERRORS = {
    "Error": Exception,
    "DamagedError": ValueError,
    "UnsupportedError": Exception,
    "UsageError": ValueError,
    "DTypeError": TypeError,
    "LimitError": MemoryError,
}


def breaks(released, current):
    """The parameters on which a call that suited `released` could fail, or change its meaning."""
    old, new = (inspect.signature(function).parameters for function in (released, current))

    def is_kept(was):
        if was.kind is Parameter.VAR_KEYWORD:
            return any(each.kind is was.kind for each in new.values())
        now = new.get(was.name)
        if now is None or was.default not in (Parameter.empty, now.default):
            return False
        if was.kind is Parameter.KEYWORD_ONLY:
            return now.kind is not Parameter.POSITIONAL_ONLY
        return now.kind is was.kind and list(old).index(was.name) == list(new).index(was.name)

    variadic = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
    added = [each for each in new.values() if each.name not in old and each.kind not in variadic]
    lost = [each.name for each in old.values() if not is_kept(each)]
    return lost + [each.name for each in added if each.default is Parameter.empty]


def test_the_comparison_tells_a_break_from_an_addition():
    def released(a, b=1, *, c=2): ...

    assert breaks(released, lambda a, b=1, d=0, *, e=0, c=2, **rest: ...) == []
    assert breaks(released, lambda x, b=1, *, c=2: ...) == ["a", "x"]
    assert breaks(released, lambda a, d=0, b=1, *, c=3: ...) == ["b", "c"]
    assert breaks(released, lambda a, *, b=1, c, d: ...) == ["b", "c", "d"]


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_released_call_still_binds(name):
    assert breaks(SIGNATURES[name], resolve_name(f"floatpress.{name}")) == []


@pytest.mark.parametrize("key", OPTIONS)
def test_a_released_option_still_works(key):
    assert key in floatpress.Options.__optional_keys__
    array, others = np.linspace(0, 1, 24).reshape(4, 6), COMPANIONS.get(key, {})
    for value in [None, *OPTIONS[key]]:
        packed = floatpress.compress(array, **{key: value}, **others)
        assert floatpress.decompress(packed).shape == array.shape


@pytest.mark.parametrize("name", ERRORS)
def test_a_released_error_is_still_caught_by_its_bases(name):
    assert {floatpress.Error, ERRORS[name]} <= set(getattr(floatpress, name).__mro__)


def test_the_other_released_names_are_there():
    members = {"dtype", "shape", "chunks", "ndim", "size", "nbytes", "loss"}
    protocols = {"__getitem__", "__len__", "__iter__", "__enter__", "__exit__"}
    assert members | protocols <= set(dir(floatpress.StoredArray))
    assert isinstance(floatpress.__version__, str)
    for group in ("numcodecs.codecs", "zarr.codecs"):
        assert "floatpress" in entry_points(group=group).names


@pytest.mark.parametrize(("settings", "words"), FILTER_WORDS)
def test_the_filters_words_keep_their_meaning(field, settings, words):
    made = floatpress.hdf5.Floatpress(**settings)
    assert (made.filter_id, made.filter_options) == (50768, words)
    assert dict(made) == {"compression": 50768, "compression_opts": words}
    shortest = tuple(np.trim_zeros(list(words), "b"))
    kinds = [name.removesuffix("_error") for name in settings if name.endswith("_error")]
    for given in (words, shortest, (0, *words[1:])):
        with h5py.File(io.BytesIO(), "w", rdcc_nbytes=0) as file:
            dataset = file.create_dataset(
                "a", data=field[:40], chunks=(40, 300), compression=50768, compression_opts=given
            )
            stored = dataset.id.get_create_plist().get_filter(0)[2]
            loss = floatpress.open(io.BytesIO(dataset.id.read_direct_chunk((0, 0))[1])).loss
        assert stored == (*words, 0x2000A, 0, 0, 40, 300)
        wishes = set(loss.split(",")) if loss else set()
        assert {f"{kind}:0.5" for kind in kinds} <= wishes
        assert ("fill:2" in wishes) == ("fill" in settings)
        assert ("stable" in wishes) == (bool(kinds) and "write_once" not in settings)


def test_the_filters_other_names_are_there():
    assert floatpress.hdf5.FILTER_ID == 50768
    assert list(Path(floatpress.hdf5.PLUGIN_PATH).glob("libfloatpress_hdf5.*"))


def test_datasets_of_the_release_open_and_can_be_written_again(tmp_path):
    """Each dataset under `packed` has its values, with no filter, under `plain`."""
    copy = shutil.copy(Path(__file__).with_name("filter-b0222a3.h5"), tmp_path)
    with h5py.File(copy, "r+", rdcc_nbytes=0) as file:
        assert len(file["packed"]) == 14
        for name, dataset in file["packed"].items():
            expected = file["plain"][name][...]
            assert np.array_equal(dataset[...], expected), name
            if not name.startswith("lossy"):
                dataset[...] = expected[::-1]
                assert np.array_equal(dataset[...], expected[::-1]), name
