"""What the codecs for Zarr and numcodecs share."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._options import Codec, Fill, Level
from ._write import compress_with


class Settings(NamedTuple):
    """The arguments of a codec."""

    level: Level = "default"
    codec: Codec = "auto"
    abs_error: float | None = None
    rel_error: float | None = None
    rms_error: float | None = None
    fill: tuple[float, ...] = ()
    write_once: bool = False

    def configuration(self) -> dict[str, Any]:
        """The settings as a store records them: those at their defaults are left out."""
        recorded: dict[str, Any] = {"level": self.level}
        for name, value in self._asdict().items():
            if value != self._field_defaults[name]:
                recorded[name] = list(value) if name == "fill" else value
        return recorded

    def is_lossy(self) -> bool:
        return (self.abs_error, self.rel_error, self.rms_error) != (None, None, None)

    def compress(self, chunk: NDArray[Any], declared: tuple[float, ...] = ()) -> bytes:
        """Compresses a chunk of a store that has `declared` these fill values."""
        return compress_with(chunk, _options(self, declared))


def checked(
    level: Level,
    codec: Codec,
    abs_error: float | None,
    rel_error: float | None,
    rms_error: float | None,
    fill: Fill,
    write_once: bool,
) -> Settings:
    """The settings in plain types, or an error if they cannot be used."""
    bounds = [None if each is None else float(each) for each in (abs_error, rel_error, rms_error)]
    fills = fill_values(() if fill is None else fill)
    settings = Settings(level, codec, bounds[0], bounds[1], bounds[2], fills, bool(write_once))
    _options(settings, ())
    return settings


def fill_values(values: Any) -> tuple[float, ...]:
    """One or more numbers, less NaN and infinities, which every bound keeps and JSON lacks."""
    return tuple(value for value in map(float, np.ravel(values)) if math.isfinite(value))


@lru_cache(maxsize=256)
def _options(settings: Settings, declared: tuple[float, ...]) -> _native.Options:
    return _native.Options(
        level=settings.level,
        codec=settings.codec,
        threads=1,
        abs_error=settings.abs_error,
        rel_error=settings.rel_error,
        rms_error=settings.rms_error,
        # Zero is what a store declares when its user names nothing, so it may well be data too.
        fill=settings.fill + tuple(value for value in declared if value != 0),
        # The other bounds keep zeros unasked.
        keep=0 if settings.rms_error and 0 in declared else None,
        stable=not settings.write_once,
    ).padded()
