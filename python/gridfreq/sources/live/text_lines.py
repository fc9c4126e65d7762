"""Lines of text as they arrive, read as a table is."""

import re
import tempfile
import time
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from ...reports import Array
from ..formats.file import File
from ..formats.strays import Strays
from ..formats.text.rows import LONGEST_LINE
from ..formats.text.table import TextTable
from ..formats.time_column import ForwardTime
from ..recording import Recording
from ..timing.resampling import regrid

_FIRST_LINES, _FEWEST_LINES, _FIRST_SECONDS = 4000, 200, 2
_LONGEST_GAP = 60  # seconds that are filled; more is a garbled time, or a loss that arrival tells
_LONGEST_BRIDGE = 1 / 300  # seconds


class TextLines:
    """The first lines are read as a file, which settles the layout, the channels and the rate."""

    def __init__(
        self, owner: Recording, pieces: Iterator[bytes], sample_rate: float | None
    ) -> None:
        self._owner, self._head, began = owner, b"", None
        for piece in pieces:
            self._head += piece
            began, count = began or time.monotonic(), self._head.count(b"\n")
            is_enough = count >= _FEWEST_LINES and time.monotonic() - began > _FIRST_SECONDS
            if is_enough or count >= _FIRST_LINES or len(self._head) > LONGEST_LINE:
                break
        with tempfile.NamedTemporaryFile(prefix="gridfreq-") as copy:
            copy.write(self._head[: self._head.rfind(b"\n") + 1])
            copy.flush()
            self.table = TextTable(File(Path(copy.name), owner.name, sample_rate))

    def blocks(self, pieces: Iterator[bytes]) -> Iterator[Array]:
        """Evenly spaced samples, with NaN for rows that are missing."""
        table, strays = self.table, Strays("line")
        numbered = self._numbered(pieces, strays)
        if table.time_steps is None:
            return (block for _, block in numbered if len(block))
        step, unit = table.time_steps
        timed = (
            (rows[:, 0] * unit, rows[:, 1:])
            for rows in ForwardTime(table, step, strays, 4).mend(numbered)
        )
        if not table.is_irregular:
            return _filled(timed, table.sample_rate, step * unit)
        first = next(timed)
        skews = np.zeros(len(table.channels))
        return regrid(
            _without_long_gaps(chain([first], timed)),
            first[0][0],
            table.sample_rate,
            skews,
            _LONGEST_BRIDGE,
        )

    def _numbered(self, pieces: Iterator[bytes], strays: Strays) -> Iterator[tuple[Array, Array]]:
        table, (head, self._head) = self.table, (self._head, b"")
        first, rest, rows, skip = 1, b"", 0, table.first_line - 1 if head else 1  # or a cut one
        for piece in chain([head], pieces):
            *whole, rest = re.split(rb"\r?\n", rest[-LONGEST_LINE:] + piece)
            lines = [line.decode("utf-8", "replace") for line in whole]
            skipped = min(max(skip - first + 1, 0), len(lines))
            places, block = table.parse(
                first + skipped, lines[skipped:], table.numbers, strays, bool(table.time_steps)
            )
            first, rows = first + len(lines), rows + len(block)
            if strays.first:
                self._owner.warn(
                    "skipping stray lines; the first is line {}: {}".format(*strays.first)
                )
            strays.require_few(self._owner, rows, at_end=False)
            if rows > 100_000:  # a stream that turns bad must not live on a good past
                rows, strays.count = 0, 0
            yield places, block


def _without_long_gaps(timed: Iterable[tuple[Array, Array]]) -> Iterator[tuple[Array, Array]]:
    last, shift = None, 0.0
    for times, rows in timed:
        steps = np.diff(times, prepend=times[0] if last is None else last)
        shifts = shift + np.cumsum(np.where(steps > _LONGEST_GAP, steps - 0.1, 0))
        last, shift = times[-1], shifts[-1]
        yield times - shifts, rows


def _filled(timed: Iterable[tuple[Array, Array]], rate: float, tick: float) -> Iterator[Array]:
    last = None
    for times, rows in _without_long_gaps(timed):
        steps = np.diff(times, prepend=times[0] if last is None else last)
        # Stamps in milliseconds step by one or by two at 900 samples/s.
        is_exact = abs(tick * rate - 1) < 0.002
        is_gap = steps > (1.6 if is_exact else 2.4) * max(tick, 1 / rate)
        missing = np.where(is_gap, np.rint(steps * rate) - 1, 0)
        places = np.arange(len(rows)) + np.cumsum(missing.astype(int))
        block = np.full((places[-1] + 1, rows.shape[1]), np.nan)
        block[places], last = rows, times[-1]
        yield block
