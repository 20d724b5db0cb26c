import sys

import ml_dtypes
import numpy as np
import pytest
from samples import DTYPES, assert_same, label, noise

import floatpress


@pytest.mark.parametrize("dtype", DTYPES, ids=label)
def test_every_type_comes_back_in_every_layout(dtype):
    base = noise(dtype, (6, 5, 4))
    shifted = np.frombuffer(b"." + base.tobytes(), dtype, offset=1)
    layouts = [base, base.T, base.transpose(1, 0, 2), base[::-2, 1:, ::3], base[0, 0], shifted]
    layouts += [base[1, 2, 3, ...], base[:0], base[:, :0].T, np.broadcast_to(base[0, 0], (3, 4))]
    for array in layouts:
        restored = floatpress.decompress(floatpress.compress(array))
        assert_same(restored, array)
        assert restored.flags.writeable
        assert restored.flags.f_contiguous or not array.flags.f_contiguous


@pytest.mark.parametrize("dtype", ["V0", [], [("none", "<f4", (0,))]], ids=str)
def test_items_of_no_bytes_come_back(dtype):
    restored = floatpress.decompress(floatpress.compress(np.zeros((3, 2), dtype)))
    assert (restored.dtype, restored.shape) == (np.dtype(dtype), (3, 2))


@pytest.mark.parametrize("name", ["bfloat16", "float8_e4m3fn", "float8_e5m2", "int4"])
def test_types_of_ml_dtypes_come_back(name, monkeypatch):
    array = noise(getattr(ml_dtypes, name), (7, 9))[:, ::2]
    packed = floatpress.compress(array)
    assert_same(floatpress.decompress(packed), array)
    monkeypatch.setitem(sys.modules, "ml_dtypes", None)
    with pytest.warns(UserWarning, match="ml_dtypes"):
        assert_same(floatpress.decompress(packed), array.view(f"u{array.itemsize}"))


@pytest.mark.parametrize("value", [[[1, 2], [3, 4]], 2.5, np.float16(3), range(5)], ids=repr)
def test_whatever_numpy_makes_an_array_of_is_taken(value):
    assert_same(floatpress.decompress(floatpress.compress(value)), np.asarray(value))


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.array([1, "a", None, 2], object)[::2], "Python objects"),
        (np.zeros(2, [("a", "f4"), ("b", "O")]), "Python objects"),
        (np.array(["a", "bc"], np.dtypes.StringDType()), "varying size"),
        (np.zeros(2, [("a", "f4"), ("b", "i2")])[["b", "a"]], "repack_fields"),
        (np.ma.masked_equal([1, 2], 2), "mask"),
    ],
)
def test_what_cannot_come_back_is_refused(array, cause):
    with pytest.raises(floatpress.DTypeError, match=cause):
        floatpress.compress(array)


def test_byte_order_and_axis_order_cost_nothing(field):
    size = len(floatpress.compress(field))
    assert size < 0.6 * field.nbytes
    assert len(floatpress.compress(field.astype(">f4"))) == size
    assert len(floatpress.compress(field.T)) == size


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", ["<f4", ">f4", "<c8"])
def test_out_is_filled_whatever_its_strides(field, dtype, order):
    array = field.astype(dtype, order=order)
    packed, wide = floatpress.compress(array), np.zeros((200, 600), dtype)
    for out in (np.zeros_like(array, order="C"), np.zeros_like(array, order="F"), wide[:, ::2]):
        assert floatpress.decompress(packed, out) is out
        assert_same(out, array)
    assert not wide[:, 1::2].any()


def test_out_may_overlap_the_data(field):
    packed, out = floatpress.compress(field, chunk_shape=(10, 300)), np.zeros_like(field)
    data = out.reshape(-1).view(np.uint8)[: len(packed)]
    data[:] = np.frombuffer(packed, np.uint8)
    assert_same(floatpress.decompress(data, out), field)


def test_an_unfit_out_is_refused(field):
    packed = floatpress.compress(field)
    for out in (np.zeros((300, 200), "f4"), np.zeros((200, 300), "i4"), field, bytearray(240_000)):
        with pytest.raises(floatpress.UsageError, match="out"):
            floatpress.decompress(packed, out)


def test_any_buffer_is_read(field):
    packed = floatpress.compress(field)
    strided = np.frombuffer(packed, np.uint8).repeat(2)[::2]
    for data in (bytearray(packed), memoryview(b"." + packed)[1:], strided):
        assert_same(floatpress.decompress(data), field)


@pytest.mark.parametrize("dtype", ["<f4", [("a", "u1"), ("b", "<f8")]], ids=str)
def test_damage_is_an_error(dtype):
    packed = floatpress.compress(noise(dtype, (9,)))
    damaged = [packed[:length] for length in range(len(packed))] + [packed + b"\0"]
    damaged += [
        packed[:at] + bytes([byte ^ 4]) + packed[at + 1 :] for at, byte in enumerate(packed)
    ]
    for data in damaged:
        with pytest.raises((floatpress.DamagedError, floatpress.UnsupportedError)):
            floatpress.decompress(data)


def test_max_bytes_limits_the_result(field):
    packed = floatpress.compress(field)
    assert_same(floatpress.decompress(packed, max_bytes=field.nbytes), field)
    with pytest.raises(floatpress.LimitError, match="240000 bytes"):
        floatpress.decompress(packed, max_bytes=field.nbytes - 1)


@pytest.mark.corpus
def test_the_corpus_comes_back(corpus):
    for array in map(np.load, corpus):
        assert_same(floatpress.decompress(floatpress.compress(array, level="fast")), array)
