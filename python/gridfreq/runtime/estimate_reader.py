"""Reports from an estimator's stream, which has a value for each sample and no status."""

import math
from typing import Any

import numpy as np

from .. import _native
from ..reports import FULL_REPORT, LONGEST_FILLED_GAP, Array, Instant, Reason, Status, as_rows
from .tags import Tag

_RANGE = 0.2, 2  # times nominal
_LOWEST = 1  # Hz, where the nominal is not known


class EstimateReader:
    """Each report is the mean of up to a cycle of estimates, centred on a point of the time grid.

    `upstreams` has, by field, the way to its port, which tells the delay to remove.
    """

    def __init__(
        self, rate: float, report_rate: float, nominal: float, upstreams: dict[str, Any]
    ) -> None:
        self.report_rate, self.upstreams, self._nominal = report_rate, upstreams, nominal
        self._time = _native.TimeBase(rate)
        self._parts: list[Array] = []
        self._first = self._end = 0  # the items that the parts hold
        self._index = 0  # of the next report on the grid
        self._start, self._follows_gap, self._has_estimate = 0, False, False
        self.has_measured = False
        self._unsettled = self._lost = -math.inf  # where a setting last changed, and the last NaN
        self._clips: list[tuple[float, float]] = []
        self.rate_uncertainty = 0.0

    @property
    def origin(self) -> Instant:
        return Instant(*self._time.origin())

    def skip(self, lost: int) -> None:
        if lost:
            self._end += lost
            self._break()

    def read(self, streams: list[Array], tags: list[Tag]) -> Array:
        """Returns the reports that these items complete."""
        found, done = [], 0
        for item, key, value in [*tags, (len(streams[0]), "", None)]:
            if item > done:
                self._parts.append(np.array([stream[done:item] for stream in streams]))
                self._end, done = self._end + item - done, item
                found.append(self._reports())
            self._apply(key, value)
        return np.concatenate(found) if found else np.empty(0, FULL_REPORT)

    def _apply(self, key: str, value: Any) -> None:
        time = self._time
        if key == "rx_rate":
            if self._end and not _native.is_small_correction(value, time.rate()):
                self._break()
            time.set_rate(self._end, value)
        elif key == "rx_time":
            origin, before = self.origin, time.time_at(self._end)
            due = time.position_at(self._index / self.report_rate)
            if time.set_time(self._end, value, self.upstreams["frequency"].slack()):
                self._break()
                if abs(time.time_at(self._end) - before) > LONGEST_FILLED_GAP:
                    self._align(self._end)
            elif self.origin != origin:
                self._align(due)
        elif key == "restart":
            self._unsettled = self._end
        elif key == "rate_uncertainty":
            self.rate_uncertainty = value
        elif key == "clipped":
            self._clips.append((self._end, self._end + value))

    def _align(self, position: float) -> None:
        self._index = math.ceil(self._time.time_at(position) * self.report_rate - 1e-6)

    def _break(self) -> None:
        self._parts, self._first = [], self._end
        self._start, self._follows_gap = self._end, True

    def _reports(self) -> Array:
        step = self._time.rate() / self.report_rate
        width = max(1, min(step, self._time.rate() / self._nominal))
        # Item n covers the positions from n to n + 1, so these are where each window begins.
        leads = [upstream.delay() + 0.5 - width / 2 for upstream in self.upstreams.values()]
        due = self._time.position_at(self._index / self.report_rate)
        count = math.floor((self._end - max(leads) - width - due) / step + 1e-6) + 1
        if count <= 0:
            return np.empty(0, FULL_REPORT)

        steps = np.arange(count)
        times = (self._index + steps) / self.report_rate - self.origin.fraction
        rows = as_rows(times.view([("time", "f8")]), FULL_REPORT)
        held, positions = np.concatenate(self._parts, axis=1), due + steps * step
        for values, lead, field in zip(held, leads, self.upstreams, strict=True):
            starts = positions + lead - self._first
            if field == "angle":  # it wraps, so it has no mean
                rows[field] = values.take(np.floor(starts + width / 2).astype(int), mode="clip")
            else:
                rows[field] = _means(values, starts, width)
        is_positive = _means(held[0] <= 0, positions + leads[0] - self._first, width) == 0
        self._judge(rows, positions + leads[0], width, is_positive)

        self._index += count
        unneeded = int(np.clip(due + count * step + min(leads) - 2 - self._first, 0, held.shape[1]))
        self._parts, self._first = [held[:, unneeded:]], self._first + unneeded
        return rows

    def _judge(self, rows: Array, starts: Array, width: float, is_positive: Array) -> None:
        oldest = starts - self.upstreams["frequency"].memory()
        is_early = oldest < self._start - 1e-6
        is_known = np.isfinite(rows["frequency"]) & ~is_early
        has_estimate = np.logical_or.accumulate(is_known) | self._has_estimate
        self._has_estimate = bool(has_estimate[-1])
        # A filter starts from zero again after a NaN, as it does after a change of its setting.
        is_restarted = (oldest < self._unsettled) & (starts + width > self._unsettled)
        lost = np.maximum.accumulate(
            np.where(has_estimate & ~is_known & ~is_early & ~is_restarted, starts, self._lost)
        )
        is_recovering, self._lost = is_restarted | (is_known & (oldest < lost)), lost[-1]
        is_ours = self.upstreams["frequency"].quantity()[0] == "frequency"
        low, high = np.multiply(_RANGE, self._nominal) if is_ours else (_LOWEST, np.inf)
        is_first_cycles = ~has_estimate & (oldest < self._start + 4 * width)
        for chosen, status, reason in (
            (
                ~is_positive | (rows["frequency"] < low) | (rows["frequency"] > high),
                Status.OUT_OF_RANGE,
                Reason.FREQUENCY_RANGE,
            ),
            (~is_known, Status.NO_SIGNAL, Reason.NOT_PERIODIC),
            (is_first_cycles | is_recovering, Status.SETTLING, Reason.STARTING),
            (is_early & self._follows_gap, Status.GAP, Reason.MISSING_SAMPLES),
        ):
            rows["status"][chosen], rows["reason"][chosen] = status, reason
        self.has_measured |= not rows["status"].all()
        for field in self.upstreams:
            rows[field][rows["status"] != 0] = np.nan
        if self._clips:
            first, last = np.array(self._clips).T
            reached = np.r_[-np.inf, np.maximum.accumulate(last)][
                np.searchsorted(first, starts + width)
            ]
            is_clipped = (reached > oldest) & (rows["status"] == 0)
            rows["status"][is_clipped], rows["reason"][is_clipped] = (
                Status.CLIPPED,
                Reason.CLIP_LEVEL,
            )
            self._clips = [clip for clip in self._clips if clip[1] > oldest[-1]]


def _means(values: Array, starts: Array, width: float) -> Array:
    """Over windows whose ends may cut an item. One that begins before the values is of no use."""
    low, high = (np.clip(np.round(edge, 6), 0, len(values)) for edge in (starts, starts + width))
    first, stop = np.floor(low).astype(int), np.ceil(high).astype(int)
    padded = np.r_[values, 0.0]
    with np.errstate(invalid="ignore"):
        sums = np.add.reduceat(padded, np.c_[first, stop].ravel(), dtype=float)[::2]
        return (sums - padded[first] * (low - first) - padded[stop - 1] * (stop - high)) / width
