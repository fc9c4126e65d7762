"""Columns of samples, whatever holds them, and their time."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...reports import Array, Instant
from ..chunks import Chunk
from ..recording import CHUNK_VALUES, MAX_CHANNELS, Channel, pick
from ..timing.timed import TimedRecording
from ..timing.timeline import Timeline, TimelineError
from .strays import Strays
from .text.cells import DAY
from .time_column import Column, ForwardTime, time_columns
from .units import SECONDS_IN

_SLOWEST = 200  # samples/s; a time column that gives less is not in seconds
_OVER_RANGE = 9e37  # instruments write 9.9E37 for infinity
_LATEST_UNIX = 2.9e9  # more is LabVIEW's count from 1904, in an unknown zone
_EDGE_RATE = 100_000  # samples/s that a list of edges is given


class Table(TimedRecording):
    """Time comes from the user's rate, else from a time column, else from the file's own rate."""

    place = "row"

    def numbered_rows(
        self, numbers: Sequence[int], strays: Strays, is_timed: bool
    ) -> Iterator[tuple[Array, Array]]:
        """Blocks of these columns, each after its rows' places in the file."""
        raise NotImplementedError

    def count_rows(self) -> int:
        count = 0
        for block in self.rows([0]):
            count += len(block)
            self.gaps += int(np.count_nonzero(np.diff(np.isnan(block[:, 0]).astype(int)) > 0))
        return count

    def arrange(
        self, columns: Sequence[Column], own_rate: float | None, given_rate: float | None
    ) -> None:
        self.require_within("the number of columns", len(columns), 1, MAX_CHANNELS)
        time, self._samples = time_columns(columns)
        if not self._samples:
            raise self.error("holds a time column but no column of samples")
        self.channels = [Channel(c.number, c.name or str(c.number), c.unit) for c in self._samples]
        self._scale, self._zero, self._lists_edges = 1.0, 0.0, False
        self._time = None if given_rate else self._usable(time, own_rate)
        if self._time is not None:
            self._use_time_column(self._time, own_rate)
        elif rate := given_rate or own_rate:
            self.details["time from"] = "--sample-rate" if given_rate else "the header"
            count = self.count_rows()
            gaps = self.gaps
            self.use_timeline(Timeline.uniform(rate, count))
            self.gaps = gaps
            if not given_rate:
                self.doubt_if_rounded(1 / rate)
        else:
            raise self.error("has no time column and states no rate; give --sample-rate")

    @property
    def numbers(self) -> list[int]:
        """Of the time column, if it is used, and the columns of samples."""
        return [column.number for column in (self._time, *self._samples) if column]

    @property
    def time_steps(self) -> tuple[float, float] | None:
        """The time column's usual step in its own unit, and the seconds in that unit."""
        return (self._time.usual_step, self._scale) if self._time else None

    def rows(self, columns: Sequence[int]) -> Iterator[Array]:
        places = [column + (self._time is not None) for column in columns]
        for block in self._blocks():
            block = pick(block, places)
            is_over = np.abs(block) > np.float64(_OVER_RANGE)
            yield np.where(is_over, np.copysign(np.inf, block), block) if is_over.any() else block

    def stamps(self) -> Iterator[Array]:
        return ((block[:, 0] - self._zero) * self._scale for block in self._blocks())

    def clipped(self, rows: Array, columns: Sequence[int]) -> Array | None:
        return np.isinf(rows).any(axis=1)

    def chunks(self, columns: Sequence[int]) -> Iterator[Chunk]:
        return self._held_levels(columns) if self._lists_edges else super().chunks(columns)

    def _blocks(self) -> Iterator[Array]:
        """All columns each time, so that the same rows are skipped whichever are wanted."""
        strays, count, time = Strays(self.place), 0, self._time
        numbered = self.numbered_rows(self.numbers, strays, time is not None)
        for block in (
            ForwardTime(self, time.usual_step, strays).mend(numbered)
            if time
            else (block for _, block in numbered)
        ):
            count += len(block)
            strays.require_few(self, count, at_end=False)
            if len(block):
                yield block
        strays.require_few(self, count, at_end=True)
        strays.report(self)

    def _usable(self, time: Column | None, own_rate: float | None) -> Column | None:
        if time is None:
            return None
        if time.share_of(-1) > time.share_of(1):
            problem = "runs backwards; sort the rows, or"
        elif not time.usual_step:
            problem = "does not advance;"
        elif time.counts_rows and not (time.is_clock or time.unit.lower() in SECONDS_IN):
            problem = "steps by 1, so it may count samples; name its unit, as in 'time (ms)', or"
        else:
            return time
        if own_rate is None or "sort" in problem:
            raise self.error(f"the time column {problem} give --sample-rate")
        return None

    def _use_time_column(self, time: Column, own_rate: float | None) -> None:
        self.details["time from"] = f"column {time.name or time.number}"
        first = next(self.stamps(), np.empty(0))
        if len(first) < 2:
            raise self.error("there are fewer than two samples")
        self._zero, steps = float(first[0]), np.diff(first)
        unit = 1 if time.is_clock else SECONDS_IN.get(time.unit.lower())
        if self._are_edges(time, unit or 1):
            self._scale = unit or 1
            return self._use_edges()
        self._refuse_interleaved(time)
        is_gap = steps > 20 * max(time.usual_step, np.quantile(steps, 0.9))
        self._scale = unit or self._guess_unit(float(steps[~is_gap].mean()), own_rate)
        if not time.is_clock and self._scale <= 1 and 1e9 < self._zero * self._scale < _LATEST_UNIX:
            self.start = Instant(0, 0).plus(self._zero * self._scale)
        try:
            # A device's counter steps as it does, where a program may have rounded its step.
            self.use_stamps(
                own_rate, is_counted=self._scale < 1 and self._zero > 0 and not (first % 1).any()
            )
        except TimelineError as error:
            raise self.error(f"{error}; mend the time column, or give --sample-rate") from None

    def _refuse_interleaved(self, time: Column) -> None:
        """Rows of time, channel and value: then a value is nearer to the one some rows before."""
        count = round(1 / max(time.share_of(1), 0.1))
        for column in self._samples if 2 <= count <= 8 and len(time.head) > 50 else ():
            values = np.nan_to_num(column.head, posinf=0, neginf=0)
            if (
                np.abs(values[count:] - values[:-count]).mean()
                < 0.7 * np.abs(np.diff(values)).mean()
            ):
                raise self.error(
                    f"its rows take turns between {count} channels; give each channel a column"
                )

    def _guess_unit(self, step: float, own_rate: float | None) -> float:
        if not step > 0:
            raise self.error("the time column does not advance; give --sample-rate")
        units = (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns"), (DAY, "days")
        for unit, _ in ((1, "s"), *units):
            if own_rate and abs(step * unit * own_rate - 1) < 0.1:
                return unit
        may_be_seconds = 1 / step >= _SLOWEST
        if may_be_seconds and self.distance_from_mains(1 / step) < 5:
            return 1
        for unit, name in units:
            if self.distance_from_mains(1 / (step * unit)) < 0.8:
                self.warn(f"the time column names no unit; it is in {name}, to judge by the signal")
                return unit
        if may_be_seconds:
            return 1
        raise self.error(
            f"the time column steps by {step:.6g} and names no unit; put one in its header, as in "
            "'time (ms)', or give --sample-rate"
        )

    def _are_edges(self, time: Column, unit: float) -> bool:
        """A logic analyser writes a row only where a level changes."""
        levels = np.column_stack([column.head[: len(time.head)] for column in self._samples])
        is_sparse = 1e-3 < np.ptp(time.head) * unit / len(time.head) < 0.1
        return bool(
            is_sparse
            and np.isin(levels, (0, 1)).all()
            and np.diff(levels, axis=0).any(axis=1).mean() > 0.8
        )

    def _use_edges(self) -> None:
        self._lists_edges, self.sample_rate = True, _EDGE_RATE
        seconds = max(stamps[-1] for stamps in self.stamps())
        self.require_within("the length in seconds", seconds, 0, 1e6)
        self.length = math.floor(seconds * _EDGE_RATE)
        self.details["sampling"] = "a row for each edge"
        # The edges' own resolution is that of the analyser, which may be coarser.
        self.edge_step = self._finest_tick()

    def _held_levels(self, columns: Sequence[int]) -> Iterator[Chunk]:
        done, last = 0, np.zeros((1, len(columns)), np.float32)
        for times, rows in zip(self.stamps(), self.rows(columns), strict=True):
            levels, stop = np.r_[last, rows], math.floor(times[-1] * _EDGE_RATE)
            for first in range(done, stop, CHUNK_VALUES):
                wanted = np.arange(first, min(first + CHUNK_VALUES, stop)) / _EDGE_RATE
                yield Chunk(levels[np.searchsorted(times, wanted, "right")])
            done, last = stop, rows[-1:]

    def bandwidth(self, start: float, stop: float) -> float:
        return math.inf if self._lists_edges else super().bandwidth(start, stop)

    def _finest_tick(self) -> float:
        steps = np.rint(np.diff(next(self.stamps())) * 1e9).astype(np.int64)
        tick = int(np.gcd.reduce(steps))
        if tick >= steps.max():  # all are alike, so only their digits tell
            tick = math.gcd(tick, 10**9)
        return max(tick * 1e-9, 1 / _EDGE_RATE)
