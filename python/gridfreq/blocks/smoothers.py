"""What goes after an estimator. A setter restarts its block."""

from .. import _native
from ..checks import whole
from ..runtime.stream_block import stream_block


class moving_mean(stream_block):
    """The mean of the last `length` values; NaN while one of them is. It never drifts."""

    def __init__(self, *, length: int = 8) -> None:
        super().__init__(_native.MovingMean(whole(length)))

    def set_length(self, length: int) -> None:
        self._restart_with(_native.MovingMean(whole(length)))


class one_pole(stream_block):
    """A first-order lag of `time_constant` seconds. It starts, also after a NaN, from its input."""

    def __init__(self, sample_rate: float, *, time_constant: float = 0.02) -> None:
        super().__init__(_native.OnePole(sample_rate, time_constant))
        self._sample_rate = sample_rate

    def set_time_constant(self, time_constant: float) -> None:
        self._restart_with(_native.OnePole(self._sample_rate, time_constant))


class moving_median(stream_block):
    """The median of the last `length` values, without NaNs; NaN unless most are finite."""

    def __init__(self, *, length: int = 9) -> None:
        super().__init__(_native.MovingMedian(whole(length)))

    def set_length(self, length: int) -> None:
        self._restart_with(_native.MovingMedian(whole(length)))


class rocof(stream_block):
    """Hz in, Hz/s out: the mean rate of change over `window` seconds. ENTSO-E's window is 0.5."""

    def __init__(self, sample_rate: float, *, window: float = 0.5) -> None:
        super().__init__(_native.Rocof(sample_rate, window))
        self._sample_rate = sample_rate

    def set_window(self, window: float) -> None:
        self._restart_with(_native.Rocof(self._sample_rate, window))
