"""Which column of a table is time, and a time that goes forward through wraps and resets."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...reports import Array
from ..nominal import strongest_tone
from ..recording import Recording
from .strays import Strays
from .units import SECONDS_IN

_TIME_NAME = re.compile(
    r"(?<![a-z])(time|timestamp|zeit|temps|tiempo|tempo|seconds?|время|时间|時間|시간)|^t(?![a-z0-9])",
    re.I,
)
_WRAPS = np.array([2**16, 2**24, 2**30, 2**31, 2**32, 60, 3600, 86400, 1e3, 1e6])
_MOST_ASTRAY = 2  # rows in a row whose time may be garbled
_LEAST_BLOCK = 2000  # rows, since coarse stamps are judged a block at a time
_RESET_GAP = 100  # steps


class Column(NamedTuple):
    number: int
    name: str
    unit: str
    head: Array  #: its first values
    is_clock: bool = False

    @property
    def steps(self) -> Array:
        return np.diff(self.head[np.isfinite(self.head)])

    @property
    def is_called_time(self) -> bool:
        return bool(
            self.is_clock or _TIME_NAME.search(self.name) or self.unit.lower() in SECONDS_IN
        )

    @property
    def counts_rows(self) -> bool:
        return len(self.steps) > 0 and np.mean(self.steps == 1) > 0.9

    @property
    def usual_step(self) -> float:
        rises = self.steps[self.steps > 0]
        return float(np.median(rises)) if len(rises) else 0

    def share_of(self, sign: int) -> float:
        """Of the steps, those that rise, stand or fall."""
        return np.count_nonzero(np.sign(self.steps) == sign) / max(len(self.steps), 1)


def _is_straight(column: Column) -> bool:
    values = column.head[np.isfinite(column.head)]
    line = np.linspace(values[0], values[-1], len(values))
    return bool(np.abs(values - line).max() < 2 * column.usual_step)


def _swings(column: Column) -> bool:
    return strongest_tone(column.head, 1, 1.5 / max(len(column.head), 1), 0.2)[1] > 0.1


def time_columns(columns: Sequence[Column]) -> tuple[Column | None, list[Column]]:
    """The time column, if any, and those of samples. A name counts only if the values agree."""
    times, counters = [], []
    for index, column in enumerate(columns):
        rises, falls = column.share_of(1), column.share_of(-1)
        goes_one_way = min(rises, falls) <= 0.2 * max(rises, falls) + 2 / max(len(column.head), 1)
        if column.is_clock or (column.is_called_time and goes_one_way and len(columns) > 1):
            times.append(column)
        elif column.counts_rows and len(columns) > 1:
            counters.append(column)
        elif falls < 0.05 and rises > 0.2 and len(columns) > 1:
            # A slow wave sampled fast also rises for a while.
            is_first = index == len(times) + len(counters)
            if (is_first and not times) or _is_straight(column) or any(map(_swings, columns[:8])):
                times.append(column)
    # A serial monitor's clock, or a date, is coarser than the device's own time.
    best = max(
        times,
        key=lambda c: (round(c.share_of(1), 1), c.is_called_time and not c.is_clock, c.is_clock),
        default=None,
    )
    taken = {column.number for column in (*times, *counters)}
    return best, [column for column in columns if column.number not in taken]


class ForwardTime:
    """One pass over blocks of rows, each after the rows' places. Their first column is time."""

    def __init__(
        self, owner: Recording, usual_step: float, strays: Strays, least_block: int = _LEAST_BLOCK
    ) -> None:
        self._owner, self._step, self._strays = owner, usual_step, strays
        self._offset, self._rows, self._backward = 0.0, 0, 0
        self._resets: list[int] = []
        self._has_ended, self._least_block = False, least_block

    def mend(self, blocks: Iterable[tuple[Array, Array]]) -> Iterator[Array]:
        held = np.empty((0, 0))  # with the places in a last column
        for places, block in blocks:
            rows = np.c_[block, places]
            rows[:, 0] += self._offset
            self._rows += len(rows)
            rows = self._timed(rows)
            rows = np.r_[held, rows] if len(held) else self._without_cut_start(rows)
            rows = self._forward(rows, len(rows) - _MOST_ASTRAY - 1)
            held = rows
            if self._has_ended:
                break
            if len(held) > 5 * self._least_block:
                yield held[: -self._least_block, :-1]
                held = held[-self._least_block :]
        if len(held):
            yield self._forward(held, len(held))[:, :-1]
        if self._resets:
            more = f", and at {len(self._resets) - 1} more" * (len(self._resets) > 1)
            self._owner.warn(
                f"time starts again at {self._strays.place} {self._resets[0]}{more}; what "
                "follows is counted on after a gap"
            )

    def _drop(self, rows: Array, which: Array, cause: str) -> Array:
        for place in rows[which, -1]:
            self._strays.add(int(place), cause)
        return np.delete(rows, which, axis=0) if len(which) else rows

    def _timed(self, rows: Array) -> Array:
        return self._drop(rows, np.flatnonzero(~np.isfinite(rows[:, 0])), "it has no time")

    def _without_cut_start(self, rows: Array) -> Array:
        steps = np.diff(rows[:20, 0])
        is_cut = len(steps) > 2 and steps[0] > 50 * max(self._step, steps[1:].max())
        return self._drop(rows, np.arange(int(is_cut)), "its time is far from the next")

    def _forward(self, rows: Array, decided: int) -> Array:
        """Mends the steps back before row `decided`; later ones wait for what follows them."""
        raw, astray = rows[:, 0], []
        shifts, settled = np.zeros(len(rows)), 0
        for after in np.flatnonzero(np.diff(raw[:decided]) < -3 * self._step) + 1:
            self._backward += 1
            if self._backward > 10 + 0.1 * self._rows:
                raise self._backwards(rows[after])
            if after < settled:
                continue
            if odd := _astray(raw, after):
                astray += odd
                settled = odd[-1] + 2
            elif self._begins_another_run(*rows[after - 1 : after + 1, -1]):
                rows, shifts = rows[:after], shifts[:after]
                break
            else:
                shifts[after] = self._shift(raw[after - 1] - raw[after], rows[after])
        rows[:, 0] += np.cumsum(shifts)
        self._offset += shifts.sum()
        return self._drop(rows, np.unique(np.array(astray, int)), "its time is out of order")

    def _begins_another_run(self, before: float, after: float) -> bool:
        if any(before < place < after for place in self._strays.run_headings):
            self._has_ended = True
            self._owner.warn(
                f"holds more runs, from {self._strays.place} {after:.0f} on; using the first"
            )
        return self._has_ended

    def _shift(self, fall: float, row: Array) -> float:
        # A long counter may wrap in a pause.
        slack = np.maximum(3 * self._step, 1e-3 * _WRAPS * (_WRAPS > 1e6))
        wraps = _WRAPS[(fall < _WRAPS) & (fall + slack >= _WRAPS)]
        if len(wraps):
            return float(wraps[0])
        if self._owner.start:  # the time of day after it would be wrong
            raise self._backwards(row)
        self._resets.append(int(row[-1]))
        return fall + _RESET_GAP * self._step

    def _backwards(self, row: Array) -> Exception:
        return self._owner.error(
            f"time runs backwards at {self._strays.place} {row[-1]:.0f}; mend the time "
            "column, or give --sample-rate"
        )


def _astray(times: Array, after: int) -> list[int]:
    """The few rows on one side of a step back without which time goes on as before."""
    best: tuple[float, list[int]] = np.inf, []
    for count in range(1, _MOST_ASTRAY + 1):
        for first in (after, after - count):
            if first == 0:
                best = min(best, (1e300, list(range(count))))
            elif first > 0 and first + count == len(times):
                best = min(best, (1e300, list(range(first, len(times)))))
            elif first > 0 and first + count < len(times):
                across = times[first + count] - times[first - 1]
                if across >= 0:
                    best = min(best, (across, list(range(first, first + count))))
    return best[1]
