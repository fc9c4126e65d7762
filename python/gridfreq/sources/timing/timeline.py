"""When each row of a file was sampled, as a few straight lines."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ...reports import Array

ENDLESS = 2**62
MAX_SEGMENTS = 200_000
_SHORTEST = 8  # rows; a line through fewer says nothing about jitter


class TimelineError(ValueError):
    """Time stamps that cannot describe a recording."""


@dataclass(frozen=True)
class Segment:
    first: int
    count: int
    time: float  #: of the first row
    step: float

    @property
    def stop(self) -> int:
        return self.first + self.count

    def time_of(self, row: float) -> float:
        return self.time + (row - self.first) * self.step


@dataclass
class Timeline:
    segments: list[Segment]
    doubt: float = 0  #: the relative standard error of the rate, where stamps gave it

    @classmethod
    def uniform(cls, rate: float, rows: int = ENDLESS) -> "Timeline":
        return cls([Segment(0, rows, 0, 1 / rate if rate else np.inf)])

    @property
    def rows(self) -> int:
        return self.segments[-1].stop

    @cached_property
    def _table(self) -> Array:
        return np.array([(s.first, s.time, s.step) for s in self.segments]).T

    def _lookup(self, rows: Array) -> Array:
        return self._table[:, np.searchsorted(self._table[0], rows, "right") - 1]

    def times(self, rows: Array) -> Array:
        first, time, step = self._lookup(rows)
        return time + (rows - first) * step

    def steps(self, rows: Array) -> Array:
        return self._lookup(rows)[2]


def is_gap(before: Segment, after: Segment) -> bool:
    return after.time - before.time_of(before.stop - 1) > 1.5 * max(before.step, after.step)


def _line(stamps: Array, first: int) -> Segment:
    rows = np.arange(len(stamps)) - (len(stamps) - 1) / 2
    first_row, times = rows[0], stamps - stamps[0]
    edges = np.flatnonzero(np.diff(stamps))
    if 2 <= len(edges) < 0.9 * len(stamps) - 1:
        # A line through a staircase is too flat. Where each stair begins is known to half a row.
        rows, times = rows[edges] + 0.5, (times[edges] + times[edges + 1]) / 2
    spread = rows - rows.mean()
    step = float(spread @ times / (spread @ spread)) if len(stamps) > 1 else 0.0
    time = stamps[0] + times.mean() + (first_row - rows.mean()) * step
    return Segment(first, len(stamps), float(time), step)


def _joined(a: Segment, b: Segment) -> Segment:
    """The least-squares line through both, from their own."""
    count = a.count + b.count
    means = [s.time_of(s.first + (s.count - 1) / 2) for s in (a, b)]
    within = sum(s.step * s.count * (s.count**2 - 1) / 12 for s in (a, b))
    step = (within + a.count * b.count * (means[1] - means[0]) / 2) / (count * (count**2 - 1) / 12)
    mean = means[0] + (means[1] - means[0]) * b.count / count
    return Segment(a.first, count, mean - step * (count - 1) / 2, step)


def _tolerance(stamps: Array) -> tuple[float, float]:
    """How far rounding and jitter move these stamps, and their usual step."""
    steps = np.diff(stamps)
    floor = 8 * float(np.spacing(np.abs(stamps).max()))
    if len(steps) < 3 or not (steps > 0).any():
        return floor, float(np.abs(steps).max(initial=0))
    usual = float(np.median(steps[steps > 0]))
    # Stamps with a fixed number of significant digits are coarsest at one end.
    parts = slice(None), slice(200), slice(-200, None)
    if any(np.mean(steps[part] == 0) > 0.1 for part in parts):
        # Coarser than the sampling: the largest power of ten that ends a stair is the last digit.
        digits = np.log10(steps[1:][(steps[:-1] == 0) & (steps[1:] > 0)])
        digits = np.sort(digits[np.abs(digits - np.rint(digits)) < 1e-3])
        return 1.5 * max(usual, 10 ** digits[-2] if len(digits) > 1 else 0), usual
    wobble = np.abs(np.diff(steps))
    # Rounding may show in only a few rows. What is as large as half a step, and as rare, is a gap.
    rare = wobble[wobble < 0.45 * usual].max(initial=0)
    common = max(np.quantile(wobble[part], 0.9) for part in parts)
    return max(floor, 1e-6 * usual, 1.2 * rare, 2 * common), usual


def jitter_of(stamps: Array) -> float:
    """How far stamps stray from even steps, as a share of a step."""
    tolerance, usual = _tolerance(stamps)
    return tolerance / usual if usual else 0


def require_forward(stamps: Array, first_row: int, tolerance: float) -> None:
    if not np.isfinite(stamps).all():
        raise TimelineError(f"sample {first_row + np.argmin(np.isfinite(stamps)) + 1} has no time")
    if len(backward := np.flatnonzero(np.diff(stamps) < -tolerance)):
        raise TimelineError(f"time runs backwards at sample {first_row + backward[0] + 2}")


def _split(stamps: Array, first: int, tolerance: float) -> list[Segment]:
    """Cut at gaps, then at the worst bend, until straight lines fit."""
    segments, pending = [], [(0, len(stamps))]
    while pending:
        start, stop = pending.pop()
        piece = stamps[start:stop]
        line = _line(piece, first + start)
        stray = piece - (line.time + line.step * np.arange(len(piece)))
        steps = np.diff(piece)
        if len(piece) < 3 or np.abs(stray).max() <= tolerance:
            segments.append(line)
            continue
        # A step unlike both its neighbours is a jump; one unlike only the first is a new rate.
        around = np.r_[steps[1], steps, steps[-2]]
        odd = np.minimum(np.abs(steps - around[:-2]), np.abs(steps - around[2:]))
        cuts = (np.flatnonzero(odd > max(2 * tolerance, odd.max() / 4)) + 1).tolist()
        if not cuts:
            chord = np.linspace(piece[0], piece[-1], len(piece))
            cuts = [int(np.clip(np.argmax(np.abs(piece - chord)) + 1, 2, len(piece) - 1))]
        edges = [start, *(start + cut for cut in cuts), stop]
        pending += reversed(list(pairwise(edges)))
    return segments


def fit_timeline(blocks: Iterable[Array], least_tolerance: float = 0) -> Timeline:
    """Lines through time stamps in seconds, which average their rounding and jitter away."""
    segments: list[Segment] = []
    rows, tolerance, usual, last_stamp = 0, 0.0, 0.0, -1e300
    distinct = 0
    for stamps in blocks:
        require_forward(stamps, rows, np.inf)
        if len(stamps) >= _SHORTEST or not segments:
            tolerance, usual = _tolerance(stamps)
            tolerance = max(tolerance, least_tolerance)
        require_forward(np.r_[last_stamp, stamps], rows - 1, tolerance)
        last_stamp = stamps[-1]
        for segment in _split(stamps, rows, tolerance):
            if segments:
                last, joined = segments[-1], _joined(segments[-1], segment)
                ends = [(s, row) for s in (last, segment) for row in (s.first, s.stop - 1)]
                if all(
                    abs(s.time_of(row) - joined.time_of(row)) <= tolerance / 2 for s, row in ends
                ):
                    segments[-1] = joined
                    continue
            segments.append(segment)
        rows += len(stamps)
        distinct += 1 + np.count_nonzero(np.diff(stamps))
        if len(segments) > MAX_SEGMENTS:
            raise TimelineError(f"the rate changes more than the limit of {MAX_SEGMENTS} times")
    for segment in segments:
        if segment.step < 0 or (segment.step == 0 and segment.count > 1):
            raise TimelineError(f"time does not advance from sample {segment.first + 1}")
    if rows < 2:
        raise TimelineError("there are fewer than two samples")
    start = segments[0].time
    segments = [Segment(s.first, s.count, s.time - start, s.step or usual) for s in segments]
    longest = max(segments, key=lambda segment: segment.count)
    stray = min(tolerance / longest.step, 1) if longest.step else 0  # rows
    return Timeline(segments, stray / longest.count / np.sqrt(distinct * longest.count / rows))
