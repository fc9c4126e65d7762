"""The reports that one window of the bands gives, and whether what it holds is the grid."""

from itertools import pairwise

import numpy as np

from ..reports import FULL_REPORT, Array, Reason, Status
from .bands import BAND_RATE, blanked
from .cuts import find_cuts, steady_offsets
from .paths import candidate_paths
from .phase_fit import RATE, PhaseFit, blurred, fit_phase

_WIDE, _NARROW = 0.6, 0.12  # Hz searched round nominal, and round a frequency that is being followed
_SHORTEST, _BESIDE_CUT = 4, 1.5  # seconds
_LEAST_RATIO = 0.9  # carrier to noise in 1 Hz, of all harmonics; a fit to noise finds less
_LEAST_ENERGY = 45  # the same times the seconds, for a short recording
_SECOND_HARMONIC = 12  # its significance
# Hz from nominal: for a series of harmonics, one line that wanders, and one that does not.
_USUAL_SERIES, _USUAL_LINE, _USUAL_STEADY_LINE = 0.2, 0.07, 0.035
_STANDARD_ERRORS, _FAST_MOTION = 3.3, 0.003  # the second in Hz, which the fit cannot follow
_MOST_PHASE_ERROR = 0.7  # radians of the main harmonic; with more, the fit may slip a turn


