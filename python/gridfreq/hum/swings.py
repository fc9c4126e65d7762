"""Swings of the frequency that are too quick for the fit.

Noise and a machine's line shake the hum's amplitude as much as its phase. The grid does not.
"""

import numpy as np

from ..reports import Array
from .phase_fit import RATE, PhaseFit, blurred, pooled, turned_back

_QUICK, _SLOW = 0.5, 6  # seconds, between which a swing is sought
_SWING_OVER_SHAKE, _LEAST_SWING = 4, 0.05  # in power, and in radians
_OVER_NOISE = 9  # in power; noise reaches that in one bin of 8000
_FASTEST = 1.2  # Hz; the grid's own modes are slower


def missed_swing(fit: PhaseFit, bands: Array, weights: Array) -> Array | None:
    """A better path, in Hz at each point, if the strongest harmonic swings round the fit."""
    best = [int(np.argmax(fit.ratios))]
    points, _ = turned_back(bands[best], fit.orders[best], fit.offsets, fit.times)
    spread = blurred(pooled(weights[best[0]]), _QUICK)
    values = blurred(points[0], _QUICK) / (spread + 1e-9)
    level, phase = np.log(np.abs(values) + 1e-30), np.unwrap(np.angle(values))
    flat = blurred(spread, _SLOW) + 1e-30

    def motion(series: Array) -> float:
        slow = blurred(spread * series + 0j, _SLOW).real / flat
        return float(np.average((series - slow) ** 2, weights=spread + 1e-30))

    if not motion(phase) > max(_SWING_OVER_SHAKE * motion(level), _LEAST_SWING**2):
        return None
    return fit.offsets + np.gradient(phase) * RATE / (2 * np.pi * fit.orders[best[0]])


def unfollowed(fit: PhaseFit) -> float:
    """The peak, in Hz, of the swings that stand out in what the fit leaves of the phase."""
    from scipy import fft, ndimage

    gains = (fit.orders / fit.noise)[:, None] * fit.amplitudes.conj()
    information = (fit.orders[:, None] * gains * fit.amplitudes * fit.weights).real.sum()
    rest = np.sum(gains * (fit.points - fit.amplitudes * fit.weights), axis=0)
    size = fft.next_fast_len(2 * len(rest))
    phase, level = (
        np.abs(2 * fft.rfft(part, size) / (information + 1e-30)) ** 2
        for part in (rest.imag, rest.real)
    )
    hertz = fft.rfftfreq(size, 1 / RATE)
    floor = ndimage.median_filter(level, 61, mode="reflect") / np.log(2)
    is_swing = (phase > _OVER_NOISE * floor) & (phase > _SWING_OVER_SHAKE * level)
    return float(
        np.sqrt(np.sum((hertz**2 * phase)[is_swing & (hertz < _FASTEST)]) * len(rest) / size)
    )
