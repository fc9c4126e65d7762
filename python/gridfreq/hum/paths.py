"""Where the frequency may have gone, second by second, by the bands' spectra."""

import numpy as np

from ..reports import Array
from .bands import BAND_RATE

STEP = 0.002  # Hz
_SECONDS, _BINS = 8, 1024  # of a spectrum
# Evidence grows as the logarithm above this height, so that no loud line outvotes the rest.
_KNEE = 4
_OVERLAP = 0.8  # neighbouring spectra share much of their evidence
_USUAL_OFFSET = 0.07  # Hz; grids stay near nominal


def heights_of(bands: Array, orders: Array, offsets: Array) -> Array:
    """By order, second and offset: power over the band's floor."""
    from scipy import fft, ndimage, signal

    thinning = 4 if orders.max() * np.abs(offsets).max() < 3.5 else 1  # for speed
    rate, bins = BAND_RATE // thinning, _BINS // thinning
    bands, length = bands.reshape(len(bands), -1, thinning).mean(axis=2), _SECONDS * rate
    padded = np.pad(bands.astype(np.complex64), ((0, 0), (length // 2,) * 2))
    frames = np.lib.stride_tricks.sliding_window_view(padded, length, axis=1)[:, ::rate]
    taper, heights = signal.windows.tukey(length, 0.6).astype(np.float32), []
    for order, own in zip(orders, frames, strict=True):
        power = fft.fftshift(np.abs(fft.fft(own * taper, bins)) ** 2, axes=1)
        power /= ndimage.median_filter(power.mean(axis=0), 65, mode="nearest") + 1e-20
        places = np.clip(order * offsets * bins / rate + bins / 2, 0, bins - 2)
        below, share = places.astype(int), (places % 1).astype(np.float32)
        heights.append(power[:, below] * (1 - share) + power[:, below + 1] * share)
    return np.array(heights)


def _best_paths(evidence: Array) -> Array:
    """Viterbi's, for each of several maps, where each step of frequency costs one."""
    maps, seconds, count = evidence.shape
    ramp, totals = np.arange(count, dtype=np.float32), np.empty_like(evidence)
    totals[:, 0] = evidence[:, 0]
    for second in range(1, seconds):
        before = totals[:, second - 1]
        rising = np.maximum.accumulate(before + ramp, axis=1) - ramp
        falling = np.maximum.accumulate((before - ramp)[:, ::-1], axis=1)[:, ::-1] + ramp
        totals[:, second] = np.maximum(rising, falling) + evidence[:, second]
    paths = np.empty((maps, seconds), int)
    paths[:, -1] = totals[:, -1].argmax(axis=1)
    for second in range(seconds - 1, 0, -1):
        costs = np.abs(ramp - paths[:, second, None])
        paths[:, second - 1] = (totals[:, second - 1] - costs).argmax(axis=1)
    return paths


def candidate_paths(
    bands: Array, orders: Array, low: float, high: float, past: Array | None = None
) -> list[Array]:
    """Offsets from nominal in Hz. Beside the best comes the best without its loudest line, which
    may be a machine's; and far from nominal or the past, the best without any of its lines. All
    begin along `past`, a value a second."""
    offsets = np.arange(low, high + STEP / 2, STEP)
    heights = heights_of(bands, orders, offsets)
    prior = (-0.25 * np.log1p((offsets / _USUAL_OFFSET) ** 2)).astype(np.float32)
    if past is not None:
        prior = np.tile(prior, (heights.shape[1], 1))
        prior[: len(past)] -= 20 * (np.abs(offsets - past[:, None]) > 0.015)
    prior = np.broadcast_to(prior, heights.shape[1:])
    seconds, evidence = np.arange(heights.shape[1]), _OVERLAP * _KNEE * np.log1p(heights / _KNEE)

    def ratios_along(path: Array) -> Array:
        return np.maximum(np.expm1(np.log1p(heights[:, seconds, path]).mean(axis=1)) - 1, 0)

    def weighted(ratios: Array) -> Array:
        return np.einsum("k,ksf->sf", (ratios / (1 + ratios)).astype(np.float32), evidence) + prior

    def support(path: Array) -> float:
        return (
            np.log1p(ratios_along(path)).sum()
            + 2 * prior[seconds, path].mean()
            - 0.3 * np.abs(np.diff(path)).mean()
        )

    first = list(
        _best_paths(
            np.array([weighted(2.0 * seed) for seed in (orders > 0, orders % 2 == 0, orders == 2)])
        )
    )
    second = list(
        _best_paths(np.array([weighted(ratios_along(path)) for path in _distinct(first)]))
    )
    ranked = _distinct(sorted(second, key=support, reverse=True))
    others = []
    is_far = (
        abs(np.median(offsets[ranked[0][-30:]]) - (0 if past is None else past[-1])) > _USUAL_OFFSET
    )
    by_loudness = np.argsort(-ratios_along(ranked[0]))
    for lines in [by_loudness[:1], by_loudness][: 1 + bool(is_far)]:
        for line in lines:
            is_on_line = (
                np.abs(np.arange(len(offsets)) - ranked[0][:, None]) * STEP * orders[line] < 0.16
            )
            is_on_line[: 0 if past is None else len(past)] = False
            evidence[line][is_on_line] = np.median(evidence[line])
        (other,) = _best_paths(weighted(np.full(len(orders), 2.0))[None])
        others.append(_best_paths(weighted(ratios_along(other))[None])[0])
    return [offsets[path] for path in _distinct([ranked[0], *others, *ranked[1:]])[:3]]


def _distinct(paths: list[Array]) -> list[Array]:
    kept: list[Array] = []
    for path in paths:
        if all(np.quantile(np.abs(path - other), 0.96) > 4 for other in kept):
            kept.append(path)
    return kept
