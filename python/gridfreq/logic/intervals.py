"""Mean frequency over clock intervals, as IEC 61000-4-30 defines it for 10 s."""

import math
from dataclasses import dataclass

import numpy as np

from .. import _native
from ..checks import require_range
from ..reports import (
    FULL_REPORT,
    Array,
    Instant,
    Status,
    as_rows,
    has_measured,
    is_within_tolerance,
    runs,
)

_VALUES = ("frequency", "minimum", "maximum", "magnitude", "good_share")
INTERVAL = np.dtype(
    [
        ("time", "f8"),
        *((name, "f8") for name in _VALUES),
        ("status", "u1"),
        ("uncertainty", "f8"),
    ]
)

INTERVAL_STREAMS = [np.float32] * len(_VALUES) + [np.uint8]

_LONGEST_BRIDGE = 2.0  # seconds; a glitch is shorter than this even at ten reports a second
_LEAST_COVERAGE = 0.9  # of an interval at either end of the input
_HARMLESS_BIAS = 0.001  # Hz; a tenth of class A's limit
_CORRELATION = 0.08  # seconds for which reports share their errors, as near a small jump
_NEIGHBOURS = 16  # reports; more than one break spoils
_MOST_OVER_NEIGHBOURS = 2  # an uncertainty that stands out this far is a glitch's


@dataclass
class _Sums:
    index: int
    cycles: float = 0
    seconds: float = 0
    doubt_squares: float = 0  #: of the uncertainties, less what is common to all
    common_doubt: float = 0
    bridged_cycles: float = 0  #: how many the straight lines across glitches may be off by
    magnitude: float = 0
    minimum: float = math.inf
    maximum: float = -math.inf
    reports: int = 0
    measured: int = 0
    good: int = 0
    status: int = 0


