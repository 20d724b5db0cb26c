"""Sizes and speeds of HDF5 files under our filter, gzip and every lossless filter of hdf5plugin.

    python crates/python/benches/hdf5_filters.py CORPUS FOLDER

Files lie in memory, and are written and read whole through h5py on one thread. Every read is
checked. Figures are geometric means over the arrays; speeds are relative to gzip with shuffle.
The peers' strongest settings take minutes to write, so their files are kept in FOLDER for the next
run, and only their reading is timed.
"""

import argparse
import math
import os
import time
from collections import namedtuple
from pathlib import Path
from statistics import geometric_mean

os.environ["OMP_NUM_THREADS"] = "1"

import h5py
import hdf5plugin as peers
import numpy as np

from floatpress.hdf5 import Floatpress

BASE = "gzip 4, shuffle"
OURS = "floatpress default"
READS = 3
LARGE_CHUNK_BYTES = 1 << 20


def blosc(kind, name, level):
    key = "shuffle" if kind is peers.Blosc else "filters"
    return [kind(name, level, **{key: shuffle}) for shuffle in (kind.SHUFFLE, kind.BITSHUFFLE)]


def shuffled_or_not(settings):
    return [settings, {**settings, "shuffle": True}]


# Where a row has several settings, each array gets the one that makes it smallest.
ROWS = {
    "floatpress fast": [Floatpress("fast")],
    OURS: [Floatpress()],
    "floatpress max": [Floatpress("max")],
    BASE: [{"compression": "gzip", "shuffle": True}],
    "gzip 9, shuffle": [{"compression": "gzip", "compression_opts": 9, "shuffle": True}],
    "LZ4": shuffled_or_not(peers.LZ4()),
    "Zstd 3": shuffled_or_not(peers.Zstd(3)),
    "Zstd 19": shuffled_or_not(peers.Zstd(19)),
    "BZip2": shuffled_or_not(peers.BZip2()),
    "Bitshuffle, lz4": [peers.Bitshuffle(cname="lz4")],
    "Bitshuffle, zstd 9": [peers.Bitshuffle(cname="zstd", clevel=9)],
    "Blosc, lz4": blosc(peers.Blosc, "lz4", 5),
    "Blosc, zstd 5": blosc(peers.Blosc, "zstd", 5),
    "Blosc2, zstd 9": blosc(peers.Blosc2, "zstd", 9),
    "ZFP, reversible": [peers.Zfp(reversible=True)],
    "FCIDECOMP (JPEG-LS)": [peers.FciDecomp()],
    "HTJ2K": [peers.Htj2k()],
}


def large_chunks(array):
    """Halves the longest axis until a chunk has about 1 MiB."""
    shape = list(array.shape)
    while math.prod(shape) * array.itemsize > LARGE_CHUNK_BYTES * 2**0.5:
        shape[np.argmax(shape)] = math.ceil(max(shape) / 2)
    return tuple(shape)


CHUNKS = {"h5py": lambda _: True, "large": large_chunks}
Result = namedtuple("Result", "ratio reading writing")


def write(array, chunks, settings):
    """The file's bytes and the seconds that it took; nothing if the filter cannot serve."""
    with h5py.File.in_memory() as file:
        start = time.perf_counter()
        try:
            dataset = file.create_dataset("a", data=array, chunks=chunks, **settings)
        except (OSError, ValueError):
            return None
        file.flush()
        seconds = time.perf_counter() - start
        # HDF5 stores a chunk as it is if an optional filter declines it.
        masks = []
        dataset.id.chunk_iter(lambda chunk: masks.append(chunk.filter_mask))
        return None if all(masks) else (file.id.get_file_image(), seconds)


def read(image, array):
    """The seconds of the fastest read; nothing if the array comes back changed."""
    best, back = math.inf, np.empty_like(array)
    for _ in range(READS):
        with h5py.File.in_memory(image) as file:
            dataset, start = file["a"], time.perf_counter()
            dataset.read_direct(back)
            best = min(best, time.perf_counter() - start)
    return best if back.tobytes() == array.tobytes() else None


def measure(name, array, chunks, kept):
    is_timed = name == BASE or name.startswith("floatpress")
    if is_timed or not kept.exists():
        files = filter(None, (write(array, chunks, settings) for settings in ROWS[name]))
        image, writing = min(files, key=lambda file: len(file[0]), default=(b"", None))
        kept.write_bytes(image)
    image = kept.read_bytes()
    if reading := image and read(image, array):
        return Result(array.nbytes / len(image), reading, writing if is_timed else None)
    assert not is_timed, f"{name} failed on {kept.name}"
    return None


def print_row(name, results):
    row, base = results[name], results[BASE]
    figures = [
        [row[array].ratio for array in row],
        [results[OURS][array].ratio for array in row],
        [base[array].reading / row[array].reading for array in row],
        [base[array].writing / row[array].writing for array in row if row[array].writing],
    ]
    cells = [f"{geometric_mean(each):.2f}" if each else "" for each in figures]
    print(f"| {name} | {len(row)} | {' | '.join(cells)} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("corpus", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--chunks", choices=CHUNKS, action="append", help="default: both")
    arguments = parser.parse_args()
    arguments.folder.mkdir(exist_ok=True)
    # The corpus keeps its samples of file formats in a folder of this name.
    paths = [path for path in arguments.corpus.rglob("*.npy") if path.parent.name != "files"]
    for chunks in arguments.chunks or CHUNKS:
        results = {name: {} for name in ROWS}
        for path in sorted(paths):
            array = np.load(path)
            for name in ROWS:
                kept = arguments.folder / f"{path.stem} {chunks} {name}.h5"
                if result := measure(name, array, CHUNKS[chunks](array), kept):
                    results[name][path] = result
        print(f"\n| Filter, with {chunks} chunks | Arrays | Ratio | Ours on those | Read | Write |")
        print("| --- " * 6 + "|")
        for name in ROWS:
            print_row(name, results)


if __name__ == "__main__":
    main()
