"""Time stamps for live samples, and the sampling clock's error against the system's."""

from collections import deque

import numpy as np

from ...reports import Array, Instant

_BUCKET = 10  # seconds of arrivals that give one point
_BUCKETS_KEPT = 360  # an hour: a crystal drifts with the room's temperature
_BUCKETS_NEEDED = 6
_SMALLEST_LOSS = 0.0005  # seconds
_LARGEST_PPM = 2000
_SLEW_LIMIT = 0.05  # seconds of error that are slewed away; more is a jump


class ClockMeter:
    """Fits arrival time against sample count.

    Scheduling only ever delays a buffer, so each point is a low quantile of its bucket. Lost
    samples, or a step of the system's clock, move all later points; they start a new line with the
    same slope.
    """

    def __init__(self) -> None:
        self._points: deque[tuple[float, float]] = deque(maxlen=_BUCKETS_KEPT)
        self._bucket: list[tuple[float, float]] = []
        self.ppm: float | None = None  #: positive for a clock that runs fast
        self.last_break = -1.0
        self._line = 0.0, 0.0

    def add(self, sampled: float, arrived: float) -> bool:
        """Take both times in seconds, the first by the sample count. True if there is a new fit."""
        self._bucket.append((sampled, arrived - sampled))
        if sampled - self._bucket[0][0] < _BUCKET:
            return False
        times, lags = np.array(self._bucket).T
        self._bucket = []
        level = lags - self._line[0] * (times - times.mean())
        self._points.append((float(times.mean()), float(np.quantile(level, 0.15))))
        return len(self._points) >= _BUCKETS_NEEDED and self._fit(*np.array(self._points).T)

    def system_time(self, sampled: float) -> float:
        slope, offset = self._line
        return sampled + slope * sampled + offset

    def _fit(self, times: Array, lags: Array) -> bool:
        # A break inside a bucket is split between two steps, so steps span two buckets.
        spans, steps = times[2:] - times[:-2], lags[2:] - lags[:-2]
        steps = np.abs(steps - np.median(steps / spans) * spans)
        is_broken = np.r_[False, steps > max(6 * np.median(steps), _SMALLEST_LOSS), False]
        is_broken[-1] = is_broken[-2]
        line = np.cumsum(is_broken)[~is_broken]
        if is_broken[-1] or len(line) < _BUCKETS_NEEDED:
            return False
        centred = [
            values[~is_broken]
            - (np.bincount(line, values[~is_broken]) / np.maximum(np.bincount(line), 1))[line]
            for values in (times, lags)
        ]
        slope = float(centred[0] @ centred[1] / max(centred[0] @ centred[0], 1e-9))
        if abs(slope) > _LARGEST_PPM * 1e-6:
            return False
        recent = (lags - slope * times)[~is_broken][line == line[-1]][-12:]
        self._line = slope, float(recent.mean())
        self.last_break = float(times[is_broken].max(initial=-1))
        self.ppm = (1 / (1 + slope) - 1) * 1e6
        return True


class Stamper:
    """Gives each buffer the tags that keep its stream on the system's time."""

    def __init__(self, sample_rate: float, ppm: float = 0, measure: bool = False) -> None:
        self.meter = ClockMeter() if measure else None
        self._stated_rate = sample_rate
        self._rate = sample_rate * (1 + ppm * 1e-6)
        self._epoch: int | None = None
        self._samples = 0
        self._time = 0.0  #: of the next sample as tagged, after the epoch
        self._lag = 0.0  #: of arrivals behind the tags, at its least
        self._next_slew = 0.0
        self._last_jump = 0.0

    def stamp(
        self, count: int, arrived: float, after_loss: bool = False
    ) -> tuple[Instant | None, float | None]:
        """The time and rate to tag on `count` samples whose last one arrived at a Unix time."""
        is_first, new_rate = self._epoch is None, None
        if self._epoch is None:
            self._epoch = int(arrived)
        began = arrived - self._epoch - count / self._rate
        sampled = self._samples / self._stated_rate
        shift = 0.0
        if is_first:
            shift, new_rate = began, self._rate
        elif after_loss:
            shift = max(began - self._time - self._lag, 1 / self._rate)
            self._samples += round(shift * self._rate)
            self._last_jump = sampled
        elif self.meter is not None:
            if self.meter.add(sampled, began) and self.meter.ppm is not None:
                new_rate = self._rate = self._stated_rate * (1 + self.meter.ppm * 1e-6)
            shift = self._correction(self.meter, sampled)
        self._time += shift
        self._lag = min(began - self._time, self._lag + 2e-4 * count / self._rate)
        stamp = Instant(self._epoch, 0).plus(self._time) if shift or is_first else None
        self._time += count / self._rate
        self._samples += count
        return stamp, new_rate

    def _correction(self, meter: ClockMeter, sampled: float) -> float:
        if meter.ppm is None or sampled < self._next_slew:
            return 0
        self._next_slew = sampled + 0.1
        error = meter.system_time(sampled) - self._time
        if abs(error) > _SLEW_LIMIT or meter.last_break > self._last_jump + 2 * _BUCKET:
            self._last_jump = sampled
            return error
        # Under half a sample, a new time is taken as a correction and not as a gap.
        largest = min(0.4 / self._rate, 2e-5)
        return float(np.clip(error, -largest, largest)) if abs(error) > 1e-4 else 0
