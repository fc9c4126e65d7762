"""Where in a log a clip's frequency fits best, by least squares."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..reports import COVERAGE, Array

FEWEST_SECONDS = 30
_CLOCK_ERROR = 1e-4  # of a recorder, as one standard deviation
_INDEPENDENT = 6  # seconds over which the errors of hum hang together
_BLUR = 1.5  # seconds
_LEAST_OVERLAP = 0.8  # of the clip's weight
_APART = 10  # seconds between two candidates
_CHUNK = 1 << 20  # seconds
_KEPT = 5
_DATED = 1e8  # seconds; smaller times count from a file's start
# A match leaves no more than the clip's uncertainty allows, nor much of the clip's own motion.
_MOST_MISFIT, _MOST_SHARE, _LEAST_LEAD = 0.9, 0.55, 1.4
# By chance the best leads by the exponential of this over the clip's seconds, once in 100 searches.
_CHANCE_SECONDS = 50


class Candidate(NamedTuple):
    rms: float  #: Hz, of what the fit leaves, with a charge for a large clock error
    time: float  #: of the clip's first second, in the log's
    offset: float  #: Hz by which the clip is higher
    log: int
    overlay: Array  #: the log's values beside the clip's
    roughness: float  #: Hz, RMS, of what the grid did between the log's values


class Piece(NamedTuple):
    first: int  #: second
    values: Array  #: one a second, NaN where there is none
    roughness: float = 0


def each_second(blocks: Iterable[tuple[Array, Array]]) -> Iterator[Piece]:
    """From times and values, in order."""
    held = np.empty((2, 0))
    for block in blocks:
        held = np.hstack([held, block])
        if held.shape[1] > _CHUNK:
            whole = np.searchsorted(held[0], np.rint(held[0, -1]) - 0.5)
            yield from _gridded(*held[:, :whole])
            held = held[:, whole:]
    yield from _gridded(*held)


def _gridded(times: Array, values: Array) -> Iterator[Piece]:
    times, values = times[np.isfinite(values)], values[np.isfinite(values)]
    if len(times) < 2:
        return
    step = float(np.median(np.diff(times)))
    cuts = np.flatnonzero(np.diff(times) > 600) + 1
    for own, hertz in zip(np.split(times, cuts), np.split(values, cuts), strict=True):
        first = int(np.rint(own[0]))
        if step < 0.9:
            places = (np.rint(own) - first).astype(int)
            counts = np.bincount(places)
            yield Piece(first, np.bincount(places, hertz) / np.where(counts, counts, np.nan))
        else:
            seconds = np.arange(first, np.rint(own[-1]) + 1)
            is_far = np.interp(seconds, own, np.r_[0, np.diff(own)] > 2.5 * step) > 0
            is_far &= ~np.isin(seconds, np.rint(own))
            # A random walk strays from a chord by a sixth of a step's variance.
            roughness = (
                np.sqrt(np.mean(np.diff(hertz) ** 2) / 6) if step > 2 and len(own) > 1 else 0
            )
            yield Piece(first, np.where(is_far, np.nan, np.interp(seconds, own, hertz)), roughness)


class Search:
    """`hertz` has a value each second, NaN where it is not good, and `doubts` their uncertainty."""

    def __init__(self, hertz: Array, doubts: Array) -> None:
        is_known = np.isfinite(hertz)
        self._centre = float(np.median(hertz[is_known]))
        self._clip = np.where(is_known, hertz - self._centre, 0)
        weights = np.where(is_known, 1 / np.maximum(doubts, np.median(doubts[is_known])) ** 2, 0)
        self._weights = weights / weights.sum()
        self.doubt = float(np.sqrt(is_known.sum() / weights.sum())) / COVERAGE  #: Hz, RMS
        self.motion = float(np.sqrt(np.cov(self._clip, aweights=self._weights, ddof=0)))
        self._charge = (
            self.doubt**2 * _INDEPENDENT / is_known.sum() / (_CLOCK_ERROR * self._centre) ** 2
        )
        self.candidates: list[Candidate] = []
        self.seconds = int(is_known.sum())
        self._ends: list[tuple[int, Piece, Piece]] = []  #: each log's first and last values

    def through(self, log: int, pieces: Iterable[Piece]) -> None:
        length, head, tail = len(self._clip), None, None
        for piece in pieces:
            head = head or piece._replace(values=piece.values[:length].copy())
            first, values, roughness = piece = self._joined(tail, piece) or piece
            self._scan(log, piece)
            tail = Piece(first + max(len(values) - length, 0), values[-length:].copy(), roughness)
        if (
            head and tail and head.first > _DATED
        ):  # a recording may run past the end of a day's file
            for other, its_head, its_tail in self._ends:
                for owner, before, after in ((other, its_tail, head), (log, tail, its_head)):
                    if joined := self._joined(before, after):
                        self._scan(owner, joined)
            self._ends.append((log, head, tail))

    def _joined(self, before: Piece | None, after: Piece) -> Piece | None:
        if before is None:
            return None
        gap = after.first - before.first - len(before.values)
        if not -2 <= gap < len(self._clip):
            return None
        values = np.r_[before.values, np.full(max(gap, 0), np.nan), after.values[max(-gap, 0) :]]
        return Piece(before.first, values, after.roughness)

    def _scan(self, log: int, piece: Piece) -> None:
        from scipy.ndimage import gaussian_filter1d
        from scipy.signal import oaconvolve

        margin = np.full(len(self._clip) // 4, np.nan)
        first, roughness = piece.first - len(margin), piece.roughness
        values = np.r_[margin, piece.values - self._centre, margin]
        if len(values) < len(self._clip):
            return
        is_known = np.abs(values) < 3
        # Faint hum cannot follow the grid's quickest motion.
        known, spread = (
            gaussian_filter1d(np.where(is_known, part, 0.0), _BLUR) for part in (values, 1)
        )
        known, w, x = (
            is_known * known / np.maximum(spread, 1e-9),
            self._weights[::-1],
            self._clip[::-1],
        )

        def summed(series: Array, kernel: Array) -> Array:
            return oaconvolve(series.astype(float), kernel, "valid")

        total = summed(is_known, w)
        share = np.maximum(total, 1e-6)
        offsets = (summed(is_known, w * x) - summed(known, w)) / share
        squares = (
            summed(is_known, w * x * x) - 2 * summed(known, w * x) + summed(known**2, w)
        ) / share
        costs = np.maximum(squares - offsets**2 / (1 + self._charge), 1e-12)
        costs[total < _LEAST_OVERLAP] = np.inf
        for _ in range(_KEPT):
            best = int(np.argmin(costs))
            if np.isinf(costs[best]):
                break
            overlay = values[best : best + len(x)] + self._centre
            self._note(
                Candidate(
                    float(np.sqrt(costs[best])),
                    first + best + _vertex(costs, best),
                    float(offsets[best]),
                    log,
                    overlay,
                    roughness,
                )
            )
            # The slopes of one minimum are no rival to it.
            low, high = _valley(costs, best, -1), _valley(costs, best, 1)
            costs[low : high + 1] = np.inf

    def _note(self, new: Candidate) -> None:
        kept: list[Candidate] = []
        for candidate in sorted([*self.candidates, new], key=lambda c: c.rms):
            # Two logs may hold the same moment, if their times are those of the day.
            if all(
                abs(candidate.time - other.time) > _APART
                or (candidate.log != other.log and other.time < _DATED)
                for other in kept
            ):
                kept.append(candidate)
        self.candidates = kept[:_KEPT]

    @property
    def lead(self) -> float:
        """How many times as much the second candidate leaves as the first."""
        return (
            self.candidates[1].rms / self.candidates[0].rms if len(self.candidates) > 1 else np.inf
        )

    @property
    def objection(self) -> str:
        """Why the first candidate is no match; nothing if it is one."""
        if not self.candidates:
            return "no log covers as long a span, on this grid"
        if self.candidates[0].rms > np.hypot(
            _MOST_MISFIT * self.doubt, 1.5 * self.candidates[0].roughness
        ):
            return "the best candidate differs by more than the recording's uncertainty"
        if self.candidates[0].rms > _MOST_SHARE * self.motion:
            return "the frequency moves too little in this recording to tell"
        if self.lead < _LEAST_LEAD:
            return "another candidate fits nearly as well"
        # A short log may lack the rivals that any long one has.
        lead = min(
            self.lead,
            self.motion / self.candidates[0].rms if len(self.candidates) < _KEPT else np.inf,
        )
        if np.log(lead) < _CHANCE_SECONDS / self.seconds:
            return f"in {self.seconds} s of hum, a fit as good as the best comes by chance"
        return ""


def _vertex(costs: Array, best: int) -> float:
    if not 0 < best < len(costs) - 1 or not np.isfinite(costs[best - 1 : best + 2]).all():
        return 0
    before, at, after = costs[best - 1 : best + 2]
    return float((before - after) / (2 * (before - 2 * at + after) + 1e-30))


def _valley(costs: Array, best: int, way: int) -> int:
    """Where the cost stops rising."""
    place = int(np.clip(best + way * _APART, 0, len(costs) - 1))
    while 0 < place < len(costs) - 1 and costs[place + way] > costs[place]:
        place += way
    return place
