"""What a long log comes to, from its 10 s means."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from ..reports import Array, Instant, is_within_tolerance

INTERVAL = 10  # seconds, as in EN 50160
_APART = 300  # seconds between two excursions
_BIN = np.dtype(
    [(name, float) for name in ("key", "seconds", "sum", "low", "high", "low_time", "high_time")]
)


class Verdict(NamedTuple):
    """EN 50160, for a grid with synchronous connection to an interconnected one."""

    means: int
    within_narrow: float  #: the share within 1 %
    outside_wide: int  #: under -6 % or over +4 %

    @property
    def is_met(self) -> bool:
        return self.within_narrow >= 0.995 and self.outside_wide == 0


class LogStatistics:
    def __init__(self, nominal: float) -> None:
        self.nominal = nominal
        self.millihertz: Counter[int] = Counter()
        self.good_seconds = 0.0
        self.outages: list[tuple[float, float]] = []  #: the longest, as seconds and start
        self._parts: list[Array] = []
        self._covered: float | None = None
        self.span = [np.inf, -np.inf]

    def add(self, rows: Array, origin: Instant, step: float) -> None:
        self.span = [min(self.span[0], rows["time"][0]), rows["time"][-1] + step]
        self._covered = self.span[0] if self._covered is None else self._covered
        self.good_seconds += step * np.count_nonzero(rows["status"] == 0)
        rows = rows[is_within_tolerance(rows)]
        if len(rows) == 0:
            return
        times, hertz = rows["time"], rows["frequency"]
        starts = np.r_[self._covered, times[:-1] + step]
        self._note_outages(times - starts, starts, step)
        self._covered = times[-1] + step
        bins, counts = np.unique(np.rint(1e3 * (hertz - self.nominal)), return_counts=True)
        self.millihertz.update(dict(zip(map(int, bins), counts.tolist(), strict=True)))
        keys = (times + origin.seconds % INTERVAL + origin.fraction + 1e-6) // INTERVAL
        self._parts.append(
            _merged(
                np.rec.fromarrays(
                    [keys, np.full(len(keys), step), hertz * step, hertz, hertz, times, times], _BIN
                )
            )
        )

    def finish(self, step: float) -> None:
        assert self._covered is not None
        self._note_outages(
            np.array([self.span[1] - self._covered]), np.array([self._covered]), step
        )
        self.bins = _merged(np.concatenate(self._parts)) if self._parts else np.empty(0, _BIN)
        self._parts = []

    def _note_outages(self, lengths: Array, starts: Array, step: float) -> None:
        is_long = lengths > max(step / 2, 0.5)
        self.outages = sorted(
            [*self.outages, *zip(lengths[is_long], starts[is_long], strict=True)]
        )[:-6:-1]

    @property
    def availability(self) -> float:
        return min(self.good_seconds / max(self.span[1] - self.span[0], 1e-9), 1)

    def time_errors(self) -> Array:
        """Seconds that a mains clock has gained by the end of each bin, while it was measured."""
        return np.cumsum(self.bins["sum"] / self.nominal - self.bins["seconds"])

    def verdict(self) -> Verdict:
        whole = self.bins[self.bins["seconds"] > INTERVAL / 2]
        offsets = whole["sum"] / whole["seconds"] / self.nominal - 1
        narrow = np.count_nonzero(np.abs(offsets) <= 0.01) / max(len(offsets), 1)
        return Verdict(
            len(offsets), narrow, int(np.count_nonzero((offsets < -0.06) | (offsets > 0.04)))
        )

    def excursions(self, count: int) -> list[tuple[float, float]]:
        """The time and the frequency of those furthest from nominal."""
        times = np.r_[self.bins["low_time"], self.bins["high_time"]]
        hertz = np.r_[self.bins["low"], self.bins["high"]]
        distance, found = np.abs(hertz - self.nominal), list[Any]()
        while len(found) < count and distance.max(initial=-1) >= 0:
            worst = int(np.argmax(distance))
            found.append((float(times[worst]), float(hertz[worst])))
            # An excursion lasts while the frequency stays over half as far out.
            far = np.sort(times[distance > distance[worst] / 2])
            parts = np.split(far, np.flatnonzero(np.diff(far) > _APART) + 1)
            own = next((part for part in parts if times[worst] in part), times[[worst]])
            distance[(times > own[0] - _APART) & (times < own[-1] + _APART)] = -1
        return found


def _merged(bins: Array) -> Array:
    """One for each key, of bins in the order of their keys."""
    starts = np.flatnonzero(np.diff(bins["key"], prepend=-np.inf))
    merged = np.array(bins[starts], _BIN)
    for name in ("seconds", "sum"):
        merged[name] = np.add.reduceat(bins[name], starts)
    for name, sign in (("low", 1), ("high", -1)):
        best = np.lexsort((sign * bins[name], bins["key"]))[starts]
        merged[name], merged[f"{name}_time"] = bins[name][best], bins[f"{name}_time"][best]
    return merged
