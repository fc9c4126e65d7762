"""Whether uneven stamps are when the samples were taken, or errors in writing that down."""

import numpy as np

from ...reports import Array
from .resampling import interpolate
from .timeline import jitter_of

LEAST_JITTER = 0.002  # of a step; less does no harm either way
_WINDOW = 5000  # rows


def sampling_is_uneven(stamps: Array, rows: Array) -> bool:
    """The waveform decides, where the stamps are least even."""
    count = min(len(stamps), len(rows))
    windows = [slice(start, min(start + _WINDOW, count)) for start in range(0, count, _WINDOW)]
    windows[-1] = slice(max(count - _WINDOW, 0), count)
    window = max(windows, key=lambda window: jitter_of(stamps[window]))
    stamps, rows = stamps[window], np.nan_to_num(rows[window])
    advances = np.r_[True, stamps[1:] > np.maximum.accumulate(stamps[:-1])]
    if len(stamps) < 32 or advances.mean() < 0.9:
        return False
    times = stamps[advances]
    return any(
        _is_smoother_in_time(times, column) or _moves_further_in_long_steps(times, column)
        for column in rows[advances].T
    )


def _is_smoother_in_time(times: Array, values: Array) -> bool:
    even = interpolate(times, values, np.linspace(times[0], times[-1], len(times)))
    # Medians, so that a gap or a fault does not decide.
    return bool(np.median(np.abs(np.diff(even, 4))) < 0.4 * np.median(np.abs(np.diff(values, 4))))


def _moves_further_in_long_steps(times: Array, values: Array) -> bool:
    """As where rows are often dropped, or a simulator lengthens its step."""
    steps, moves = np.diff(times), np.abs(np.diff(values))
    is_long = steps > 1.5 * np.median(steps)
    if is_long.sum() < max(30, 0.01 * len(steps)):
        return False
    return bool(moves[is_long].mean() > 1.5 * moves[~is_long].mean())
