"""Where a file's rows were on a rail, carried across scaling and resampling."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from ..reports import Array, runs

_SMOOTH = 0.005  # of the amplitude; more than the noise on a crest


def on_rail(values: Array, low: float, high: float, step: float, per_cycle: float) -> Array:
    """Which of a channel's values are cut off at its limits. `step` is their resolution.

    Many writers scale a channel so that its highest crest just touches the limit. That crest is
    neither flat nor sharp, and is not clipping.
    """
    touches = (np.abs(values - low) < step / 2) | (np.abs(values - high) < step / 2)
    amplitude = (high - low) / 2
    if not (amplitude > step and touches.any()):
        return np.zeros(len(values), bool)
    bend = 2 - 2 * np.cos(2 * np.pi / per_cycle)
    is_sharp = np.zeros(len(values), bool)
    is_sharp[2:-2] = np.abs(np.diff(values, 4)) > amplitude * (6 * _SMOOTH + 2 * bend**2)
    longest_crest = 2 + per_cycle * np.sqrt(2 * step / amplitude) / np.pi
    for start, stop in runs(touches):
        touches[start:stop] &= stop - start > longest_crest or is_sharp[start:stop].any()
    return touches


def within_range(rows: Array) -> Array:
    """Infinities, which mark values over range, as the furthest that their column reaches."""
    if not np.isinf(rows).any():
        return rows
    known = np.where(np.isinf(rows), np.nan, rows)
    return np.clip(rows, np.fmin.reduce(known), np.fmax.reduce(known))


class Clips:
    """`find` says which of a block's rows are clipped."""

    def __init__(self, find: Callable[[Array], Array | None]) -> None:
        self._find = find
        self._times = np.empty(0)

    def watch(self, blocks: Iterable[tuple[Array, Array]]) -> Iterator[tuple[Array, Array]]:
        """Pass on (times, rows), and note the times of the clipped rows."""
        for times, rows in blocks:
            if (is_clipped := self._find(rows)) is not None:
                self._times = np.r_[self._times, times[is_clipped]]
                if is_clipped.any():
                    rows = np.where(is_clipped[:, None], within_range(rows), rows)
            yield times, rows

    def take(self, start: float, step: float, count: int) -> Array | None:
        """Which of the next `count` even samples are nearest to such a row; None if none is."""
        places = np.rint((self._times - start) / step).astype(np.int64)
        self._times = self._times[places >= count]
        if not (places < count).any():
            return None
        is_clipped = np.zeros(count, bool)
        is_clipped[np.maximum(places[places < count], 0)] = True
        return is_clipped
