"""Recursive prefilters as second-order sections."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import require_count, require_range, require_rate
from ..reports import Array

_SETTLED = 3e-5  # of a transient's size; what is left costs under a millihertz


def _require_edge(name: str, frequency: float, sample_rate: float, above: float = 0) -> float:
    # Below a millionth of the rate even double precision loses the poles.
    lowest = max(1e-7 * require_rate(sample_rate), 1.0001 * above)
    return require_range(name, frequency, lowest, 0.499 * sample_rate, "Hz")


def butterworth_lowpass(sample_rate: float, cutoff: float, order: int) -> Array:
    from scipy import signal  # a third of a second, which the tracker does not need

    _require_edge("cutoff", cutoff, sample_rate)
    return signal.butter(require_count("order", order, 1, 12), cutoff, fs=sample_rate, output="sos")


def chebyshev_lowpass(sample_rate: float, cutoff: float, order: int, ripple_db: float) -> Array:
    from scipy import signal

    _require_edge("cutoff", cutoff, sample_rate)
    require_range("ripple_db", ripple_db, 0.001, 6, "dB")
    order = require_count("order", order, 1, 12)
    return signal.cheby1(order, ripple_db, cutoff, fs=sample_rate, output="sos")


def butterworth_bandpass(sample_rate: float, low: float, high: float, order: int) -> Array:
    from scipy import signal

    band = _require_edge("low", low, sample_rate), _require_edge("high", high, sample_rate, low)
    order = require_count("order", order, 1, 12)
    return signal.butter(order, band, "bandpass", fs=sample_rate, output="sos")


def response(sections: Array, cycles_per_sample: ArrayLike) -> Array:
    """The complex gain."""
    powers = np.exp(-2j * np.pi * np.multiply.outer(cycles_per_sample, np.arange(3)))
    return np.prod((powers @ sections[:, :3].T) / (powers @ sections[:, 3:].T), axis=-1)


def settling_samples(sections: Array) -> float:
    slowest = max(np.abs(np.roots(section[3:])).max(initial=1e-9) for section in sections)
    return float(np.log(_SETTLED) / np.log(slowest))
