"""The floatpress filter for HDF5 and NetCDF-4.

Importing this module lets h5py and netCDF4, and so xarray, read datasets that use the filter,
whichever is imported first. `Floatpress` makes h5py write them.
"""

import struct
from collections.abc import Iterator, Mapping
from types import ModuleType
from typing import Any

from .. import _native
from .._errors import UsageError
from .._options import Level
from . import _plugin

__all__ = ["FILTER_ID", "PLUGIN_PATH", "Floatpress"]

FILTER_ID = 50768
"""The filter's number in files."""

PLUGIN_PATH = str(_plugin.FOLDER)
"""The folder to put on `HDF5_PLUGIN_PATH` for other programs."""

# The numbers that docs/hdf5.md specifies.
_VERSION = 1
_LEVELS = ("default", "fast", "max")
_HAS_FILL, _WRITE_ONCE = 1, 2


class Floatpress(Mapping[str, Any]):
    """The filter's settings, for h5py: `create_dataset(..., **Floatpress())`.

    The filter learns the type, the chunk shape and the fill value from the dataset. A bound applies
    only to datasets of plain numbers with no filter before this one; all others stay exact.

    Args:
        level: How much time to spend for a smaller result.
        abs_error: No number changes by more than this.
        rel_error: No float changes by more than this times its magnitude.
        rms_error: The root mean square of the errors in each chunk is at most this.
        fill: A value that marks missing data, beside the dataset's own fill value.
        write_once: Makes smooth lossy data smaller. The bound then holds only if each chunk is
            written whole, and once.

    Attributes:
        filter_id: `FILTER_ID`.
        filter_options: The settings as the numbers that HDF5, `h5repack` and `nccopy` take.
    """

    filter_id = FILTER_ID

    def __init__(
        self,
        level: Level = "default",
        *,
        abs_error: float | None = None,
        rel_error: float | None = None,
        rms_error: float | None = None,
        fill: float | None = None,
        write_once: bool = False,
    ) -> None:
        _native.Options(level=level, abs_error=abs_error, rel_error=rel_error, rms_error=rms_error)
        bounds = {1: abs_error, 2: rel_error, 3: rms_error}
        loss = next((number for number, bound in bounds.items() if bound is not None), 0)
        if fill is not None and not loss:
            raise UsageError("fill needs an error bound")
        flags = _HAS_FILL * (fill is not None) | _WRITE_ONCE * bool(write_once)
        level_number = _LEVELS.index(level.strip().lower())
        stored = (_VERSION, level_number, loss, bounds.get(loss) or 0, flags, fill or 0)
        self.filter_options: tuple[int, ...] = struct.unpack("<8I", struct.pack("<3IdId", *stored))

    def _arguments(self) -> dict[str, Any]:
        return {"compression": self.filter_id, "compression_opts": self.filter_options}

    def __getitem__(self, key: str) -> Any:
        return self._arguments()[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._arguments())

    def __len__(self) -> int:
        return len(self._arguments())

    def __hash__(self) -> int:
        return hash(self.filter_options)

    def __repr__(self) -> str:
        return f"<floatpress.hdf5.Floatpress {self.filter_options}>"


def _serve_h5py(h5py: ModuleType) -> None:
    _plugin.register(h5py.h5z, _FILTER_CLASS)
    # So that `compression=Floatpress()` works too.
    h5py.filters.FilterRefBase.register(Floatpress)


_FILTER_CLASS = _plugin.filter_class()
_plugin.when_imported("h5py", _serve_h5py)
_plugin.when_imported("netCDF4", lambda package: _plugin.register(package._netCDF4, _FILTER_CLASS))
