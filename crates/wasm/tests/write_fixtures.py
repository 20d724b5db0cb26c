"""Writes what the JavaScript tests read, each beside the values that Python reads from it."""

import json
import sys
from pathlib import Path

import ml_dtypes
import numcodecs
import numpy as np
import zarr

import floatpress
from floatpress.numcodecs import Floatpress
from floatpress.zarr import FloatpressCodec

folder = Path(sys.argv[1])
(folder / "arrays").mkdir(parents=True)
(folder / "stores").mkdir()
y, x = np.mgrid[:90, :130]
field = 60 + 50 * np.sin(x / 9) * np.cos(y / 7)
NUMBERS = [f"{kind}{bits}" for kind in ("int", "uint") for bits in (8, 16, 32, 64)]
NUMBERS += ["float32", "float64"]


def write_values(path, array):
    numbers = np.asarray(array, "float64").ravel().tolist()
    path.with_suffix(".json").write_text(json.dumps({"shape": array.shape, "values": numbers}))


def write_array(name, array, **options):
    packed = floatpress.compress(array, **options)
    (folder / "arrays" / f"{name}.fpress").write_bytes(packed)
    write_values(folder / "arrays" / name, floatpress.decompress(packed))


def write_store(name, data, zarr_format, settings=None, **arguments):
    if zarr_format == 3:
        arguments = {
            "serializer": FloatpressCodec(**settings or {}),
            "compressors": None,
        } | arguments
    else:
        arguments["compressors"] = Floatpress(**settings or {})
    path = folder / "stores" / f"{name}-v{zarr_format}.zarr"
    array = zarr.create_array(
        path,
        shape=data.shape,
        dtype=data.dtype,
        chunks=(40, 50),
        zarr_format=zarr_format,
        **arguments,
    )
    array[:] = data
    write_values(path, array[:])


for dtype in [*NUMBERS, "float16"]:
    write_array(dtype, field.astype(dtype))
write_array("bfloat16", field.astype(ml_dtypes.bfloat16))
write_array("float32-fortran", np.asfortranarray(field.reshape(9, 10, 130), "float32"))
write_array("int32-big-endian", field.astype(">i4"))
write_array("float64-tiles", field, chunk_shape=(32, 32))
write_array("float64-lossy", field, abs_error=0.01)
write_array("int16-scalar", np.array(7, "int16"))
write_array("float32-empty", np.empty((3, 0), "float32"))
halves = np.arange(1 << 16, dtype="uint16").view("float16")
write_array("float16-every-finite", halves[np.isfinite(halves)])

for zarr_format in (2, 3):
    for dtype in NUMBERS:
        write_store(dtype, field.astype(dtype), zarr_format)
    write_store("bool", field > 60, zarr_format)
    write_store("lossy", field, zarr_format, {"abs_error": 0.01})
    write_store("max", field.astype("float32"), zarr_format, {"level": "max"})
write_store("sharded", field, 3, shards=(80, 100))
write_store("transposed", field, 3, filters=[zarr.codecs.TransposeCodec(order=(1, 0))])
write_store("checksummed", field, 3, compressors=[zarr.codecs.Crc32cCodec()])
write_store("fortran", field, 2, order="F")
write_store("big-endian", field.astype(">f4"), 2)
write_store("shuffled", field, 2, filters=[numcodecs.Shuffle(8)])
write_store("delta", field.astype("int32"), 2, filters=[numcodecs.Delta("int32")])