class Intervals:
    """The cycles in each interval over its length, which is the frequency's time average.

    A glitch is bridged by a straight line, so it moves neither the mean nor the extremes, and the
    row carries its flag. A row's time is its interval's start, on UTC ticks when the time is known.
    A row is ``uncertain`` by its own uncertainty, which is less than its reports'.
    """

    def __init__(self, length: float, report_rate: float, tolerance: float | None = None) -> None:
        require_range("report_rate", report_rate, 0.01, 1e7, "reports/s")
        self.length = require_range("interval", length, 1 / report_rate, 1e7, "s")
        self._step = 1 / report_rate
        self._offset = 0.0
        self._sums: _Sums | None = None
        self._last = np.empty(0), np.empty(0)
        self._recent_doubts = np.full(_NEIGHBOURS, np.inf)
        self.tolerance = tolerance
        self.common_uncertainty = 0.0  #: of the reports, as a share of their frequency

    def add(self, reports: Array, origin: Instant) -> Array:
        """Returns the intervals that these reports complete."""
        reports = self._without_glitches(as_rows(reports, FULL_REPORT))
        offset = math.fmod(origin.seconds, self.length) + origin.fraction
        rows = []
        if offset != self._offset:  # the time of day has become known, and moves the ticks
            rows, self._offset, self._last = self._row(), offset, (np.empty(0), np.empty(0))
        index = np.floor((reports["time"] + self._offset) / self.length + 1e-7).astype(np.int64)
        for start, stop in runs(index):
            if self._sums is not None and self._sums.index != index[start]:
                # The report on the tick ends one interval and begins the next.
                self._integrate(self._sums, reports[start : start + 1])
                rows += self._row()
                self._last = np.empty(0), np.empty(0)
            if self._sums is None:
                self._sums = _Sums(int(index[start]))
            self._integrate(self._sums, reports[start:stop])
            self._count(self._sums, reports[start:stop])
        return np.array(rows, INTERVAL)

    def finish(self) -> Array:
        """The last interval, if the input nearly filled it."""
        return np.array(self._row(), INTERVAL)

    def _without_glitches(self, reports: Array) -> Array:
        """Steady noise averages out, so its reports count. Other uncertain ones are bridged."""
        doubts = np.r_[self._recent_doubts, reports["uncertainty"]]
        self._recent_doubts = doubts[-_NEIGHBOURS:]
        is_doubtful = np.flatnonzero(has_measured(reports) & ~is_within_tolerance(reports))
        before = doubts[is_doubtful[:, None] + np.arange(_NEIGHBOURS)]
        least = np.fmin.reduce(before, axis=1)
        is_steady = reports["uncertainty"][is_doubtful] <= _MOST_OVER_NEIGHBOURS * least
        reports["frequency"][is_doubtful[~is_steady]] = np.nan
        return reports

    def _integrate(self, sums: _Sums, reports: Array) -> None:
        measured = reports[has_measured(reports)]
        time = np.r_[self._last[0], measured["time"]]
        frequency = np.r_[self._last[1], measured["frequency"]]
        widths = np.diff(time)
        widths[widths > _LONGEST_BRIDGE + self._step] = 0
        sums.cycles += float(widths @ (frequency[1:] + frequency[:-1]) / 2)
        sums.seconds += float(widths.sum())
        sums.bridged_cycles += float(
            np.maximum(widths - 1.5 * self._step, 0) @ np.abs(np.diff(frequency)) / 2
        )
        self._last = time[-1:], frequency[-1:]

    def _count(self, sums: _Sums, reports: Array) -> None:
        measured = reports[has_measured(reports)]
        sums.minimum = measured["frequency"].min(initial=sums.minimum)
        sums.maximum = measured["frequency"].max(initial=sums.maximum)
        sums.magnitude += float((measured["magnitude"] ** 2).sum())
        common = np.minimum(
            measured["uncertainty"], self.common_uncertainty * measured["frequency"]
        )
        sums.common_doubt += float(common.sum())
        sums.doubt_squares += float(((measured["uncertainty"] - common) ** 2).sum())
        sums.reports += len(reports)
        sums.measured += len(measured)
        sums.good += int(np.count_nonzero(reports["status"] == 0))
        sums.status |= int(np.bitwise_or.reduce(reports["status"]))

    def _row(self) -> list[tuple[float, ...]]:
        sums, self._sums = self._sums, None
        expected = self.length / self._step
        if sums is None or sums.reports < math.floor(_LEAST_COVERAGE * expected):
            return []
        start = sums.index * self.length - self._offset
        if sums.measured == 0:
            return [(start, *[math.nan] * 4, 0, sums.status, math.nan)]
        mean = sums.cycles / sums.seconds if sums.seconds else sums.minimum
        # The ends of a recording lack a few reports, which matters only if the frequency moves.
        missing = max(1 - (sums.seconds + self._step / 2) / self.length, 0)
        if (
            missing * (sums.maximum - sums.minimum) / 2 < _HARMLESS_BIAS
            and missing < 1 - _LEAST_COVERAGE
        ):
            sums.status &= ~int(Status.SETTLING)
        elif sums.reports < math.floor(expected - 1e-6):
            sums.status |= int(Status.GAP)
        magnitude = math.sqrt(sums.magnitude / sums.measured)
        share = min(sums.good / expected, 1)
        uncertainty = self._uncertainty(sums)
        if not math.isnan(uncertainty):
            is_over = uncertainty > (self.tolerance or _native.default_tolerance(mean))
            sums.status = sums.status & ~int(Status.UNCERTAIN) | is_over * int(Status.UNCERTAIN)
        values = mean, sums.minimum, sums.maximum, magnitude, share
        return [(start, *values, sums.status, uncertainty)]

    def _uncertainty(self, sums: _Sums) -> float:
        seen = min(sums.measured * self._step, self.length)
        independent = max(seen / max(self._step, _CORRELATION), 1)
        # Where there are no reports, the frequency is taken to stay within its extremes.
        unseen = (1 - seen / self.length) * (sums.maximum - sums.minimum) / 2
        return (
            math.sqrt(sums.doubt_squares / sums.measured / independent)
            + sums.common_doubt / sums.measured
            + max(unseen, sums.bridged_cycles / self.length)
        )
