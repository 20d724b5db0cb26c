"""Behind every filter that Zarr ships, our codecs give what Zarr's own serializer gives."""

import numcodecs
import numpy as np
import pytest
import zarr
from samples import assert_same
from zarr.codecs import numcodecs as wrapped

import floatpress
from floatpress.numcodecs import Floatpress
from floatpress.zarr import FloatpressCodec

pytestmark = [
    pytest.mark.filterwarnings("ignore::zarr.errors.UnstableSpecificationWarning"),
    pytest.mark.filterwarnings("ignore::zarr.errors.ZarrUserWarning"),
]

SCALED = {"offset": 20, "scale": 1000}
# The array's type, and the name and settings of each filter.
ARRAY_FILTERS = [
    ("<f4", [("BitRound", {"keepbits": 12})]),
    ("<f8", [("BitRound", {"keepbits": 30})]),
    ("<f2", [("BitRound", {"keepbits": 5})]),
    ("<i4", [("Delta", {"dtype": "<i4"})]),
    ("<i4", [("Delta", {"dtype": "<i4", "astype": "<i2"})]),
    ("<f4", [("Delta", {"dtype": "<f4"})]),
    ("<f4", [("FixedScaleOffset", SCALED | {"dtype": "<f4", "astype": "<i2"})]),
    ("<f8", [("FixedScaleOffset", SCALED | {"dtype": "<f8"})]),
    ("<f4", [("Quantize", {"digits": 2, "dtype": "<f4"})]),
    ("<f8", [("AsType", {"encode_dtype": "<f4", "decode_dtype": "<f8"})]),
    ("<f4", [("AsType", {"encode_dtype": "<f8", "decode_dtype": "<f4"})]),
    ("?", [("PackBits", {})]),
    ("<f4", [("Quantize", {"digits": 3, "dtype": "<f4"}), ("BitRound", {"keepbits": 12})]),
    (
        "<f4",
        [
            ("FixedScaleOffset", SCALED | {"dtype": "<f4", "astype": "<i2"}),
            ("Delta", {"dtype": "<i2"}),
        ],
    ),
]
BYTE_FILTERS = [
    ("<f4", [(name, {})])
    for name in ("Shuffle", "CRC32", "CRC32C", "Adler32", "Fletcher32", "JenkinsLookup3", "Base64")
]


def label(case):
    return f"{case[0]}-{'-'.join(name for name, _ in case[1])}"


def values(field, dtype):
    corner = field[:40, :50]
    kind = np.dtype(dtype).kind
    return (corner > 20.5 if kind == "b" else corner * (100 if kind == "i" else 1)).astype(dtype)


def through(array, **settings):
    """The array as it is read again, after a write that covers some chunks only in part."""
    stored = zarr.create_array({}, shape=array.shape, dtype=array.dtype, **settings)
    stored[:21] = array[:21]
    stored[21:] = array[21:]
    return stored[:]


@pytest.mark.parametrize("case", ARRAY_FILTERS, ids=label)
@pytest.mark.parametrize("shards", [None, (32, 64)], ids=["chunks", "shards"])
@pytest.mark.parametrize("transposed", [False, True], ids=["straight", "transposed"])
def test_format_3(field, case, shards, transposed):
    dtype, stages = case
    filters = [zarr.codecs.TransposeCodec(order=(1, 0))] * transposed
    filters += [getattr(wrapped, name)(**settings) for name, settings in stages]
    layout = {"chunks": (16, 32), "shards": shards, "filters": filters, "compressors": None}
    array = values(field, dtype)
    assert_same(through(array, serializer=FloatpressCodec(), **layout), through(array, **layout))


@pytest.mark.parametrize("case", ARRAY_FILTERS + BYTE_FILTERS, ids=label)
@pytest.mark.parametrize("order", "CF")
def test_format_2(field, case, order):
    dtype, stages = case
    filters = [getattr(numcodecs, name)(**settings) for name, settings in stages]
    layout = {"chunks": (16, 32), "order": order, "filters": filters, "zarr_format": 2}
    array = values(field, dtype)
    expected = through(array, compressors=numcodecs.Zlib(), **layout)
    assert_same(through(array, compressors=Floatpress(), **layout), expected)


def test_a_flat_chunk_of_the_first_release_opens(field, tmp_path):
    array, delta = values(field, "<i4"), {"dtype": "<i4"}
    codecs = {"filters": [wrapped.Delta(**delta)], "serializer": FloatpressCodec()}
    zarr.create_array(tmp_path, data=array, chunks=array.shape, compressors=None, **codecs)
    flat = numcodecs.Delta(**delta).encode(array)
    assert flat.ndim == 1
    (tmp_path / "c/0/0").write_bytes(floatpress.compress(flat))
    assert_same(zarr.open_array(tmp_path)[:], array)


def test_a_chunk_that_could_not_be_read_is_not_written(field):
    # This filter halves a chunk's bytes, and does not tell Zarr.
    narrowing = wrapped.Quantize(digits=2, dtype="<f8", astype="<f4")
    with pytest.raises(floatpress.UsageError, match="declares"):
        through(values(field, "<f8"), filters=[narrowing], serializer=FloatpressCodec())


@pytest.mark.parametrize("loss", [{"abs_error": 2}, {"rel_error": 0.1}], ids=str)
@pytest.mark.parametrize("case", BYTE_FILTERS, ids=label)
def test_a_loss_leaves_the_bytes_of_a_filter_exact(field, case, loss):
    filters = [getattr(numcodecs, name)(**settings) for name, settings in case[1]]
    codecs = {"filters": filters, "compressors": Floatpress(**loss)}
    assert_same(through(field, chunks=field.shape, zarr_format=2, **codecs), field)


@pytest.mark.parametrize("dtype", [str, "<U9", "S9"])
def test_a_loss_leaves_text_exact(dtype):
    text = np.array([f"site {number * 7919 % 1000}" for number in range(3000)])
    stored = zarr.create_array(
        {}, shape=text.shape, dtype=dtype, compressors=Floatpress(abs_error=2), zarr_format=2
    )
    stored[:] = text.astype(dtype)
    assert stored[:].tolist() == text.astype(dtype).tolist()
