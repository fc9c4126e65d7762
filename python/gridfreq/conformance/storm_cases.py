"""The storm's signals: everything that happens to real mains, at once and drawn at random."""

import math
from dataclasses import dataclass

import numpy as np

from ..reports import Array
from ..sources.waveform import TWO_PI
from .setup import EN_50160

SECONDS = 5
SAMPLE_RATES = (1000, 1600, 4000, 6400, 8000, 44100)
_ORDERS = (2, 3, 5, 7, 11)


@dataclass(frozen=True)
class StormCase:
    """The truth is the underlying frequency: a phase jump is no change of frequency."""

    nominal: float
    sample_rate: float
    snr_db: float
    samples: Array
    true_frequency: Array  #: at each sample
    breaks: list[tuple[float, float]]  #: when each begins and ends; a dip has two

    def frequency_at(self, time: Array) -> Array:
        return np.interp(time * self.sample_rate, np.arange(len(self.samples)), self.true_frequency)

    def distance_from_breaks(self, time: Array) -> Array:
        """In nominal cycles."""
        seconds = [np.maximum(start - time, time - stop) for start, stop in self.breaks]
        return np.min([np.full(len(time), np.inf), *seconds], axis=0) * self.nominal


class _Breaks:
    """What up to two jumps, dips or losses of samples do to a waveform."""

    def __init__(self, random: np.random.Generator, count: int, rate: float, cycle: float) -> None:
        self._random, self._rate, self._cycle = random, rate, cycle
        self._time = np.arange(count) / rate
        self.shift, self.offset, self.lost = np.zeros((3, count))
        self.level = np.ones(count)
        self.spans: list[tuple[float, float]] = []
        for _ in range(random.integers(3)):
            (self._jump, self._dip, self._loss)[random.integers(3)](random.uniform(0.7, 4.4))

    def _jump(self, start: float) -> None:
        random = self._random
        size = random.choice((-1, 1)) * math.radians(0.5) * 360 ** random.random()
        length = random.choice((0, 0.1, 0.5)) * self._cycle
        self.shift += size * np.clip((self._time - start) / max(length, 1e-12), 0, 1)
        self.spans.append((start, start + length))

    def _dip(self, start: float) -> None:
        random = self._random
        depth, stop = random.uniform(0.1, 0.8), start + random.uniform(3, 15) * self._cycle
        inside = (self._time >= start) & (self._time < stop)
        self.level *= 1 - depth * inside
        self.shift += math.radians(random.uniform(-30, 30)) * inside
        decay = np.exp(-np.maximum(self._time - start, 0) / random.uniform(0.02, 0.1))
        self.offset += depth * random.uniform(-0.5, 0.5) * decay * (self._time >= start)
        self.spans += [(start, start), (stop, stop)]

    def _loss(self, start: float) -> None:
        samples = self._random.integers(1, round(0.01 * self._rate) + 1)
        self.lost += samples / self._rate * (self._time >= start)
        self.spans.append((start, start))


def storm_case(seed: int, index: int, phases: int = 1) -> StormCase:
    random = np.random.default_rng((seed, index))
    uniform = random.uniform
    nominal, rate = float(random.choice((50, 60))), float(random.choice(SAMPLE_RATES))
    breaks = _Breaks(random, round(SECONDS * rate), rate, 1 / nominal)
    time = np.arange(len(breaks.lost)) / rate + breaks.lost

    def angle(hertz: float) -> Array:
        return TWO_PI * (hertz * time + random.random())

    start = nominal + uniform(-0.5, 0.5)
    slope = uniform(-0.3, 0.3) if random.random() < 0.4 else 0
    swing, swing_rate = uniform(0, 0.05), uniform(0.2, 1.5)
    swing_angle = angle(swing_rate)
    frequency = start + slope * time + swing * np.cos(swing_angle)
    phase = angle(start) + np.pi * slope * time**2 + swing / swing_rate * np.sin(swing_angle)

    sequence = -TWO_PI / 3 * np.arange(phases)[:, None]
    phase = phase + breaks.shift + sequence
    wave = np.cos(phase)
    for order in _ORDERS:
        share, shift = uniform(0, EN_50160[order]), uniform(0, TWO_PI)
        if order * frequency.max() < rate / 2:
            wave += share * np.cos(order * phase + shift)
    if random.random() < 0.3:
        wave *= 1 + uniform(0.002, 0.03) * np.cos(angle(uniform(1, 12)))
    wave = wave * breaks.level + breaks.offset * np.cos(sequence)
    for _ in range(random.integers(1, 3) if random.random() < 0.3 else 0):
        wave += uniform(0.001, 0.01) * np.cos(angle(nominal * uniform(1.5, 4.5)) + sequence)
    snr_db = uniform(25, 80)
    wave += random.standard_normal(wave.shape) * 10 ** (-snr_db / 20) / math.sqrt(2)
    return StormCase(nominal, rate, snr_db, wave.T.squeeze(), frequency, breaks.spans)
