"""Whether uneven stamps are when the samples were taken, or errors in writing that down."""

import numpy as np

from ...reports import Array
from .resampling import interpolate
from .timeline import jitter_of

LEAST_JITTER = 0.002  # of a step; less does no harm either way
_ORDER = 16  # of a predictor: the fundamental and seven harmonics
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


def _surprises(rows: Array) -> Array:
    """By how much each row of the liveliest column misses what those before it predict."""
    rows = np.nan_to_num(rows[:20_000])
    x = rows[:, np.argmax(rows.std(axis=0))]
    if len(x) < 10 * _ORDER:
        return np.zeros(len(x))
    past = np.lib.stride_tricks.sliding_window_view(x - x.mean(), _ORDER + 1)
    is_usual = np.ones(len(past), bool)
    for _ in range(3):
        weights = np.linalg.lstsq(past[is_usual, :-1], past[is_usual, -1], rcond=None)[0]
        misses = np.abs(past[:, -1] - past[:, :-1] @ weights)
        is_usual = misses <= np.quantile(misses, 0.7)
    return np.r_[np.zeros(_ORDER), misses / (np.median(misses) + 1e-4 * x.std() + 1e-300)]


def jumps_at_long_steps(stamps: Array, rows: Array) -> bool:
    """Whether rows are missing there. With no long step to judge by, the stamps are believed."""
    surprises = _surprises(rows)
    steps = np.diff(stamps[: len(surprises)])
    is_long = steps > 1.5 * np.median(steps)
    return not (is_long.any() and surprises.any()) or bool(np.median(surprises[1:][is_long]) > 2.5)


def share_of_slips(rows: Array) -> float:
    """Of the rows, those at which the waveform jumps; none unless that happens again and again."""
    surprises = _surprises(rows)
    slips = np.count_nonzero(np.diff(np.flatnonzero(surprises > 12), prepend=-99) > _ORDER)
    return slips / len(surprises) if slips > 2 else 0
