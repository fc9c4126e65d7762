"""Mean frequency over clock intervals, as IEC 61000-4-30 defines it for 10 s."""

import math
from dataclasses import dataclass

import numpy as np
from gnuradio.gr.gateway import py_io_signature

from ..checks import require_range
from ..reports import Array, Instant, Status, has_measured, runs
from .report_reader import report_reader

_VALUES = ("frequency", "minimum", "maximum", "magnitude", "good_share")
INTERVAL = np.dtype([("time", "f8"), *((name, "f8") for name in _VALUES), ("status", "u1")])

_LONGEST_BRIDGE = 2.0  # seconds; a glitch is shorter than this even at ten reports a second
_LEAST_COVERAGE = 0.9  # of an interval at either end of the input
_HARMLESS_BIAS = 0.001  # Hz; a tenth of class A's limit


@dataclass
class _Sums:
    index: int
    cycles: float = 0
    seconds: float = 0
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
    """

    def __init__(self, length: float, report_rate: float) -> None:
        require_range("report_rate", report_rate, 0.01, 1e7, "reports/s")
        self.length = require_range("interval", length, 1 / report_rate, 1e7, "s")
        self._step = 1 / report_rate
        self._offset = 0.0
        self._sums: _Sums | None = None
        self._last = np.empty(0), np.empty(0)

    def add(self, reports: Array, origin: Instant) -> Array:
        """Returns the intervals that these reports complete."""
        self._offset = math.fmod(origin.seconds, self.length) + origin.fraction
        index = np.floor((reports["time"] + self._offset) / self.length + 1e-7).astype(np.int64)
        rows = []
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

    def _integrate(self, sums: _Sums, reports: Array) -> None:
        measured = reports[has_measured(reports)]
        time = np.r_[self._last[0], measured["time"]]
        frequency = np.r_[self._last[1], measured["frequency"]]
        widths = np.diff(time)
        widths[widths > _LONGEST_BRIDGE + self._step] = 0
        sums.cycles += float(widths @ (frequency[1:] + frequency[:-1]) / 2)
        sums.seconds += float(widths.sum())
        self._last = time[-1:], frequency[-1:]

    @staticmethod
    def _count(sums: _Sums, reports: Array) -> None:
        measured = reports[has_measured(reports)]
        sums.minimum = measured["frequency"].min(initial=sums.minimum)
        sums.maximum = measured["frequency"].max(initial=sums.maximum)
        sums.magnitude += float((measured["magnitude"] ** 2).sum())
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
            return [(start, *[math.nan] * 4, 0, sums.status)]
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
        return [(start, mean, sums.minimum, sums.maximum, magnitude, share, sums.status)]


class interval(report_reader):
    """Reports in; one item out for each `length` seconds of the clock.

    Outputs are mean frequency, minimum, maximum, RMS magnitude, the share of good reports, and the
    flags of all of them. Each item has an ``rx_time`` tag for its interval's start.
    """

    def __init__(self, *, length: float = 10, report_rate: float | None = None) -> None:
        types = [np.float32] * len(_VALUES) + [np.uint8]
        super().__init__("interval", report_rate, py_io_signature(1, len(types), types))
        self._length = require_range("length", length, 1e-3, 1e7, "s")
        self._intervals: Intervals | None = None

    def process(self, inputs: list[Array], outputs: list[Array]) -> int:
        reports = self.read(inputs, min(len(output) for output in outputs))
        assert self.report_rate is not None
        self._intervals = self._intervals or Intervals(self._length, self.report_rate)
        rows = self._intervals.add(reports, self.origin)
        for output, name in zip(outputs, (*_VALUES, "status"), strict=False):
            output[: len(rows)] = rows[name]
        for offset, time in enumerate(rows["time"].tolist(), self.nitems_written(0)):
            self.tag_time(len(outputs), offset, self.origin.plus(time))
            if offset == 0:
                self.tag_rate(len(outputs), offset, 1 / self._length)
                self.tag_time(len(outputs), offset, self.origin, "time_origin")
        return len(rows)
