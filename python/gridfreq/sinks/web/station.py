"""What the page shows of a station, in bounded memory."""

import json
import math
import threading
import time
from collections import Counter, deque
from typing import Any

import numpy as np

from ...reports import FULL_REPORT, Array, Instant, as_rows, has_measured, is_within_tolerance
from ...sources.timing.pulse_clock import ClockState
from ..event_log import EventLog, station_events
from ..tables import REPORT_COLUMNS, UNCERTAINTY, JsonTexts

DAY = 86400
_POINTS = 600
_MERGES: tuple[Any, ...] = np.minimum, np.maximum, np.add, np.add


class _Ring:
    """The lowest, the highest and the mean frequency in each of the latest steps of time."""

    def __init__(self, step: float, seconds: float) -> None:
        self.step, self.seconds = step, seconds
        self._keys = np.full(round(seconds / step), -1)
        self._values = np.zeros((4, len(self._keys)))  # lowest, highest, sum, count

    def add(self, times: Array, hertz: Array) -> None:
        keys = (times // self.step).astype(int)
        is_kept = keys > keys[-1] - len(self._keys)
        keys, hertz = keys[is_kept], hertz[is_kept]
        places = keys % len(self._keys)
        self._values[:, places[self._keys[places] != keys]] = [[np.inf], [-np.inf], [0], [0]]
        self._keys[places] = keys
        for values, merge, new in zip(
            self._values,
            _MERGES,
            (hertz, hertz, hertz, 1),
            strict=True,
        ):
            merge.at(values, places, new)

    def points(self, now: float, span: float) -> list[list[float]]:
        """Seconds ago, the lowest, the mean and the highest; oldest first."""
        order = np.argsort(self._keys)
        order = order[(self._keys[order] >= max(now - span, 0) // self.step)]
        if len(order) == 0:
            return []
        merged = math.ceil(span / self.step / _POINTS)
        groups, starts = np.unique(self._keys[order] // merged, return_index=True)
        low, high, total, count = (
            merge.reduceat(values[order], starts)
            for values, merge in zip(self._values, _MERGES, strict=True)
        )
        ago = np.maximum(now - (groups + 0.5) * merged * self.step, 0)
        return np.c_[ago, low, total / count, high].round(5).tolist()


class Station:
    """A writer of reports, which other threads may read."""

    def __init__(self, name: str, nominal: float, report_rate: float, unit: str = "") -> None:
        self.name, self.nominal, self.report_rate, self.unit = name, nominal, report_rate, unit
        self.clock: ClockState | None = None
        self.counts: Counter[bool] = Counter()  #: of reports, by whether they were good
        self._lock, self._texts = threading.Lock(), JsonTexts(REPORT_COLUMNS, [UNCERTAINTY])
        self._rings = _Ring(0.1, 600), _Ring(5, DAY)
        self._events: deque[str] = deque(maxlen=30)
        self._event_log: EventLog | None = None
        self._latest: tuple[Array, Instant, float] | None = None
        self._time_error, self._last_measured = 0.0, math.nan

    def write(self, rows: Array, origin: Instant) -> None:
        rows = as_rows(rows, FULL_REPORT)
        with self._lock:
            self._event_log = self._event_log or station_events(
                self.nominal, self.report_rate, self._events.extend
            )
            self._event_log.write(rows, origin)
            self._latest = rows[-1:], origin, time.monotonic()
            self.counts.update((rows["status"] == 0).tolist())
            if len(sure := rows[is_within_tolerance(rows)]):
                for ring in self._rings:
                    ring.add(sure["time"], sure["frequency"])
            if len(measured := rows[has_measured(rows)]):
                # A glitch is bridged; in an outage the grid's clock is not known.
                steps = np.diff(measured["time"], prepend=self._last_measured)
                steps[~(steps < 2 + 1 / self.report_rate)] = 0
                self._time_error += float(steps @ (measured["frequency"] / self.nominal - 1))
                self._last_measured = measured["time"][-1]

    def close(self) -> None:
        pass

    def latest(self) -> str | None:
        with self._lock:
            return self._texts.of(*self._latest[:2])[0] if self._latest else None

    def state(self) -> dict[str, Any]:
        report = json.loads(self.latest() or "null")
        with self._lock:
            age = time.monotonic() - self._latest[2] if self._latest else None
            return {
                "name": self.name,
                "nominal_hz": self.nominal,
                "unit": self.unit,
                "report": report,
                "age_s": age,
                "is_stale": age is None or age > 2.5 + 1 / self.report_rate,
                "grid_time_error_s": self._time_error,
                "clock": self.clock and self.clock._asdict(),
                "events": [json.loads(event) for event in reversed(self._events)],
            }

    def trend(self, span: float) -> dict[str, Any]:
        ring = next((ring for ring in self._rings if span <= ring.seconds), self._rings[-1])
        with self._lock:
            now = (
                self._latest[0]["time"][0] + time.monotonic() - self._latest[2]
                if self._latest
                else 0
            )
            step = max(ring.step, span / _POINTS, 1 / self.report_rate)
            return {"span_s": span, "step_s": step, "points": ring.points(float(now), span)}
