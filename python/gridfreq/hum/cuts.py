"""Cuts and splices, where each harmonic's phase jumps."""

import numpy as np

from ..reports import Array
from .phase_fit import RATE, PhaseFit

_STEADY_SECONDS = 17  # a median over these removes what a jump does to the fitted frequency
_LEAST_SCORE = 24  # variances
_SHAKE = 0.004  # radians of the fundamental: a real grid's phase is not smoother than this
_FLUTTER = 0.08  # radians of any harmonic, as air and people move


def steady_offsets(fit: PhaseFit) -> Array:
    from scipy.ndimage import median_filter

    return median_filter(fit.offsets, _STEADY_SECONDS * RATE + 1, mode="reflect")


def find_cuts(fit: PhaseFit) -> list[float]:
    """In seconds. The phases just before and after each instant are compared, less the best turn of
    the grid itself."""
    used = np.flatnonzero(fit.ratios > 0.3)
    if len(used) == 0:
        return []
    orders, noise = fit.orders[used], fit.noise[used, None]
    blips = fit.phase - 2 * np.pi * np.cumsum(steady_offsets(fit)) / RATE
    points = fit.points[used] * np.exp(1j * orders[:, None] * blips)
    sums, counts = (
        np.pad(np.cumsum(x, axis=1), ((0, 0), (1, 0))) for x in (points, fit.weights[used])
    )
    powers, scores = np.abs(fit.amplitudes[used]) ** 2, np.zeros(points.shape[1])
    for seconds in (1, 3, 7):
        reach = seconds * RATE
        at = np.arange(reach + 1, points.shape[1] - reach - 1)
        (left, right), (before, after) = (
            (x[:, at - 1] - x[:, at - 1 - reach], x[:, at + 1 + reach] - x[:, at + 1])
            for x in (sums, counts)
        )
        before, after = before + 1e-9, after + 1e-9
        # A side where the hum is missing has no phase.
        power = np.minimum(
            np.abs(left * right) / (before * after),
            1.5 * powers[:, at].clip(np.median(powers, axis=1, keepdims=True)),
        )
        variances = noise * (1 / before + 1 / after) / (2 * power + 1e-30) + _FLUTTER**2
        wander = _SHAKE + 2 * np.pi * 0.0025 * seconds**1.5
        turns = wander * np.linspace(-5, 5, 41)[:, None, None]
        misses = (
            2 * (1 - np.cos(np.angle(right * left.conj()) - orders[:, None] * turns)) / variances
        )
        scores[at] = np.maximum(
            scores[at], np.min(misses.sum(axis=1) + (turns[:, 0] / wander) ** 2, axis=0) - len(used)
        )
    cuts = []
    while scores.max(initial=0) > _LEAST_SCORE:
        near = int(np.argmax(scores))
        around = np.arange(max(near - 7 * RATE, 0), min(near + 7 * RATE, len(scores)))
        cuts.append(float(fit.times[_place(points[:, around] / np.sqrt(noise), around)]))
        scores[max(near - 8 * RATE, 0) : near + 8 * RATE] = 0
    return sorted(cuts)


def _place(points: Array, places: Array) -> int:
    """Where two steady parts explain the most."""
    left = np.cumsum(points, axis=1)[:, :-1]
    count = np.arange(1, points.shape[1])
    explained = (
        np.abs(left) ** 2 / count
        + np.abs(points.sum(axis=1, keepdims=True) - left) ** 2 / count[::-1]
    )
    return int(places[np.argmax(explained.sum(axis=0))])
