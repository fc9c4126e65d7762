"""How far one method's frequency lies from another's."""

import math

import numpy as np

from ..reports import Array, Instant, has_measured


class Difference:
    """A writer of reports. Without a reference it keeps them, to serve as one."""

    def __init__(self, report_rate: float, reference: "Difference | None") -> None:
        self._report_rate, self._reference = report_rate, reference
        self._kept: list[Array] = [np.empty((2, 0))]
        self._count, self._sum, self._squares, self._worst = 0, 0.0, 0.0, 0.0

    def write(self, rows: Array, origin: Instant) -> None:
        rows = rows[has_measured(rows)]
        index = np.rint((rows["time"] + origin.fraction) * self._report_rate)
        if self._reference is None:
            self._kept.append(np.array([index, rows["frequency"]]))
            return
        known, frequency = self._reference._kept[0]
        if len(known):
            place = np.minimum(np.searchsorted(known, index), len(known) - 1)
            difference = (rows["frequency"] - frequency[place])[known[place] == index]
            self._count += len(difference)
            self._sum += difference.sum()
            self._squares += difference @ difference
            self._worst = np.abs(difference).max(initial=self._worst)

    def close(self) -> None:
        self._kept = [np.hstack(self._kept)]

    def statistics(self) -> tuple[float, float, float]:
        """The mean, RMS and largest difference over the reports that both measured."""
        if self._count == 0:
            return (0, 0, 0) if self._reference is None else (math.nan,) * 3
        return self._sum / self._count, math.sqrt(self._squares / self._count), self._worst
