"""The keyword arguments of compression."""

from collections.abc import Sequence
from typing import Literal, TypedDict

Level = Literal["fast", "default", "max"]
Codec = Literal["auto", "native", "lz4", "zstd", "bwt", "wavelet", "store"]
Fill = float | Sequence[float] | None


class Options(TypedDict, total=False):
    """What `compress` and `save` take. `None` means the default.

    Nothing is lost unless one of `abs_error`, `rel_error`, `rms_error`, `range_error`, `map` and
    `lambda_` is given.

    Attributes:
        level: How much time to spend for a smaller result.
        codec: The family of pipelines; "auto" chooses for each chunk.
        filter: The byte filter before lz4 or zstd, in place of the one that suits best.
        zstd_level: The level of zstd, in place of the one that `level` sets.
        time_price: The bytes that one cycle of decoding is worth, in place of the level's price.
        chunk_shape: Tiles to cut the array into, in place of chunks of at most 4 MiB.
        threads: The number of threads, by default one for each core. It never changes the output.
        abs_error: No number changes by more than this.
        rel_error: No float changes by more than this times its magnitude.
        rms_error: The root mean square of the errors is at most this.
        range_error: No number changes by more than this times the range of the valid values.
        map: A lossy float map, such as "f16" or "unorm:12".
        lambda_: The distortion that one saved bit may add.
        distortion: How `lambda_` measures distortion.
        fill: One or more values that mean "missing". They stay exact, and no other becomes one.
        keep: One or more values that stay exact, though others may become one.
        stable: Whether a bound must still hold after the result is decoded and compressed again.
    """

    level: Level | None
    codec: Codec | None
    filter: str | None
    zstd_level: int | None
    time_price: float | None
    chunk_shape: Sequence[int] | None
    threads: int | None
    abs_error: float | None
    rel_error: float | None
    rms_error: float | None
    range_error: float | None
    map: str | None
    lambda_: float | None
    distortion: Literal["squared", "absolute", "perceptual"] | None
    fill: Fill
    keep: Fill
    stable: bool | None
