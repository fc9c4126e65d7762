"""How far one method's frequency lies from another's."""

import math

import numpy as np

from ..reports import Array, Instant, is_within_tolerance
from .histogram import frequency_histogram
from .trend import Trend


class Difference:
    """A writer of reports. Without a reference it keeps the sure ones, to serve as one.

    With one, it scores every estimate that the reference has a value for, flagged or not.
    """

    def __init__(self, nominal: float, reference: "Difference | None") -> None:
        self._report_rate, self._reference = nominal, reference
        self._kept: list[Array] = [np.empty((2, 0))]
        self._sum, self._squares, self._worst = 0.0, 0.0, 0.0
        self.frequency = frequency_histogram(nominal)
        self.trend = Trend(("frequency",), always=("frequency",))

    def write(self, rows: Array, origin: Instant) -> None:
        index = np.rint((rows["time"] + origin.fraction) * self._report_rate)
        if self._reference is None:
            is_scored = is_within_tolerance(rows)
            self._kept.append(np.array([index, rows["frequency"]])[:, is_scored])
        else:
            difference = rows["frequency"] - self._reference._frequency_at(index)
            is_scored = np.isfinite(difference)
            difference = difference[is_scored]
            self._sum += difference.sum()
            self._squares += difference @ difference
            self._worst = np.abs(difference).max(initial=self._worst)
        scored = rows.copy()
        scored["frequency"][~is_scored] = np.nan
        self.frequency.add(scored["frequency"])
        self.trend.write(scored, origin)

    def close(self) -> None:
        self._kept = [np.hstack([*self._kept, [[np.inf], [np.nan]]])]

    def _frequency_at(self, index: Array) -> Array:
        known, frequency = self._kept[0]
        place = np.searchsorted(known, index)
        return np.where(known[place] == index, frequency[place], np.nan)

    def statistics(self) -> tuple[float, float, float]:
        """The mean, RMS and largest difference."""
        if (count := self.frequency.count) == 0:
            return (math.nan,) * 3
        return self._sum / count, math.sqrt(self._squares / count), self._worst
