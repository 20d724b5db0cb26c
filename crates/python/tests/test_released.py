"""Calls that a release accepted. Later versions may add to them, and never take away."""

import inspect
from importlib.metadata import entry_points
from inspect import Parameter
from pkgutil import resolve_name

import numpy as np
import pytest

import floatpress


def codec(*, level="default", codec="auto", abs_error=None, rel_error=None): ...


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
    "map": ["f16", "unorm:12", "fixed:8", "lossy_logint", "lossy_denorm1", "lossy_add1"],
    "lambda_": [0.5],
    "distortion": ["squared", "absolute", "perceptual"],
}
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
    array, others = (
        np.linspace(0, 1, 24).reshape(4, 6),
        {"lambda_": 0.5} if key == "distortion" else {},
    )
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
