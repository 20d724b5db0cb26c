"""The short way for plain numbers must give what the general way does."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import floatpress
from floatpress import _native


class General(np.ndarray):
    """A subclass takes the general way."""


@pytest.mark.parametrize("code", "bBhHiIlLqQefd")
@pytest.mark.parametrize("shape", [(0,), (7,), (30, 40), (2, 0, 3), (5, 6, 3)])
def test_both_ways_give_the_same_bytes_and_arrays(code, shape):
    array = np.arange(np.prod(shape)).astype(code).reshape(shape)
    packed = _native.compress_numbers(array, _native.Options())
    assert packed == floatpress.compress(array.view(General))
    for data in (packed, bytearray(packed), np.frombuffer(packed, np.uint8).data):
        short = _native.decompress_numbers(data, None, None)
        general = floatpress.decompress(data, section=0)
        assert (short.dtype, short.shape) == (general.dtype, general.shape) == (array.dtype, shape)
        assert short.tobytes() == array.tobytes()
        assert short.flags.writeable


@pytest.mark.parametrize("dtype", [">f4", ">i2", "?", "c8", "M8[s]", "S1", "U1", "g", "f4,f4"])
def test_other_types_take_the_general_way(dtype):
    array = np.ones((4, 5), dtype)
    assert _native.compress_numbers(array, _native.Options()) is None
    assert _native.decompress_numbers(floatpress.compress(array), None, None) is None


def test_a_kept_coder_remembers_neither_options_nor_errors():
    array = np.random.default_rng(1).normal(size=(60, 70)).cumsum(1)
    options = [{}, {"level": "fast"}, {"abs_error": 0.1}, {"chunk_shape": (9, 9)}, {"threads": 1}]
    first = [floatpress.compress(array, **each) for each in options]

    def again(turn):
        number = turn % len(options)
        assert floatpress.compress(array, **options[number]) == first[number]
        with pytest.raises(floatpress.DamagedError):
            floatpress.decompress(first[0][:-1] + bytes([first[0][-1] ^ 1]))
        assert np.array_equal(floatpress.decompress(first[1]), array)

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(again, range(200)))
