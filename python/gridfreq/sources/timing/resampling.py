"""Putting samples taken at known times on an even grid."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from ...reports import Array

_DEGREE = 5
_OVERLAP = 40  # rows; a quintic spline forgets its ends by a factor 0.43 a row
_MOST_OUTPUT = 1 << 16


def interpolate(times: Array, values: Array, wanted: Array) -> Array:
    """One channel at other times. What lies beside a missing value is missing too."""
    from scipy.interpolate import make_interp_spline

    is_missing = ~np.isfinite(values)
    if is_missing.all() or len(times) <= _DEGREE:
        return np.full(len(wanted), np.nan)
    filled = np.interp(times, times[~is_missing], values[~is_missing])
    result = make_interp_spline(times, filled, _DEGREE)(wanted)
    if is_missing.any():
        result[np.interp(wanted, times, is_missing) > 0] = np.nan
    return result


def regrid(
    blocks: Iterable[tuple[Array, Array]],
    start: float,
    rate: float,
    skews: Array,
    longest_step: float,
) -> Iterator[Array]:
    """Resample unbroken (times, rows) from `start` on. Channel k was sampled `skews[k]` late.

    What lies in a step longer than `longest_step` is missing.
    """
    times, rows = np.empty(0), np.empty((0, len(skews)))
    given = 0

    def give(until: float) -> Iterator[Array]:
        nonlocal given
        stop = math.floor((until - start) * rate + 1e-6) + 1
        is_too_long = np.r_[False, np.diff(times) > longest_step, False]
        while given < stop:
            wanted = start + np.arange(given, min(stop, given + _MOST_OUTPUT)) / rate
            low, high = np.searchsorted(times, wanted[[0, -1]])
            near = slice(max(low - _OVERLAP, 0), high + _OVERLAP)
            block = np.column_stack(
                [
                    interpolate(times[near], rows[near, k], wanted - skew)
                    for k, skew in enumerate(skews)
                ]
            )
            block[is_too_long[np.searchsorted(times, wanted)]] = np.nan
            yield block
            given += len(wanted)

    for new_times, new_rows in blocks:
        times, rows = (
            np.r_[times[-2 * _OVERLAP :], new_times],
            np.vstack([rows[-2 * _OVERLAP :], new_rows]),
        )
        # Simulators repeat an instant at a switching event.
        advances = np.r_[True, times[1:] > np.maximum.accumulate(times)[:-1]]
        times, rows = times[advances], rows[advances]
        if len(times) > _OVERLAP:
            yield from give(times[-_OVERLAP])
    if len(times):
        yield from give(times[-1])
