"""Statistics of any number of reports in fixed memory."""

import math
from collections import Counter

import numpy as np

from ..reports import Array, Instant, Status, has_measured, runs, status_words

_BINS_PER_NOMINAL = 1_000_000  # 50 µHz at 50 Hz
_TOP = 3  # times nominal


class Summary:
    """Counts by status, and the frequency statistics of the reports that were measured."""

    def __init__(self, nominal: float) -> None:
        self._bin = nominal / _BINS_PER_NOMINAL
        self._histogram = np.zeros(_TOP * _BINS_PER_NOMINAL, np.int64)
        self.statuses: Counter[int] = Counter()
        self.spans: Counter[int] = Counter()
        self.minimum = self.maximum = math.nan
        self.measured = 0
        self.has_frequency = False  #: even a flagged one
        self.last_time = 0.0
        self._last_status = -1

    def write(self, rows: Array, origin: Instant) -> None:
        for start, stop in runs(rows["status"]):
            status = int(rows["status"][start])
            self.statuses[status] += stop - start
            self.spans[status] += status != self._last_status
            self._last_status = status
        self.last_time = float(rows["time"][-1])
        self.has_frequency = self.has_frequency or bool(np.isfinite(rows["frequency"]).any())
        frequency = rows["frequency"][has_measured(rows)]
        if len(frequency):
            self.measured += len(frequency)
            self.minimum = float(np.fmin(self.minimum, frequency.min()))
            self.maximum = float(np.fmax(self.maximum, frequency.max()))
            bins = np.clip(np.rint(frequency / self._bin), 0, len(self._histogram) - 1)
            values, counts = np.unique(bins.astype(np.int64), return_counts=True)
            self._histogram[values] += counts

    def close(self) -> None:
        pass

    @property
    def count(self) -> int:
        return sum(self.statuses.values())

    @property
    def good_share(self) -> float:
        return self.statuses[Status.OK] / max(self.count, 1)

    @property
    def median(self) -> float:
        if self.measured == 0:
            return math.nan
        first = max(0, int(self.minimum / self._bin))
        below = np.cumsum(self._histogram[first : int(self.maximum / self._bin) + 2])
        return (first + int(np.searchsorted(below, self.measured / 2))) * self._bin

    def lines(self, noun: str = "reports") -> list[str]:
        flagged = [
            f"{count} {status_words(status)}"
            + (f" in {self.spans[status]} spans" if self.spans[status] > 1 else "")
            for status, count in sorted(self.statuses.items())
            if status != Status.OK
        ]
        counts = f"{self.count} {noun}, {100 * self.good_share:.1f} % good"
        lines = [f"{counts} ({', '.join(flagged)})" if flagged else counts]
        if self.measured:
            extremes = f"minimum {self.minimum:.4f}, maximum {self.maximum:.4f}"
            lines.insert(0, f"frequency: median {self.median:.4f} Hz, {extremes}")
        return lines
