"""Writes .npy files of the floats on which CPUs differ, and prints their paths.

special_values.py FOLDER

Each holds a smooth field, so that float predictors are chosen. NaNs of every kind, infinities,
denormals and values that overflow an integer are strewn over it.
"""

import math
import random
import struct
import sys
from pathlib import Path

ROWS, COLUMNS = 120, 250
SPECIAL_SHARE = 0.01


def special_bits(bits: int, fraction_bits: int) -> list[int]:
    infinity = (1 << bits - 1) - (1 << fraction_bits)
    quiet = 1 << fraction_bits - 1
    magnitudes = [0, 1, quiet, infinity - 1, infinity, infinity + 1, infinity + quiet]
    magnitudes += [infinity + quiet + 5, infinity // 4 * 3]
    return [sign | magnitude for sign in (0, 1 << bits - 1) for magnitude in magnitudes]


def write(folder: Path, code: str, fraction_bits: int) -> Path:
    size, chance = struct.calcsize(code), random.Random(1)
    specials = [bits.to_bytes(size, "little") for bits in special_bits(8 * size, fraction_bits)]
    header = str({"descr": f"<f{size}", "fortran_order": False, "shape": (ROWS, COLUMNS)})
    data = bytearray(b"\x93NUMPY\x01\x00\x76\x00" + header.encode().ljust(0x75) + b"\n")
    for y in range(ROWS):
        for x in range(COLUMNS):
            smooth = struct.pack(f"<{code}", 300 * math.sin(x / 19) * math.cos(y / 23))
            data += chance.choice(specials) if chance.random() < SPECIAL_SHARE else smooth
    path = folder / f"special-f{8 * size}.npy"
    path.write_bytes(data)
    return path


if __name__ == "__main__":
    for code, fraction_bits in (("e", 10), ("f", 23), ("d", 52)):
        print(write(Path(sys.argv[1]), code, fraction_bits))
