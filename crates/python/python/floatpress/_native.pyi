from collections.abc import Callable, Iterable, Sequence
from typing import IO, Any, Unpack, final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Buffer

from . import _options
from ._files import Input
from .hdf5._conventions import Attributes, Variable

__version__: str

@final
class Options:
    def __new__(cls, **options: Unpack[_options.Options]) -> Options: ...
    def padded(self) -> Options: ...

def encode(
    header: bytes,
    keep_header: bool,
    type_name: str | None,
    data: NDArray[np.uint8],
    options: Options,
    file: IO[bytes] | None,
) -> bytes: ...
def compress_numbers(array: NDArray[Any], options: Options) -> bytes | None: ...
def decompress_numbers(
    data: Buffer, threads: int | None, max_bytes: float | None
) -> NDArray[Any] | None: ...

@final
class Section:
    name: str
    plain_bytes: bool
    shape: list[int]
    chunk_shape: list[int]
    element_size: int
    big_endian: bool
    type_name: str
    loss: str | None
    npy_header: bytes

def checksums(source: Buffer | Input, section: int) -> bytes: ...

@final
class Archive:
    def __new__(cls, source: Buffer | Input, threads: int | None) -> Archive: ...
    def sections(self) -> list[Section]: ...
    def read_into(
        self, section: int, start: list[int], shape: list[int], out: NDArray[np.uint8]
    ) -> None: ...

@final
class Bounds:
    def __new__(
        cls,
        level: str,
        bounds: Sequence[tuple[str, str | None, float]],
        exact: Sequence[str],
        fills: Sequence[float],
    ) -> Bounds: ...

@final
class Plan:
    def __new__(
        cls,
        bounds: Bounds,
        variables: Sequence[Variable],
        of_file: Attributes,
        blocks: Callable[[int], Iterable[NDArray[np.uint8]]],
    ) -> Plan: ...
    def loses(self, number: int) -> bool: ...
    def encode(
        self, number: int, chunk: NDArray[np.uint8], shape: Sequence[int], big_endian: bool
    ) -> bytes: ...
    def set_packed_bytes(self, number: int, bytes: int) -> None: ...
    def table(self) -> str: ...
