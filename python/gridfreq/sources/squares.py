"""Square waves and pulses, from an optocoupler or a zero-cross detector, as sine waves.

A hard edge is known only to a sample. At 10000 samples/s, 50.02 Hz therefore looks like 50 Hz with
a slip every 12 cycles. A mean over neighbouring edges takes that out; what the edges do beyond a
sample's doubt stays in, for the tracker to judge.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..reports import GRIDS, Array, runs
from .chunks import Chunk

LOOK_CYCLES = 40
_MOST_BETWEEN = 0.03  # of the samples, in the middle half of the range; a sine has a third there
_WANTED_DOUBT = 4e-4  # of the frequency
_LONGEST_MEAN = 100  # cycles
_SLOPE_ERROR = 1.5  # the most that errors within one step tilt a line, in steps over its length


class Square(NamedTuple):
    """One channel's. Times are in samples."""

    threshold: float
    swing: float  #: from the threshold to the level of the pulses; negative for low ones
    period: float  #: from pulse to pulse
    pulses_a_cycle: int
    amplitude: float  #: of the sine that stands for it
    edge_step: float
    mean_length: int  #: pulses
    grid: float | None  #: the nominal that it is near

    @property
    def doubt(self) -> float:
        """Of the frequency, as a share of it."""
        return _SLOPE_ERROR * self.edge_step / (self.mean_length * self.period)


class _Pulses:
    """The centres of pulses, in samples from the first."""

    def __init__(self, threshold: float, swing: float) -> None:
        self._threshold, self._swing = threshold, swing
        self._last: tuple[float, float] | None = None  # the latest sample at either level
        self._rise = np.empty(0)
        self.count = 0

    def add(self, samples: Array) -> Array:
        levels = (samples.astype(float) - self._threshold) / self._swing
        at_level = np.flatnonzero(np.abs(levels) > 0.5)
        places, levels = at_level + float(self.count), levels[at_level]
        if self._last:
            places, levels = np.r_[self._last[0], places], np.r_[self._last[1], levels]
        self.count += len(samples)
        self._last = (places[-1], levels[-1]) if len(places) else None
        flips = np.flatnonzero(np.diff(levels > 0))
        share = np.clip(levels[flips], -1, 1) / np.diff(np.clip(levels, -1, 1))[flips]
        edges = places[flips] - share * np.diff(places)[flips]
        begins_with_fall = len(flips) and levels[flips[0]] > 0 and len(self._rise) == 0
        edges = np.r_[self._rise, edges[int(begins_with_fall) :]]
        whole = len(edges) // 2 * 2
        self._rise = edges[whole:]
        return edges[:whole].reshape(-1, 2).mean(axis=1)


def _regular_runs(centres: Array, period: float, edge_step: float) -> list[tuple[int, int]]:
    """Spans of pulses with no jump between them."""
    steps = np.diff(centres)
    # A detector's two half cycles may differ, so each step is compared with the one before last.
    change = np.abs(steps - np.r_[steps[2:4], steps[:-2]]) if len(steps) > 3 else 0
    is_regular = (np.abs(steps / period - 1) < 0.3) & (change <= 2.5 * edge_step + 0.004 * period)
    return [(start, stop + 1) for start, stop in runs(is_regular) if is_regular[start]]


