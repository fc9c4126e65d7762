"""What goes after an estimator or the tracker. A setter restarts its block."""

from .. import _native
from ..checks import checked
from ..runtime.stream_block import stream_block


@checked
class moving_mean(stream_block):
    """The mean of the last values, in their unit; NaN while one of them is. It never drifts.

    Parameters
    ----------
    length : int
        Items. `set_length` changes it while running.

    References
    ----------
    Kezunović, Spasojević and Peruničić, *New Digital Signal Processing Algorithms for Frequency
    Deviation Measurement*.
    """

    def __init__(self, *, length: int = 8) -> None:
        super().__init__(lambda _, length: _native.MovingMean(length), length=length)

    def set_length(self, length: int) -> None:
        self._change(length=length)


@checked
class one_pole(stream_block):
    """A first-order lag. It starts, also after a NaN, from its input.

    Parameters
    ----------
    sample_rate : float
        Items/s, if the input does not tell its own.
    time_constant : float
        Seconds. `set_time_constant` changes it while running.

    References
    ----------
    Kezunović, Spasojević and Peruničić, *New Digital Signal Processing Algorithms for Frequency
    Deviation Measurement*.
    """

    def __init__(self, sample_rate: float, *, time_constant: float = 0.02) -> None:
        super().__init__(_native.OnePole, sample_rate, time_constant=time_constant)

    def set_time_constant(self, time_constant: float) -> None:
        self._change(time_constant=time_constant)


@checked
class moving_median(stream_block):
    """The median of the last values, without NaNs; NaN unless most are finite.

    Parameters
    ----------
    length : int
        Items. `set_length` changes it while running.
    """

    def __init__(self, *, length: int = 9) -> None:
        super().__init__(lambda _, length: _native.MovingMedian(length), length=length)

    def set_length(self, length: int) -> None:
        self._change(length=length)


@checked
class rocof(stream_block):
    """Hz in, Hz/s out: the mean rate of change, ``(f(t) - f(t - window)) / window``.

    Parameters
    ----------
    sample_rate : float
        Items/s, if the input does not tell its own.
    window : float
        Seconds; ENTSO-E's is 0.5. `set_window` changes it while running.
    """

    def __init__(self, sample_rate: float, *, window: float = 0.5) -> None:
        super().__init__(_native.Rocof, sample_rate, window=window)

    def set_window(self, window: float) -> None:
        self._change(window=window)
