"""Telling a 50 Hz grid from a 60 Hz one."""

from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from ..reports import GRIDS, Array
from .chunks import Chunk

_BLOCK_SECONDS = 0.5
EARLY_CYCLES = 2.5
_EARLY_WINDOWS = 4, 20  # the fewest and the most
_VOTES_NEEDED = 2
_MOST_BLOCKS_WITH_SIGNAL = 240  # a generator may take a while to reach its speed


def blocks_of(chunks: Iterable[Chunk], length: int) -> Iterator[Array]:
    """The same samples in blocks of one length, the last perhaps shorter."""
    held: list[Array] = []
    count = 0
    for chunk in chunks:
        held.append(chunk.samples)
        count += len(chunk.samples)
        if count >= length:
            joined = np.concatenate(held) if len(held) > 1 else held[0]
            whole = count - count % length
            yield from np.split(joined[:whole], whole // length)
            held, count = [joined[whole:]], count - whole
    if count:
        yield np.concatenate(held)


def early_windows(
    chunks: Iterable[Chunk],
    sample_rate: float,
    nominal: float | None,
    trigger: float | None,
    most: int,
    windows: int | None = None,
) -> Iterator[Array]:
    """A few cycles each, from the start up to the trigger, unless `windows` counts them."""
    length = int(np.clip(EARLY_CYCLES * sample_rate / (nominal or GRIDS[0]), 1, most))
    count = windows or np.clip((trigger or 0) * sample_rate / length, *_EARLY_WINDOWS)
    return (
        block for block in islice(blocks_of(chunks, length), int(count)) if len(block) == length
    )


def early_nominal(windows: Iterable[Array], sample_rate: float) -> float | None:
    """The grid of the first window of clean mains. After a trip a line may ring near the other."""
    for window in windows:
        frequency, share = max(
            (strongest_tone(x, sample_rate, 30, 130) for x in window.T), key=lambda tone: tone[1]
        )
        if share > 0.9:
            return next((grid for grid in GRIDS if abs(frequency - grid) < 2), None)
    return None


def strongest_tone(
    samples: Array, sample_rate: float, low: float, high: float
) -> tuple[float, float]:
    """The frequency of the highest spectral peak in a band, and its share of the AC power.

    Power far above the band is not counted.
    """
    factor = max(1, min(int(sample_rate / (16 * high)), len(samples) // 64))
    kept = samples[: len(samples) // factor * factor].astype(float)
    kept[~np.isfinite(kept)] = 0
    reduced = kept.reshape(-1, factor).mean(axis=1)
    if len(reduced) < 8 or np.ptp(reduced) == 0:
        return 0.0, 0.0
    window = np.hanning(len(reduced) + 2)[1:-1]
    tapered = (reduced - np.average(reduced, weights=window)) / np.ptp(reduced) * window
    size = 1 << (8 * len(reduced)).bit_length()
    power = np.abs(np.fft.rfft(tapered, size)) ** 2
    frequencies = np.fft.rfftfreq(size, factor / sample_rate)
    is_peak = np.r_[False, (power[1:-1] > power[:-2]) & (power[1:-1] >= power[2:]), False]
    power[~is_peak | (frequencies < low) | (frequencies > high)] = 0
    peak = int(np.argmax(power))
    share = 2 * power[peak] / window.sum() ** 2 * (window**2).sum() / (tapered**2).sum()
    return float(frequencies[peak]), float(share)


def detect_nominal(
    chunks: Iterable[Chunk], sample_rate: float, stated: float | None = None
) -> float | None:
    """50 or 60, from the first stretch that has mains in it; None if none has.

    Only a signal close to the other grid overrules a `stated` nominal.
    """
    votes = dict.fromkeys(GRIDS, 0)
    nearby: list[float] = []
    blocks_with_signal = 0
    for block in blocks_of(chunks, max(1, round(_BLOCK_SECONDS * sample_rate))):
        tones = [strongest_tone(column, sample_rate, 8, 130) for column in block.T]
        frequency, share = max(tones, key=lambda tone: tone[1])
        if share < 0.3:
            continue
        if not 40 < frequency < 70:  # a fundamental may hide under its second harmonic
            frequency, share = strongest_tone(block[:, 0], sample_rate, 40, 70)
        blocks_with_signal += 1
        if share > 0.01:
            grid = min(GRIDS, key=lambda grid: abs(frequency - grid))
            nearby.append(grid)
            votes[grid] += abs(frequency - grid) < 3
            if votes[grid] == _VOTES_NEEDED:
                return grid
        if blocks_with_signal == _MOST_BLOCKS_WITH_SIGNAL:
            break
    if any(votes.values()):
        return max(GRIDS, key=votes.__getitem__)
    return max(GRIDS, key=nearby.count) if nearby and not stated else None
