"""Times one call for each chunk beside the wheels of pco and Blosc2, and then through Zarr.

Usage: chunks.py SET..., each a folder that holds .npy files in a folder for each group. Install a
release build of the package first, and pcodec, blosc2 and zarr.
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
# A call that takes so many seconds outlasts the machine's slow spells, and is not repeated.
LONG_CALL = 0.25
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
    return standalone.simple_compress(tile.ravel(), ChunkConfig(enable_8_bit=True))


def lz4_encode(tile: NDArray[Any]) -> bytes:
    return blosc2.compress2(
        tile, codec=blosc2.Codec.LZ4, clevel=5, typesize=tile.itemsize, nthreads=1
    )


PCO = Codec("pco", pco_encode, standalone.simple_decompress)
BLOSC2 = Codec("blosc2-lz4", lz4_encode, partial(blosc2.decompress2, nthreads=1))
ROWS = [
    *((level("default"), PCO, size) for size in SIZES),
    *((level("fast"), BLOSC2, size) for size in SIZES),
    (level("max"), PCO, "whole"),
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
                if LONG_CALL < best[number] < math.inf:
                    break
                start = time.perf_counter()
                call()
                best[number] = min(best[number], time.perf_counter() - start)
    return best


def call_each(call: Callable[[Any], object], items: list[Any]) -> None:
    for item in items:
        call(item)


def compare(pair: Sequence[Codec], parts: list[NDArray[Any]]) -> list[float]:
    """Both ratios, and our speeds of encoding and decoding over the peer's."""
    packed: list[list[Any]] = [[] for _ in pair]

    def pack(number: int) -> None:
        packed[number] = [pair[number].encode(part) for part in parts]

    encode = best_seconds([partial(pack, number) for number in range(len(pair))])
    for codec, own in zip(pair, packed, strict=True):
        assert [bytes(codec.decode(each)) for each in own] == [part.tobytes() for part in parts]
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
    wins = sum(row[0] > row[1] and min(row[2:]) > 1 for row in rows)
    cells = [label, pair[0].name, f"{own:.3f}", pair[1].name, f"{theirs:.3f}"]
    cells += [f"{encode:.2f}", f"{decode:.2f}", f"{wins} of {len(rows)}"]
    print("|", " | ".join(cells), "|", flush=True)


def load(folder: Path) -> list[NDArray[Any]]:
    """The arrays that the peers take: plain numbers, in this machine's order of bytes and axes."""
    arrays = [np.load(path) for path in sorted(folder.glob("*/*.npy"))]
    arrays = [array.view("i8") if array.dtype.kind in "mM" else array for array in arrays]
    plain = (array for array in arrays if array.dtype.kind in "iuf" and array.dtype.isnative)
    return [array for array in plain if array.flags.c_contiguous]


def main() -> None:
    sets = {folder.name: load(folder) for folder in map(Path, sys.argv[1:])}
    print("| chunk | level | ratio | peer | its ratio | encode / peer | decode / peer | wins |")
    print("| --- " * 8 + "|")
    for own, peer, size in ROWS:
        pair = (own, peer)
        rows = {
            name: [compare(pair, tiles(array, SIZES[size])) for array in arrays]
            for name, arrays in sets.items()
        }
        print_row(size, pair, [row for each in rows.values() for row in each])
        for name in sets if size == "whole" and len(sets) > 1 else ():
            print_row(f"whole, {name}", pair, rows[name])
    # numcodecs' PCodec takes no 8-bit numbers.
    wide = [array for arrays in sets.values() for array in arrays if array.itemsize > 1]
    print_row("256K in Zarr", ROWS[0][:2], [compare_in_zarr(array) for array in wide])


if __name__ == "__main__":
    main()
