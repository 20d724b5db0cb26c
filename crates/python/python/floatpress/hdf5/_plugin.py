"""Tells each libhdf5 in the process of the filter, as soon as its package is imported.

Importing those packages here would change the program: netCDF4 sets `HDF5_PLUGIN_PATH` to its own
filters, which then take the place of those that h5py should get.
"""

import ctypes
import sys
from collections.abc import Callable, Sequence
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

from .._errors import Error

FOLDER = Path(__file__).resolve().parents[1] / "hdf5_plugins"

Action = Callable[[ModuleType], None]


def filter_class() -> int:
    """The address of the plugin's description of the filter."""
    path = next(FOLDER.glob("libfloatpress_hdf5.*"), None)
    if path is None:
        raise ImportError("this build of floatpress has no HDF5 plugin; it needs 64-bit Unix")
    describe = ctypes.CDLL(str(path)).H5PLget_plugin_info
    describe.restype = ctypes.c_void_p
    return int(describe())


def register(extension: ModuleType, description: int) -> None:
    """Tells the libhdf5 behind an extension module of the filter."""
    # PyDLL keeps the GIL, since most builds of HDF5 allow one thread at a time.
    if ctypes.PyDLL(extension.__file__).H5Zregister(ctypes.c_void_p(description)) < 0:
        raise Error(f"the HDF5 library of {extension.__name__} refused the filter")


def when_imported(name: str, action: Action) -> None:
    """Calls `action` with a package: now if it is imported, or else when it has been."""
    if sys.modules.get(name) is None:
        sys.meta_path.insert(0, _Finder(name, action))
    else:
        # This waits if another thread is still importing it.
        action(__import__(name))


class _Finder:
    """Finds one package as the other finders do, and adds an action to its loading."""

    def __init__(self, name: str, action: Action) -> None:
        self._name, self._action = name, action

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name != self._name:
            return None
        # Only the later ones, since an earlier one may be asking for just the same reason.
        later = sys.meta_path[sys.meta_path.index(self) + 1 :]
        specs = (each.find_spec(name, path, target) for each in later if hasattr(each, "find_spec"))
        spec = next(filter(None, specs), None)
        if spec is not None and spec.loader is not None:
            loader: Any = _Loader(spec, self._action)
            spec.loader = loader
        return spec


class _Loader:
    """Stands in for a package's own loader until the package runs."""

    def __init__(self, spec: ModuleSpec, action: Action) -> None:
        self._spec, self._action = spec, action
        self._loader: Any = spec.loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        self._spec.loader = module.__loader__ = self._loader
        self._loader.exec_module(module)
        self._action(module)
