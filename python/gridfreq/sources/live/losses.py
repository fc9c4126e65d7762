"""Samples that a live input lost without saying so."""

import numpy as np

from ...reports import Array

_LEAST_LOSS = 0.02  # seconds
_STEADY, _LONGEST_WAIT = 1, 4  # seconds
_MOST_DRIFT = 0.01  # of a clock, as a share

#: Samples, whether some were lost before them, and their arrival.
Buffer = tuple[Array, bool, float]


class LossWatch:
    """After a loss all samples come late, by the same time.

    Those of a busy computer come late too, but they fall further behind or catch up. So late
    buffers wait until their lag is steady or gone.
    """

    def __init__(self, sample_rate: float) -> None:
        self._rate, self._count = sample_rate, 0
        self._first: float | None = None
        self._usual = np.inf  #: the lag of arrivals behind the count of samples
        self._late: list[tuple[Buffer, float]] = []
        self._level = np.inf  #: the late ones' least lag, roughly
        self._reached = self._touched = 0.0  #: the first and last arrival of a run at that level

    def add(self, buffer: Buffer) -> list[Buffer]:
        samples, after_loss, arrived = buffer
        self._count += len(samples)
        lag = arrived - self._count / self._rate
        self._first = lag if self._first is None else self._first
        if after_loss:
            released, self._usual = self.flush(), lag
            return [*released, buffer]
        # What comes faster than real time is a file, whose arrival says nothing.
        if (
            lag < self._usual + _LEAST_LOSS
            or lag < self._first - 1 - 0.02 * self._count / self._rate
        ):
            self._usual = min(lag, self._usual + _MOST_DRIFT * len(samples) / self._rate)
            return [*self.flush(), buffer]
        self._hold(buffer, lag)
        is_steady = self._touched - self._reached >= _STEADY
        is_overdue = arrived - self._late[0][0][2] >= _LONGEST_WAIT
        return self._mark_loss() if len(self._late) > 2 and (is_steady or is_overdue) else []

    def flush(self) -> list[Buffer]:
        late, self._late, self._level = self._late, [], np.inf
        return [buffer for buffer, _ in late]

    def _hold(self, buffer: Buffer, lag: float) -> None:
        self._late.append((buffer, lag))
        arrived = buffer[2]
        if lag < self._level + _LEAST_LOSS:
            if lag < self._level - _LEAST_LOSS or arrived - self._touched > _STEADY / 2:
                self._level, self._reached = lag, arrived
            self._touched = arrived

    def _mark_loss(self) -> list[Buffer]:
        """Release up to the last buffer with the least lag. Later ones may follow another loss."""
        late, self._usual = self._late, min(lag for _, lag in self._late)
        count = 1 + max(n for n, (_, lag) in enumerate(late) if lag < self._usual + _LEAST_LOSS)
        released = self.flush()[:count]
        for buffer, lag in late[count:]:
            self._hold(buffer, lag)
        (first, _, arrived), lag = late[0]
        return [(first, True, arrived - lag + self._usual), *released[1:]]
