"""Writes a copy of an HDF5 file under the filter."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import h5py
from h5py import h5f, h5o
from numpy.typing import NDArray

from .. import _native
from .._options import Level
from . import Floatpress, _chunks, _conventions, _structure, _values
from ._progress import Progress
from ._source import Dataset, blame, walk


def repack(
    source_path: str,
    target_path: str,
    level: Level,
    bounds: _native.Bounds,
    threads: int,
    progress: Progress,
) -> str:
    """Fills the file at `target_path`, and returns the table of what each dataset came to."""
    with _open(source_path) as source:
        with blame(b"/"):
            links = walk(source)
        paths = [link.path for link in links if link.kind == h5o.TYPE_DATASET]
        groups = [b"/", *(link.path for link in links if link.kind == h5o.TYPE_GROUP)]
        plan, total = _plan(source, paths, groups, bounds, progress)
        numbers = {path: number for number, path in enumerate(paths)}

        def is_filtered(dataset: Dataset) -> bool:
            loses = dataset.has_values and plan.loses(numbers[dataset.path])
            return loses or _values.takes_filter(dataset)

        def storage(dataset: Dataset) -> Any:
            # With no bound in the parameters, later writes and copies add no error.
            return _values.storage(dataset, Floatpress(level) if is_filtered(dataset) else None)

        progress.start("Writing", total)
        with _create(source, target_path) as target, ThreadPoolExecutor(threads) as pool:
            structure = _structure.Structure(source, target)
            structure.copy(links, storage)
            for number, path in enumerate(paths):
                with blame(path):
                    old, new = Dataset(source, path), h5o.open(target, path)
                    if not old.has_values:
                        continue
                    if old.number is not None and is_filtered(old):
                        encode = partial(_encode, plan, number)
                        _values.copy_numbers(old, new, encode, pool, threads, progress.advance)
                    else:
                        _values.copy_items(old, new, structure.references, progress.advance)
                    # Until then, chunks in the cache have no size.
                    new.flush()
                    plan.set_packed_bytes(number, new.get_storage_size())
        _copy_user_block(source_path, target_path, source.get_create_plist().get_userblock())
    return plan.table()


def _plan(
    source: Any, paths: list[bytes], groups: list[bytes], bounds: _native.Bounds, progress: Progress
) -> tuple[_native.Plan, int]:
    """The loss of each dataset, and the bytes that they have in all."""
    variables, of_groups, total = [], [], 0
    for path in groups:
        with blame(path):
            of_groups += _conventions.attributes(source, path)
    for path in paths:
        with blame(path):
            dataset = Dataset(source, path)
            variables.append(_conventions.variable(source, dataset))
            if dataset.has_values:
                dataset.check_filters()
                total += dataset.nbytes

    def blocks(number: int) -> Iterator[NDArray[Any]]:
        with blame(paths[number]):
            yield from _values.numbers(Dataset(source, paths[number]), progress.advance)

    progress.start("Measuring", total)
    return _native.Plan(bounds, variables, of_groups, blocks), total


def _encode(plan: _native.Plan, number: int, chunk: NDArray[Any]) -> bytes:
    return plan.encode(number, chunk.view("u1"), chunk.shape, chunk.dtype.str[0] == ">")


@contextmanager
def _open(path: str) -> Iterator[Any]:
    # Each chunk is read once, so a larger cache would only fill up.
    with h5py.File(path, "r", rdcc_nbytes=_chunks.CHUNK_BYTES) as file:
        yield file.id


@contextmanager
def _create(source: Any, path: str) -> Iterator[Any]:
    target = _structure.create_file(source, os.fsencode(path))
    try:
        yield target
        h5f.flush(target)
    except BaseException:
        # It would fail for the same reason.
        with suppress(OSError, RuntimeError):
            target.close()
        raise
    target.close()


def _copy_user_block(source_path: str, target_path: str, length: int) -> None:
    """HDF5 leaves the start of a file to other programs, as for the header of a MATLAB file."""
    with open(source_path, "rb") as source, open(target_path, "r+b") as target:
        for at in range(0, length, _chunks.CHUNK_BYTES):
            target.write(source.read(min(length - at, _chunks.CHUNK_BYTES)))
