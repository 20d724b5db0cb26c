from typing import IO, Any, Unpack, final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Buffer

from . import _options
from ._files import Input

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