def find_square(
    samples: Array, rate: float, nominal: float | None, edge_step: float, length: float
) -> Square | None:
    """None unless a channel's first `samples` are regular, two-level and near the mains."""
    known = samples[np.isfinite(samples)]
    if len(known) < 24:
        return None
    low, high = np.quantile(known[:: 1 + len(known) // 20_011], (0.004, 0.996)).astype(float)
    threshold, half = (low + high) / 2, (high - low) / 2
    if not half > 0 or np.mean(np.abs(known - threshold) < half / 2) > _MOST_BETWEEN:
        return None
    duty = np.mean(known > threshold)
    swing = -half if duty > 0.65 else half
    centres = _Pulses(threshold, swing).add(samples)
    if len(centres) < 3:
        return None
    period = float(np.median(np.diff(centres)))
    spans = _regular_runs(centres, period, edge_step)
    if sum(stop - start for start, stop in spans) < 0.7 * len(centres):
        return None
    grids = [nominal] if nominal else GRIDS
    near = [(g, n) for g in grids for n in (1, 2) if abs(rate / period / (n * g) - 1) < 0.09]
    grid, pulses = near[0] if near and (near[0][1] == 1 or abs(duty - 0.5) > 0.15) else (None, 1)
    if not 0.2 * min(grids) <= rate / period / pulses <= 2.05 * max(grids):
        return None
    longest = max(stop - start for start, stop in spans)
    # In a short capture, or one of bursts, the mean is over what there is.
    room = longest - 1 if len(spans) > 2 or length <= len(samples) else length / period - 3
    wanted = _SLOPE_ERROR * edge_step / _WANTED_DOUBT / period
    mean_length = 2 * max(int(min(wanted + 2, room, _LONGEST_MEAN * pulses) / 2), 1)
    amplitude = 4 / np.pi * half * np.sin(np.pi * duty)
    return Square(threshold, swing, period, pulses, amplitude, edge_step, mean_length, grid)


def _smoothed(centres: Array, square: Square) -> Array:
    """Straight lines at the ends, and means between them."""
    from scipy.signal import savgol_filter

    if square.pulses_a_cycle == 2:  # the half cycles' difference
        bend = np.diff(centres, 2) / 4
        turns = (-1.0) ** np.arange(len(centres))
        centres = centres + turns * np.mean(bend * turns[1:-1])
    smooth = savgol_filter(centres - centres[0], square.mean_length + 1, 1) + centres[0]
    reach = 0.75 * square.edge_step
    return np.clip(smooth, centres - reach, centres + reach)


class _Sine:
    """One channel, from a start or a gap on."""

    def __init__(self, square: Square) -> None:
        self._square, self._pulses = square, _Pulses(square.threshold, square.swing)
        self._centres, self._dropped = np.empty(0), 0

    def add(self, samples: Array) -> int:
        """Returns the sample up to which the wave is known."""
        self._centres = np.r_[self._centres, self._pulses.add(samples)]
        return int(self._pulses.count - 1.3 * (self._square.mean_length + 4) * self._square.period)

    def wave(self, start: int, stop: int) -> Array:
        square, wave = self._square, np.zeros(stop - start, np.float32)
        for first, last in _regular_runs(self._centres, square.period, square.edge_step):
            if last - first <= square.mean_length:
                continue
            centres = _smoothed(self._centres[first:last], square)
            centres = np.r_[
                1.5 * centres[0] - centres[1] / 2, centres, 1.5 * centres[-1] - centres[-2] / 2
            ]
            counts = self._dropped + np.r_[first - 0.5, first:last, last - 0.5]
            places = np.arange(max(start, np.ceil(centres[0])), min(stop, centres[-1])).astype(int)
            turns = np.interp(places, centres, counts) / square.pulses_a_cycle
            wave[places - start] = (
                np.sign(square.swing) * square.amplitude * np.cos(2 * np.pi * turns)
            )
        unneeded = max(int(np.searchsorted(self._centres, stop)) - square.mean_length - 4, 0)
        self._centres, self._dropped = self._centres[unneeded:], self._dropped + unneeded
        return wave


def as_sines(chunks: Iterable[Chunk], squares: list[Square]) -> Iterator[Chunk]:
    """Where there are no regular pulses, the sine is zero."""
    sines: list[_Sine] = []
    tags, given, count, doubt = None, 0, 0, max(square.doubt for square in squares)

    def give(until: int) -> Iterator[Chunk]:
        nonlocal tags, given
        if until > given:
            samples = np.column_stack([sine.wave(given, until) for sine in sines])
            yield (
                Chunk(samples)
                if tags is None
                else tags._replace(
                    samples=samples, clipped=None, rate_uncertainty=tags.rate_uncertainty + doubt
                )
            )
            tags, given = None, until

    for chunk in chunks:
        if len(chunk.samples) == 0:
            yield chunk
            continue
        if chunk.time or not sines:
            yield from give(count)
            sines, tags, given, count = [_Sine(square) for square in squares], chunk, 0, 0
        elif chunk.rate:
            tags = (tags or chunk)._replace(rate=chunk.rate)
        count += len(chunk.samples)
        yield from give(min(sine.add(x) for sine, x in zip(sines, chunk.samples.T, strict=True)))
    yield from give(count)
