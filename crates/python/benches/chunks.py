"""Times one call for each chunk beside the wheels of pco and Blosc2, and then through Zarr.

Usage: chunks.py FOLDER, which holds .npy files in a folder for each group. Install a release build
of the package first, and pcodec, blosc2 and zarr.
"""

import math
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

import blosc2
import numpy as np
import zarr
from numpy.typing import NDArray
from pcodec import ChunkConfig, standalone
from zarr.codecs.numcodecs import PCodec

import floatpress
from floatpress.zarr import FloatpressCodec

SIZES = {"whole": math.inf, "256K": 256 << 10, "32K": 32 << 10, "4K": 4 << 10}
TILES, TURNS = 6, 5
# A last axis of up to this length holds channels, and is not cut.
MOST_CHANNELS = 16


class Codec(NamedTuple):
    name: str
    encode: Callable[[Any], Any]
    decode: Callable[[Any], Any]


def level(name: str) -> Codec:
    encode = partial(floatpress.compress, level=name, threads=1)
    return Codec(name, encode, partial(floatpress.decompress, threads=1))


def pco_encode(tile: NDArray[Any]) -> bytes:
    return standalone.simple_compress(tile.ravel(), ChunkConfig())


def lz4_encode(tile: NDArray[Any]) -> bytes:
    return blosc2.compress2(
        tile, codec=blosc2.Codec.LZ4, clevel=5, typesize=tile.itemsize, nthreads=1
    )


PAIRS = [
    (level("default"), Codec("pco", pco_encode, standalone.simple_decompress)),
    (level("fast"), Codec("blosc2-lz4", lz4_encode, partial(blosc2.decompress2, nthreads=1))),
]


def tile_shape(array: NDArray[Any], most_bytes: float) -> tuple[int, ...]:
    """The array's shape, with its longest axis halved until it fits."""
    shape = np.array(array.shape)
    cut = shape[:-1] if array.ndim > 1 and shape[-1] <= MOST_CHANNELS else shape
    while shape.prod() * array.itemsize > most_bytes:
        cut[cut.argmax()] -= cut.max() // 2
    return tuple(shape.tolist())


def tiles(array: NDArray[Any], most_bytes: float) -> list[NDArray[Any]]:
    shape = np.array(tile_shape(array, most_bytes))
    grid = -(-np.array(array.shape) // shape)
    numbers = range(0, grid.prod(), max(1, grid.prod() // TILES))[:TILES]
    starts = (np.unravel_index(number, grid) * shape for number in numbers)
    return [array[tuple(map(slice, start, start + shape))].copy() for start in starts]


def best_seconds(calls: Sequence[Callable[[], object]]) -> list[float]:
    """The calls take turns, so that a slow spell of the machine hits them alike."""
    best = [math.inf] * len(calls)
    for _ in range(TURNS):
        for number, call in enumerate(calls):
            for _ in range(2):
                start = time.perf_counter()
                call()
                best[number] = min(best[number], time.perf_counter() - start)
    return best


def call_each(call: Callable[[Any], object], items: list[Any]) -> None:
    for item in items:
        call(item)


def compare(pair: Sequence[Codec], parts: list[NDArray[Any]]) -> list[float]:
    """Both ratios, and our speeds of encoding and decoding over the peer's."""
    packed = [[codec.encode(part) for part in parts] for codec in pair]
    for codec, own in zip(pair, packed, strict=True):
        assert [bytes(codec.decode(each)) for each in own] == [part.tobytes() for part in parts]
    encode = best_seconds([partial(call_each, codec.encode, parts) for codec in pair])
    decoders = zip(pair, packed, strict=True)
    decode = best_seconds([partial(call_each, codec.decode, own) for codec, own in decoders])
    ratios = [sum(part.nbytes for part in parts) / sum(map(len, own)) for own in packed]
    return [*ratios, encode[1] / encode[0], decode[1] / decode[0]]


def compare_in_zarr(array: NDArray[Any]) -> list[float]:
    """As `compare`, for the whole array in a store in memory."""
    create = partial(
        zarr.create_array,
        shape=array.shape,
        dtype=array.dtype,
        chunks=tile_shape(array, SIZES["256K"]),
        compressors=None,
    )
    stores = [create({}, serializer=codec) for codec in (FloatpressCodec(), PCodec())]
    write = best_seconds([partial(store.__setitem__, ..., array) for store in stores])
    read = best_seconds([partial(store.__getitem__, ...) for store in stores])
    assert all(np.array_equal(store[...], array, equal_nan=True) for store in stores)
    ratios = [array.nbytes / store.nbytes_stored() for store in stores]
    return [*ratios, write[1] / write[0], read[1] / read[0]]


def print_row(label: str, pair: Sequence[Codec], rows: list[list[float]]) -> None:
    own, theirs, encode, decode = map(geometric_mean, zip(*rows, strict=True))
    cells = [label, pair[0].name, f"{own:.3f}", pair[1].name, f"{theirs:.3f}"]
    print("|", " | ".join([*cells, f"{encode:.2f}", f"{decode:.2f}"]), "|", flush=True)


def main() -> None:
    paths = sorted(Path(sys.argv[1]).glob("*/*.npy"))
    loaded = [(path.parent.name, np.load(path)) for path in paths]
    # The peers take only this order of bytes and axes.
    arrays = [entry for entry in loaded if entry[1].dtype.isnative and entry[1].flags.c_contiguous]
    print("| chunk | level | ratio | peer | its ratio | encode / peer | decode / peer |")
    print("| --- " * 7 + "|")
    for pair in PAIRS:
        for label, most_bytes in SIZES.items():
            rows = [(group, compare(pair, tiles(array, most_bytes))) for group, array in arrays]
            print_row(label, pair, [row for _, row in rows])
            for group in dict(arrays) if label == "whole" else ():
                print_row(f"whole, {group}", pair, [row for own, row in rows if own == group])
    print_row("256K in Zarr", PAIRS[0], [compare_in_zarr(array) for _, array in arrays])


if __name__ == "__main__":
    main()
