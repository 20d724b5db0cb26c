"""Writes the Zarr array that index.html draws: `python write_store.py waves.zarr`."""

import sys

import numpy as np
import zarr

from floatpress.zarr import FloatpressCodec

y, x = np.mgrid[:400, :600]
waves = np.cos(np.hypot(x - 200, y - 150) / 9) + np.cos(np.hypot(x - 420, y - 260) / 14)
zarr.create_array(
    sys.argv[1],
    data=waves.astype("float32"),
    chunks=(256, 256),
    serializer=FloatpressCodec(),
    compressors=None,
    overwrite=True,
)
