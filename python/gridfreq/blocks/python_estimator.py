"""The base of an estimator that a user writes in NumPy."""

import numpy as np
from gnuradio import gr
from numpy.lib.stride_tricks import sliding_window_view

from .. import _native
from ..checks import require_count, require_nominal, require_rate
from ..reports import Array
from ..runtime.python_block import python_block

_MOST_WINDOW = 1 << 22
_MOST_VALUES = 1 << 20  # in one call of estimate(), which may copy them several times


class python_estimator(python_block):
    """A frequency estimator of your own: set `window`, and define `estimate`.

    The subclass is a block, with samples in and hertz out, and a value for ``method=``. It gives
    NaN until its window has filled and while a NaN is in it, and its estimate counts for the
    window's centre.

    Parameters
    ----------
    sample_rate : float
        Samples/s, if the input does not tell its own.
    nominal : float
        Hz.

    Attributes
    ----------
    window : int
        Samples that one estimate takes. It may be a property that depends on the sample rate.
    samples_per_cycle : int
        What the input is resampled to when the class is a ``method``; 16 unless you set it.

    Examples
    --------
    >>> class three_samples(gridfreq.python_estimator):
    ...     window = 19
    ...
    ...     def estimate(self, x):
    ...         middle, sides = x[:, 1:-1], x[:, :-2] + x[:, 2:]
    ...         cosine = (middle * sides).sum(1) / (2 * (middle**2).sum(1))
    ...         return np.arccos(cosine) * self.sample_rate / (2 * np.pi)
    >>> samples = gridfreq.Waveform(frequency=50.2).samples(6400, 1)
    >>> float(gridfreq.track(samples, 6400, method=three_samples)["frequency"][-1].round(3))
    50.2
    """

    window: int
    samples_per_cycle = 16

    # The defaults let GRC's Python Block make one, to read its ports.
    def __init__(self, sample_rate: float = 48000, nominal: float = 50) -> None:
        name = type(self).__name__
        super().__init__(name, [np.float32], [np.float32], stated_rate=require_rate(sample_rate))
        self.sample_rate, self.nominal = sample_rate, require_nominal(nominal)
        if type(self).estimate is python_estimator.estimate:
            raise ValueError(f"{name} must define estimate(self, x)")
        self.set_tag_propagation_policy(gr.TPP_ALL_TO_ALL)
        role = self._role
        role.quantities, role.nominal, role.output_rate = ["frequency"], nominal, sample_rate
        role.takes_samples = role.is_rate_known = True
        self._past = np.empty(0)
        self._is_refused = False

    def estimate(self, x: Array) -> Array:
        """`n` frequencies in Hz for `x` of shape ``(n, window)``, oldest sample first."""
        raise NotImplementedError

    @property
    def delay(self) -> float:
        """Samples by which the output lags the input."""
        return (self.memory - 1) / 2

    @property
    def memory(self) -> int:
        """Samples until the output no longer depends on what came before."""
        if not hasattr(self, "window"):
            raise ValueError(f"{self.name()} must set window, the samples that one estimate takes")
        return require_count("window", self.window, 1, _MOST_WINDOW)

    def begin(self, lost: int) -> None:
        if lost or len(self._past) != self.memory - 1:
            self._restart()
        if spoilt := _native.spoilt_by_nan(self.gateway, 0):
            self._role.say_once(_native.nan_advice(spoilt))

    def process(self, inputs: list[Array], outputs: list[Array]) -> int:
        (samples,), (hertz,) = inputs, outputs
        count, done = min(len(samples), len(hertz)), 0
        rates = [(item, value) for item, key, value in self._tags(count) if key == "rx_rate"]
        for item, rate in [*rates, (count, None)]:
            hertz[done:item] = np.nan if self._is_refused else self._estimates(samples[done:item])
            done = item
            if rate is not None:
                self._role.output_rate = rate
                self._is_refused = not self._inlet.try_rate(rate, self._adopt_rate)
        self.consume_each(count)
        return count

    def _restart(self) -> None:
        self._past = np.full(self.memory - 1, np.nan)
        self._role.delay, self._role.memory = self.delay, self.memory

    def _adopt_rate(self, rate: float) -> None:
        if not _native.is_small_correction(rate, self.sample_rate):
            if type(self).__init__ is not python_estimator.__init__:
                raise ValueError("its own __init__ may have used the rate; set sample_rate to that")
            self.sample_rate = rate
            self._restart()

    def _estimates(self, samples: Array) -> Array:
        window, hertz = len(self._past) + 1, np.full(len(samples), np.nan)
        joined = np.concatenate([self._past, samples])
        self._past = joined[len(samples) :]
        missing = np.flatnonzero(~np.isfinite(joined))
        edges = np.r_[-1, missing, len(joined)]
        rows = max(1, _MOST_VALUES // window)
        for stretch in np.flatnonzero(np.diff(edges) > window):
            first = edges[stretch] + 1
            windows = sliding_window_view(joined[first : edges[stretch + 1]], window)
            for done in range(0, len(windows), rows):
                part = windows[done : done + rows]
                hertz[first + done :][: len(part)] = self._checked_estimate(part)
        hertz[~(np.abs(hertz) < 1e30)] = np.nan
        return hertz * (self._role.output_rate / self.sample_rate)

    def _checked_estimate(self, x: Array) -> Array:
        with np.errstate(all="ignore"):  # 0/0 in silence is NaN, which is the right answer
            result = np.asarray(self.estimate(x))
        if result.shape != (len(x),) or result.dtype.kind not in "fiu":
            raise ValueError(
                f"{self.name()}.estimate must return one real number for each of the {len(x)} rows "
                f"of x, but returned {result.dtype} of shape {result.shape}"
            )
        return result
