"""Error-bounded compression beside SZ3 and SPERR, on one thread, as a Markdown table.

Usage: lossy.py [ARRAY.npy ...]. Without files it takes a generated turbulent volume of 100 MB.
It needs floatpress, imagecodecs and scipy.
"""

import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import imagecodecs
import numpy as np
from numpy.typing import NDArray
from scipy import fft

import floatpress

SHARES = (1e-2, 1e-3, 1e-4)
# A call is repeated for about so many seconds, and its quickest run counts.
PATIENCE = 0.1
# From here on a value is a fill value. The peers keep none, so they get the mean in its place.
HUGE = 1e19

Array = NDArray[Any]
Result = TypeVar("Result")
Coder = tuple[str, Callable[[], Any], Callable[[Any], Array]]


def turbulence(shape: tuple[int, int, int] = (96, 512, 512)) -> Array:
    """Noise with Kolmogorov's spectrum, and a viscous cutoff."""
    spectrum = fft.rfftn(np.random.default_rng(1).standard_normal(shape, dtype="f4"))
    z, y, x = np.ix_(fft.fftfreq(shape[0]), fft.fftfreq(shape[1]), fft.rfftfreq(shape[2]))
    squared = (z * z + y * y + x * x).astype("f4")
    spectrum *= np.exp(-50 * squared) / (squared + 1e-4) ** (11 / 12)
    return fft.irfftn(spectrum, shape).astype("f4")


def quickest(call: Callable[..., Result], *arguments: object) -> tuple[Result, float]:
    seconds: list[float] = []
    while sum(seconds) < PATIENCE:
        start = time.perf_counter()
        result = call(*arguments)
        seconds.append(time.perf_counter() - start)
    return result, min(seconds)


def coders(array: Array, filled: Array, bound: float) -> Iterator[Coder]:
    yield (
        "SZ3",
        lambda: imagecodecs.sz3_encode(filled, mode="abs", abs=bound),
        lambda packed: imagecodecs.sz3_decode(packed, shape=array.shape, dtype=array.dtype),
    )
    if array.ndim > 1:
        volume = filled.reshape(-1, *array.shape[-2:]) if array.ndim > 3 else filled
        yield (
            "SPERR",
            lambda: imagecodecs.sperr_encode(volume, bound, "pwe", numthreads=1),
            lambda packed: imagecodecs.sperr_decode(packed, numthreads=1),
        )
    for level in ("fast", "default"):
        yield (
            level,
            lambda level=level: floatpress.compress(array, abs_error=bound, level=level, threads=1),
            lambda packed: floatpress.decompress(packed, threads=1),
        )


def measure(name: str, array: Array) -> None:
    valid = np.abs(array) < HUGE
    filled = np.where(valid, array, array[valid].mean())
    for share in SHARES:
        bound = share * float(np.ptp(filled))
        for coder, encode, decode in coders(array, filled, bound):
            packed, encoding = quickest(encode)
            back, decoding = quickest(decode, packed)
            worst = np.abs(back.reshape(array.shape).astype("f8") - filled).max(
                where=valid, initial=0
            )
            speeds = (round(array.nbytes / 1e6 / seconds) for seconds in (encoding, decoding))
            row(name, share, coder, len(packed), *speeds, f"{worst / bound:.4f}")


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def main() -> None:
    row("Array", "Bound / range", "Coder", "Bytes", "Encode MB/s", "Decode MB/s", "Error / bound")
    row(*["---"] * 7)
    for path in map(Path, sys.argv[1:]):
        measure(path.stem, np.load(path))
    if len(sys.argv) == 1:
        measure("turbulence", turbulence())


if __name__ == "__main__":
    main()
