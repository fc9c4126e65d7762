"""The phasors of any channels, over one cycle of a frequency that is known from another."""

from collections.abc import Iterable, Iterator

import numpy as np

from .. import _native
from ..reports import Array

_REACH = 0.8  # cycles that a phasor reads to each side
_QUICKEST_DECAY = 2  # a cycle


def phasors_at(
    blocks: Iterable[tuple[Array, float, float]], times: Array, hertz: Array
) -> Iterator[tuple[slice, Array, Array]]:
    """Slices of `times`, in order, with the RMS phasors of each column at those instants, and how
    far each moves in a quarter of a cycle.

    `blocks` are samples, the time of their first and their rate. A phasor's angle is that of its
    cosine at its instant. It is NaN where there is no whole cycle.
    """
    held, start, rate, done = np.empty((0, 0)), 0.0, 1.0, 0
    longest = 1 / hertz.min(initial=np.inf)

    def give(until: float) -> tuple[slice, Array, Array]:
        rows = slice(done, max(done, int(np.searchsorted(times, until))))
        centres, periods = (times[rows] - start) * rate, rate / hertz[rows]
        phasors, moves = zip(*(_steadiest(x, centres, periods) for x in held.T), strict=True)
        return rows, np.column_stack(phasors), np.column_stack(moves)

    for samples, time, own_rate in blocks:
        if len(held) and abs(start + len(held) / rate - time) > 0.5 / rate:
            yield (given := give(time))
            held, done = held[:0], given[0].stop
        held = np.concatenate([held, samples]) if len(held) else samples
        start, rate = time - (len(held) - len(samples)) / own_rate, own_rate
        yield (given := give(start + len(held) / rate - _REACH * longest))
        unneeded = max(len(held) - int(2 * _REACH * longest * rate) - 4, 0)
        held, start, done = held[unneeded:], start + unneeded / rate, given[0].stop
    if len(held):
        yield give(np.inf)


def _steadiest(x: Array, centres: Array, periods: Array) -> tuple[Array, Array]:
    """Less a decaying offset, where that steadies the phasor; beside a step it does not."""
    sums, plain, mended = np.r_[0, np.cumsum(np.nan_to_num(x), dtype=float)], [], []
    for shift in (-1 / 8, 0, 1 / 8):
        places, turn = centres + shift * periods, np.exp(-2j * np.pi * shift) / np.sqrt(2)
        plain.append(turn * _native.cycle_phasors(x, places, periods))
        mended.append(plain[-1] - turn * _leak(sums, places, periods))
    moves = [np.fmax(abs(b - a), abs(b - c)) * 2 for a, b, c in (plain, mended)]
    is_mended = moves[1] < moves[0] / 2
    return np.where(is_mended, mended[1], plain[1]), np.where(is_mended, moves[1], moves[0])


def _leak(sums: Array, centres: Array, periods: Array) -> Array:
    """Of a decaying offset into one cycle's transform. The slope and the bend of the cycle's mean
    give its size and its time constant."""
    step = periods / 8
    early, middle, late = (_mean_over(sums, centres + shift, periods) for shift in (-step, 0, step))
    with np.errstate(all="ignore"):
        ratio = np.nan_to_num((late - middle) / (middle - early), nan=1)
    decay = np.log(np.clip(ratio, np.exp(-_QUICKEST_DECAY / 8), 1)) / step
    leak = -(late - early) / step / (decay - 2j * np.pi / periods)
    reach = periods / 2 + step
    return np.where((centres > reach + 1) & (centres < len(sums) - 3 - reach), leak, 0)


def _mean_over(sums: Array, centres: Array, periods: Array) -> Array:
    def at(positions: Array) -> Array:
        """A cubic through the sums: a straight line would leave a ripple of the fundamental."""
        below = np.clip(np.floor(positions).astype(int), 1, max(len(sums) - 3, 1))
        u = positions - below
        weights = (
            -u * (u - 1) * (u - 2) / 6,
            (u + 1) * (u - 1) * (u - 2) / 2,
            -u * (u + 1) * (u - 2) / 2,
            u * (u + 1) * (u - 1) / 6,
        )
        return np.sum(
            [w * sums.take(below + n - 1, mode="clip") for n, w in enumerate(weights)], axis=0
        )

    return (at(centres + 0.5 + periods / 2) - at(centres + 0.5 - periods / 2)) / periods
