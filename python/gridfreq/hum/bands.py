"""The band round each harmonic, as complex samples at a low rate."""

from collections.abc import Sequence

import numpy as np

from ..reports import Array

BAND_RATE = 40  # samples/s
MOST_ORDERS = 16
_BATCH = 8  # seconds that are transformed at once


def orders_within(sample_rate: float, nominal: float) -> Array:
    return np.arange(1, min(int((sample_rate - BAND_RATE) / 2 // nominal), MOST_ORDERS) + 1)


class Bands:
    """Each second is transformed with half a second to each side. `centres` are whole hertz."""

    def __init__(self, sample_rate: int, centres: Sequence[int] | Array) -> None:
        from scipy.signal.windows import tukey

        self._rate, self._lead = sample_rate, sample_rate // 2
        self._held = [np.zeros(self._lead, np.float32)]
        self._count = self._lead
        self._window = tukey(2 * sample_rate, 0.2).astype(np.float32)
        offsets = np.fft.ifftshift(np.arange(-BAND_RATE, BAND_RATE))
        self._bins = 2 * np.array(centres)[:, None] + offsets
        self._taper = (
            tukey(2 * BAND_RATE, 0.3, sym=False)[offsets + BAND_RATE] * BAND_RATE / sample_rate
        )

    def add(self, samples: Array) -> Array:
        """Returns the whole seconds that are now known, a row for each band. A peak of 1 is 0.5."""
        from scipy import fft

        self._held.append(samples)
        self._count += len(samples)
        parts = [np.empty((len(self._bins), 0), complex)]
        if self._count < 2 * self._rate:
            return parts[0]
        joined = np.concatenate(self._held, dtype=np.float32)
        frames = np.lib.stride_tricks.sliding_window_view(joined, 2 * self._rate)[:: self._rate]
        for first in range(0, len(frames), _BATCH):
            spectra = fft.rfft(frames[first : first + _BATCH] * self._window)
            bands = fft.ifft(spectra[:, self._bins].astype(complex) * self._taper)
            parts += list(bands[..., BAND_RATE // 2 : -BAND_RATE // 2])
        self._held = [joined[len(frames) * self._rate :].copy()]
        self._count = len(self._held[0])
        return np.hstack(parts)


def blanked(bands: Array) -> tuple[Array, Array, Array]:
    """The bands in units of their quiet level, weighted against speech; the weights; the units."""
    from scipy.ndimage import uniform_filter1d

    power = np.maximum(uniform_filter1d(np.abs(bands) ** 2, BAND_RATE // 4), 0)
    total = power.sum(axis=0)
    is_heard = total > 1e-4 * np.quantile(total, 0.3) + 1e-12 * total.max()  # not a drop-out
    quiet = (
        1.5
        * np.quantile(power[:, is_heard] if is_heard.any() else power, 0.3, axis=1, keepdims=True)
        + 1e-200
    )
    # Above its first bandwidth, resampled sound holds only mirror images of the hum.
    is_filled = quiet > 1e-4 * np.median(quiet[:7])
    weights = quiet / np.maximum(power, quiet) * is_heard * is_filled
    return bands * weights / np.sqrt(quiet), weights, np.sqrt(quiet[:, 0])
