"""The edges of timing pulses, to a small part of a sample.

Smoothed by a Gaussian, a band-limited edge has a known shape, whatever the card's own filter is.
"""

from collections import deque
from typing import NamedTuple

import numpy as np

from ...reports import Array

_SIGMA = 1.5  # samples; leaves nothing at half the rate
_WIDE_SIGMA = 4  # where there is room; then a lopsided filter delays the edge as it does the mains
_LONGEST_BRIEF = 16  # samples; a shorter pulse's two edges are fitted together
_MARGIN = 64  # samples round an edge
_OVER_NOISE = 12  # median steps
_AROUND = np.arange(-9, 10)


class Edge(NamedTuple):
    position: float
    step: float  #: the steepest between two samples, with its sign
    is_hard: bool  #: it passed no filter, so it is known only to a sample


def _bell(offsets: Array, sigma: float = _SIGMA) -> Array:
    return np.exp(-0.5 * (offsets / sigma) ** 2)


def _steepest(steps: Array, near: int, sigma: float) -> float:
    """Where the smoothed slope peaks. The logarithm of a Gaussian is a parabola."""
    place, window = float(near), near + np.arange(-int(6 * sigma), int(6 * sigma) + 1)
    slopes = steps[window]
    if sigma == _WIDE_SIGMA:  # the droop that follows a coupled edge would pull it early
        before, after = (
            np.average(steps[near + side + _AROUND], weights=_bell(_AROUND, 3))
            for side in (-28, 28)
        )
        slopes = (
            slopes - before - (after - before) * (np.cumsum(slopes) - slopes / 2) / slopes.sum()
        )
    for _ in range(3):
        below, at, above = (
            np.log(abs(slopes @ _bell(window - place - s, sigma)) + 1e-30) for s in (-1, 0, 1)
        )
        place += float(np.clip((below - above) / min(2 * (below - 2 * at + above), -1e-9), -1, 1))
    return place + 0.5


def _brief_pulse(samples: Array, first: int, last: int) -> tuple[float, float]:
    """Its centre and its width. An input's coupling leaves another level after it than before."""
    from scipy.optimize import least_squares
    from scipy.special import ndtr

    places = np.arange(first - 7, last + 9)
    smooth = np.convolve(samples, _bell(_AROUND), "same")[places]

    def misfit(guess: Array) -> Array:
        centre, width = guess[0], np.sqrt(abs(guess[1])) + 1e-3
        rise, fall = (ndtr((places - centre + side * width / 2) / _SIGMA) for side in (1, -1))
        ramp = np.cumsum(rise - fall) - (rise - fall) / 2
        terms = np.c_[(rise - fall) / width, ramp / width, np.ones(len(places))]
        return smooth - terms @ np.linalg.lstsq(terms, smooth, rcond=None)[0]

    scale = np.ptp(smooth)
    fit = least_squares(
        lambda guess: misfit(guess) / scale,
        [(first + last + 1) / 2, (last - first) ** 2 / 2],
        method="lm",
    )
    return float(fit.x[0]), float(np.sqrt(abs(fit.x[1])))


class EdgeFinder:
    """A long pulse gives both its edges, and a brief one only its first."""

    def __init__(self, sample_rate: float) -> None:
        self._rate, self._samples = sample_rate, np.empty(0)
        self._first, self._quiet_until = 0, 0
        self._tallest = 0.0
        self._widths: deque[float] = deque(maxlen=31)

    @property
    def done(self) -> int:
        """The position up to which all edges have been given."""
        return self._first + max(len(self._samples) - _MARGIN, 0)

    def add(self, samples: Array) -> list[Edge]:
        kept = self._samples[-2 * _MARGIN :]
        self._first += len(self._samples) - len(kept)
        x = self._samples = np.r_[kept, np.nan_to_num(samples, posinf=0, neginf=0)]
        steps = np.diff(x)
        sizes = np.abs(steps)
        if len(steps) < 2 * _MARGIN:
            return []
        self._tallest = max(self._tallest * 0.7 ** (len(samples) / self._rate), sizes.max())
        least = max(0.15 * self._tallest, _OVER_NOISE * np.median(sizes[::7]))
        edges: list[Edge] = []
        for index in (np.flatnonzero(sizes[_MARGIN : len(x) - _MARGIN] > least) + _MARGIN).tolist():
            if self._first + index >= self._quiet_until and len(edges) < 8:
                edges.append(self._edge_at(x, steps, index))
        return edges

    def _edge_at(self, x: Array, steps: Array, index: int) -> Edge:
        # A card's filter rings before an edge, so the first large step need not be the edge.
        near = steps[index : index + _LONGEST_BRIEF]
        first = index + int(np.argmax(np.abs(near) > 0.55 * np.abs(near).max()))
        sign = np.sign(steps[first])
        first += int(np.argmax(sign * steps[first : first + 2]))
        back = -sign * steps[first : first + _LONGEST_BRIEF]
        last, size = first + int(np.argmax(back)), abs(steps[first])
        is_hard = (
            abs(steps[first - 1]) < 0.002 * size
            and abs(steps[first - 2]) < 0.002 * size
            and sign * steps[first + 1] < 0.002 * size
        )
        if back.max() > 0.45 * size:
            centre, width = _brief_pulse(x[first - 20 : first + 36], 20, last - first + 20)
            self._widths.append(width)
            position = first - 20 + centre - float(np.median([*self._widths])) / 2
        else:
            is_alone = (
                np.max(-sign * np.convolve(steps[first + 4 : first + 42], [1, 2, 1])) < 0.6 * size
            )
            position, last = _steepest(steps, first, _WIDE_SIGMA if is_alone else _SIGMA), first
        self._quiet_until = self._first + last + _LONGEST_BRIEF
        return Edge(self._first + position, sign * size, bool(is_hard))
