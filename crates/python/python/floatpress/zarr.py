"""The array-to-bytes codec "floatpress", for Zarr format 3."""

import asyncio
import math
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, cast

import numpy as np
from numpy.typing import NDArray
from zarr.abc.codec import ArrayBytesCodec

from ._codec import Settings, checked, fill_values
from ._errors import DamagedError, UnsupportedError, UsageError
from ._npy import bytes_of
from ._options import Codec, Fill, Level
from ._read import decompress

if TYPE_CHECKING:
    from zarr.abc.buffer import Buffer, NDBuffer
    from zarr.core.array_spec import ArraySpec
    from zarr.core.common import JSON

__all__ = ["FloatpressCodec"]

# Handing a chunk to a thread takes longer than decoding so many bytes does.
_LONGEST_DECODED_IN_PLACE = 256 << 10


@dataclass(frozen=True, kw_only=True)
class FloatpressCodec(ArrayBytesCodec):
    """A serializer that sees each chunk's shape. Use it with `compressors=None`.

    The arguments are those of `floatpress.Options`, and the array's own `fill_value` counts as a
    `fill`. A bound holds however often a chunk is rewritten, unless `write_once` promises that
    each is written whole and only once; smooth data then takes fewer bytes. Each chunk takes one
    thread.
    """

    is_fixed_size = False

    level: Level = "default"
    codec: Codec = "auto"
    abs_error: float | None = None
    rel_error: float | None = None
    rms_error: float | None = None
    fill: Fill = ()
    write_once: bool = False

    def __post_init__(self) -> None:
        # A codec must be hashable, and equal to the one that its metadata describes.
        object.__setattr__(self, "fill", self._settings.fill)

    @cached_property
    def _settings(self) -> Settings:
        return checked(*(getattr(self, name) for name in Settings._fields))

    @classmethod
    def from_dict(cls, data: "dict[str, JSON]") -> Self:
        """The codec that an array's metadata describes."""
        settings = cast("dict[str, Any]", data.get("configuration") or {})
        for key in settings.keys() - {field.name for field in fields(cls)}:
            raise UnsupportedError(f"the setting {key!r} is unknown to this version of floatpress")
        return cls(**settings)

    def to_dict(self) -> "dict[str, JSON]":
        """The codec's entry in an array's metadata."""
        return {"name": "floatpress", "configuration": cast("JSON", self._settings.configuration())}

    def evolve_from_array_spec(self, array_spec: "ArraySpec") -> Self:
        """Refuses a type that cannot be stored with these settings, as soon as it is known."""
        self._settings.compress(np.empty(0, array_spec.dtype.to_native_dtype()))
        return self

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: "ArraySpec") -> int:
        """Raises `NotImplementedError`, as Zarr asks of a codec whose output varies in size."""
        raise NotImplementedError

    def _encode_sync(self, chunk_data: "NDBuffer", chunk_spec: "ArraySpec") -> "Buffer":
        chunk = _as_declared(chunk_data.as_numpy_array(), chunk_spec)
        declared = _declared_fill(chunk_spec) if self._settings.is_lossy() else ()
        packed = self._settings.compress(chunk, declared)
        return chunk_spec.prototype.buffer.from_bytes(packed)

    def _decode_sync(self, chunk_data: "Buffer", chunk_spec: "ArraySpec") -> "NDBuffer":
        dtype, shape = _stored_type(chunk_spec), tuple(chunk_spec.shape)
        size = math.prod(shape) * dtype.itemsize
        chunk = decompress(chunk_data.as_numpy_array().data, threads=1, max_bytes=size)
        # A writer that does not know the type stores each item's bytes.
        is_raw = chunk.dtype == np.dtype(f"V{dtype.itemsize}") and chunk.flags.c_contiguous
        # Version 0.1.0 stored the chunk flat if a filter handed it over so.
        fits = chunk.shape in (shape, (math.prod(shape),))
        if not fits or not (is_raw or chunk.dtype == dtype):
            raise DamagedError(f"a chunk is {chunk.dtype} {chunk.shape}, not {dtype} {shape}")
        if is_raw:
            chunk = bytes_of(chunk).view(dtype)
        return chunk_spec.prototype.nd_buffer.from_numpy_array(chunk.reshape(shape))

    async def _encode_single(self, chunk_data: "NDBuffer", chunk_spec: "ArraySpec") -> "Buffer":
        return await asyncio.to_thread(self._encode_sync, chunk_data, chunk_spec)

    async def _decode_single(self, chunk_data: "Buffer", chunk_spec: "ArraySpec") -> "NDBuffer":
        size = math.prod(chunk_spec.shape) * _stored_type(chunk_spec).itemsize
        if size <= _LONGEST_DECODED_IN_PLACE and self.level != "max":
            return self._decode_sync(chunk_data, chunk_spec)
        return await asyncio.to_thread(self._decode_sync, chunk_data, chunk_spec)


def _stored_type(chunk_spec: "ArraySpec") -> np.dtype[Any]:
    dtype: np.dtype[Any] = chunk_spec.dtype.to_native_dtype()
    return dtype.newbyteorder("<")


def _declared_fill(chunk_spec: "ArraySpec") -> tuple[float, ...]:
    value = np.asarray(chunk_spec.fill_value)
    if value.dtype.kind == "c":
        return fill_values([value.real, value.imag])
    return fill_values(value) if np.can_cast(value.dtype, float) else ()


def _as_declared(chunk: NDArray[Any], chunk_spec: "ArraySpec") -> NDArray[Any]:
    """The chunk's bits, with the type and shape that a reader will ask for.

    A filter may hand over another type or shape than it declares. Like Zarr's own serializer,
    this converts no value.
    """
    dtype, shape = _stored_type(chunk_spec), tuple(chunk_spec.shape)
    chunk = np.asarray(chunk, chunk.dtype.newbyteorder("<"), order="C")
    if chunk.dtype == dtype and chunk.shape == shape:
        return chunk
    if chunk.nbytes != math.prod(shape) * dtype.itemsize:
        raise UsageError(
            f"a filter turned a chunk into {chunk.dtype} {chunk.shape} but declares "
            f"{dtype} {shape}, so it could not be read again"
        )
    return bytes_of(chunk).view(dtype).reshape(shape)
