"""The median and extremes of any number of values in fixed memory."""

import math

import numpy as np

from ..reports import Array


class Histogram:
    """For values from 0 to `top`; the median is right to one of `bins` equal steps."""

    def __init__(self, top: float, bins: int) -> None:
        self._step = top / bins
        self._counts = np.zeros(bins + 1, np.int64)
        self.count = 0
        self.minimum = self.maximum = math.nan

    def add(self, values: Array) -> None:
        values = values[np.isfinite(values)]
        if len(values) == 0:
            return
        self.count += len(values)
        self.minimum = float(np.fmin(self.minimum, values.min()))
        self.maximum = float(np.fmax(self.maximum, values.max()))
        bins, counts = np.unique(self._bins(values), return_counts=True)
        self._counts[bins] += counts

    @property
    def median(self) -> float:
        if self.count == 0:
            return math.nan
        first, last = self._bins(np.array([self.minimum, self.maximum]))
        below = np.cumsum(self._counts[first : last + 1])
        return float(first + np.searchsorted(below, self.count / 2)) * self._step

    def _bins(self, values: Array) -> Array:
        return np.clip(np.rint(values / self._step), 0, len(self._counts) - 1).astype(np.int64)


def frequency_histogram(nominal: float) -> Histogram:
    """In steps of 50 µHz at 50 Hz."""
    return Histogram(3 * nominal, 3_000_000)
