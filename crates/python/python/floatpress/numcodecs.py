"""The numcodecs codec "floatpress", for Zarr format 2 and other users of numcodecs."""

from typing import Any

import numpy as np
from numcodecs.abc import Codec
from numpy.typing import NDArray

from . import _options
from ._codec import configuration
from ._errors import UsageError
from ._npy import bytes_of
from ._read import decompress
from ._write import compress

__all__ = ["Floatpress"]


class Floatpress(Codec):
    """Compresses each chunk as an array, so it works best with no filter before it.

    The arguments are those of `floatpress.Options`. Each chunk takes one thread.
    """

    codec_id = "floatpress"

    def __init__(
        self,
        *,
        level: _options.Level = "default",
        codec: _options.Codec = "auto",
        abs_error: float | None = None,
        rel_error: float | None = None,
    ) -> None:
        self.level, self.codec, self.abs_error, self.rel_error = level, codec, abs_error, rel_error
        self._configuration()

    def _configuration(self) -> _options.Options:
        return configuration(self.level, self.codec, self.abs_error, self.rel_error)

    def get_config(self) -> dict[str, Any]:
        """The settings, as a store records them."""
        return {"id": self.codec_id, **self._configuration()}

    def encode(self, buf: Any) -> bytes:
        """Compresses an array, or any other buffer. Text and untyped bytes stay exact."""
        array = _as_array(buf)
        if _is_untyped(array):
            return compress(array, level=self.level, codec=self.codec, threads=1)
        return compress(array, **(self._configuration() | {"threads": 1}))

    def decode(self, buf: Any, out: Any = None) -> Any:
        """Restores the array. `out` takes its bytes, in the order that they had in memory."""
        array = decompress(buf, threads=1)
        if out is None:
            return array
        target = _as_array(out)
        if target.nbytes != array.nbytes or not target.flags.forc or target.dtype.hasobject:
            raise UsageError(f"out must be a contiguous buffer of {array.nbytes} bytes")
        bytes_of(target)[:] = bytes_of(array)
        return out


def _as_array(buffer: Any) -> NDArray[Any]:
    return buffer if isinstance(buffer, np.ndarray) else np.asarray(memoryview(buffer))


def _is_untyped(array: NDArray[Any]) -> bool:
    """Whether it is text or bytes. Filters hand their bytes over as `uint8` with one axis."""
    return array.dtype.char in "SUVc" or (array.dtype == np.uint8 and array.ndim <= 1)
