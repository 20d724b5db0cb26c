"""A line on the terminal that says how far the work is."""

import sys
import time

_SECONDS_BETWEEN_DRAWS = 0.1
_BAR_CELLS = 30
_CLEAR_LINE = "\r\x1b[K"


class Progress:
    """Draws on standard error, if it is to be shown at all."""

    def __init__(self, is_shown: bool) -> None:
        self._is_shown, self._is_drawn = is_shown, False
        self.start("", 0)

    def start(self, task: str, total_bytes: int) -> None:
        self._task, self._total, self._done, self._due = task, total_bytes, 0, 0.0

    def advance(self, count: int) -> None:
        self._done += count
        if self._is_shown and time.monotonic() >= self._due:
            self._due, self._is_drawn = time.monotonic() + _SECONDS_BETWEEN_DRAWS, True
            share = min(self._done / max(self._total, 1), 1)
            bar = ("#" * int(share * _BAR_CELLS)).ljust(_BAR_CELLS, "-")
            line = f"{self._task} [{bar}] {share:4.0%} of {self._total / 1e6:,.1f} MB"
            print(_CLEAR_LINE + line, end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._is_drawn:
            print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)
