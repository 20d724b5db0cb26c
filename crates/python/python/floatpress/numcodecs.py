"""The numcodecs codec "floatpress", for Zarr format 2 and other users of numcodecs."""

from typing import Any

import numpy as np
from numcodecs.abc import Codec
from numpy.typing import NDArray

from . import _options
from ._codec import Settings, checked
from ._errors import UsageError
from ._npy import bytes_of
from ._read import decompress

__all__ = ["Floatpress"]


class Floatpress(Codec):
    """Compresses each chunk as an array, so it works best with no filter before it.

    The arguments are those of `floatpress.Options`. A compressor is not told the array's fill
    value, so name it in `fill`. A bound holds however often a chunk is rewritten, unless
    `write_once` promises that each is written whole and only once; smooth data then takes fewer
    bytes. Each chunk takes one thread.
    """

    codec_id = "floatpress"

    # For a codec that version 0.1.0 pickled.
    rms_error: float | None = None
    fill: tuple[float, ...] = ()
    write_once = False

    def __init__(
        self,
        *,
        level: _options.Level = "default",
        codec: _options.Codec = "auto",
        abs_error: float | None = None,
        rel_error: float | None = None,
        rms_error: float | None = None,
        fill: _options.Fill = (),
        write_once: bool = False,
    ) -> None:
        settings = checked(level, codec, abs_error, rel_error, rms_error, fill, write_once)
        self.level, self.codec, self.abs_error, self.rel_error = settings[:4]
        self.rms_error, self.fill, self.write_once = settings[4:]

    def _settings(self) -> Settings:
        return Settings(*(getattr(self, name) for name in Settings._fields))

    def get_config(self) -> dict[str, Any]:
        """The settings, as a store records them."""
        return {"id": self.codec_id, **self._settings().configuration()}

    def encode(self, buf: Any) -> bytes:
        """Compresses an array, or any other buffer. Text and untyped bytes stay exact."""
        array = _as_array(buf)
        settings = Settings(self.level, self.codec) if _is_untyped(array) else self._settings()
        return settings.compress(array)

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