class Window:
    """`followed` is the offset in Hz that the last window found at this one's middle, if any."""

    def __init__(self, bands: Array, orders: Array, followed: float | None, is_wide: bool = False) -> None:
        from scipy.ndimage import gaussian_filter1d

        self._bands, self._weights, self._units = blanked(bands)
        self._followed, self._orders = followed, orders
        span = (-_WIDE, _WIDE) if followed is None else followed + np.array([-1, 1]) * (_WIDE if is_wide else _NARROW)
        fits = [
            fit_phase(self._bands, self._weights, orders, gaussian_filter1d(path, 2, mode="nearest"), np.arange(len(path)))
            for path in candidate_paths(self._bands, orders, *span)
        ]
        self.fit = max(fits, key=lambda fit: (self._is_grid(fit) and _is_series(fit), self._is_grid(fit), fit.evidence))
        self.is_grid = self._is_grid(self.fit)
        #: Whether a narrow search may have missed where the frequency went.
        self.is_cramped = followed is not None and np.abs(self.fit.offsets - followed).max() > 0.8 * _NARROW

    def _is_grid(self, fit: PhaseFit) -> bool:
        """A machine runs off the nominal, or too steadily, and seldom has the harmonics too."""
        if not _is_present(fit):
            return False
        offset = abs(float(np.median(fit.offsets)))
        if self._followed is not None and np.abs(fit.offsets - self._followed).min() < 0.01:
            offset = min(offset, _USUAL_LINE / 2) if _is_series(fit) else offset / 2
        if _is_series(fit):
            return offset < _USUAL_SERIES
        if len(fit.phase) > 20 * RATE and 0.0012 < fit.offsets.std() < 0.05:
            return offset < _USUAL_LINE
        return offset < _USUAL_STEADY_LINE and fit.orders[np.argmax(fit.ratios)] <= 2

    def reports(self, times: Array, tolerance: float) -> Array:
        """At these seconds. Their frequency is the offset from nominal."""
        rows = np.zeros(len(times), FULL_REPORT)
        for name in ("frequency", "rocof", "magnitude", "angle", "uncertainty"):
            rows[name] = np.nan
        rows["time"], rows["status"], rows["reason"] = times, Status.NO_SIGNAL, Reason.NOT_PERIODIC
        if not _is_present(self.fit):
            return rows
        cuts = find_cuts(self.fit)
        for start, stop in pairwise([0, *cuts, len(self.fit.phase) / RATE]):
            own = slice(*np.searchsorted(times, [start or -1, stop]))
            if own.stop > own.start and stop - start >= _SHORTEST:
                first = int(np.ceil(start * RATE)) + bool(start)
                fit = self._part(first, int(stop * RATE) - 1) if cuts else self.fit
                self._fill(rows[own], fit, times[own] - first / RATE, tolerance)
            elif cuts:
                rows["status"][own], rows["reason"][own] = Status.DISTURBED, Reason.PHASE_JUMP
        for cut in cuts:
            is_near = np.abs(times - cut) <= _BESIDE_CUT
            rows["status"][is_near], rows["reason"][is_near] = Status.DISTURBED, Reason.PHASE_JUMP
            rows["uncertainty"][is_near] = np.nan
        return rows

    def _part(self, first: int, stop: int) -> PhaseFit:
        """Between two cuts the frequency may be another day's."""
        from scipy.ndimage import gaussian_filter1d

        stop -= (stop - first) % 2  # the search thins the bands by four
        own = slice(first * BAND_RATE // RATE, stop * BAND_RATE // RATE)
        bands, weights, steady = self._bands[:, own], self._weights[:, own], steady_offsets(self.fit)[first:stop]
        paths = candidate_paths(bands, self._orders, steady.min() - _NARROW, steady.max() + _NARROW)
        fits = (fit_phase(bands, weights, self._orders, gaussian_filter1d(p, 2, mode="nearest"), np.arange(len(p))) for p in paths[:2])
        return max(fits, key=lambda fit: fit.evidence)

    def _fill(self, rows: Array, fit: PhaseFit, times: Array, tolerance: float) -> None:
        def at(values: Array) -> Array:
            return np.interp(times, fit.times, values)

        offsets, seconds = fit.offsets, np.unique(np.rint(times))
        errors, slips = (np.interp(times, seconds, error) for error in fit.errors(seconds))
        main_order = np.sqrt(np.average(fit.orders**2, weights=fit.ratios + 1e-9))
        is_missing = np.zeros(len(times), bool)
        for reach in (1, 2, 6):
            expected, found = (at(blurred(x + 0j, reach).real) * 2 * np.sqrt(np.pi) * reach * RATE for x in (fit.expected, fit.found))
            # What is found has a variance of half of what is expected.
            is_missing |= (found < 0.4 * expected) & (expected - found > 2.2 * np.sqrt(np.abs(expected)))
        is_missing |= at(blurred(fit.expected, 3)) < 0.1 * _LEAST_RATIO / RATE
        uncertainty = np.hypot(_STANDARD_ERRORS * errors, _FAST_MOTION)
        is_slipping = main_order * slips > _MOST_PHASE_ERROR
        uncertainty[is_slipping] += tolerance
        if not self.is_grid:
            uncertainty += np.abs(at(offsets)) + tolerance
        levels = np.sqrt(2 * np.sum(np.abs(fit.amplitudes * self._units[:, None]) ** 2, axis=0))
        values = at(offsets), at(np.gradient(offsets) * RATE), at(levels), uncertainty
        for name, value in zip(("frequency", "rocof", "magnitude", "uncertainty"), values, strict=True):
            rows[name] = np.where(is_missing, np.nan, value)
        is_unsure = uncertainty > tolerance
        rows["status"] = np.select([is_missing, is_unsure], [Status.NO_SIGNAL, Status.UNCERTAIN])
        doubt = Reason.NOISE if self.is_grid else Reason.MISFIT
        rows["reason"] = np.select([is_missing, is_unsure], [Reason.SIGNAL_LOST, doubt])


def _is_present(fit: PhaseFit) -> bool:
    ratio = fit.ratios.sum()
    return bool(ratio > _LEAST_RATIO and ratio * len(fit.phase) / RATE > _LEAST_ENERGY)


def _is_series(fit: PhaseFit) -> bool:
    return bool(np.count_nonzero((fit.significances > _SECOND_HARMONIC) & (fit.ratios > 0)) > 1)
