"""The reports that one window of the bands gives, and whether what it holds is the grid."""

from itertools import chain, pairwise

import numpy as np

from ..reports import FULL_REPORT, Array, Reason, Status, runs
from .bands import BAND_RATE, blanked
from .cuts import find_cuts, steady_offsets
from .paths import candidate_paths, heights_of
from .phase_fit import RATE, PhaseFit, blurred, fit_phase
from .swings import missed_swing, unfollowed

# Hz searched round nominal, and round a frequency that is being followed.
_WIDE, _NARROW = 0.6, 0.12
SHORTEST, _BESIDE_CUT = 4, 1.5  # seconds
_BESIDE_LOSS, _LONGEST_COAST, _TAIL = 3, 15, 20  # seconds
_LONGEST_BRIDGED = 3  # seconds of silence
_LONG, _LEAST_WANDER = 50, 0.0012  # over so many seconds, a grid wanders by so many Hz
_LEAST_RATIO = 0.9  # carrier to noise in 1 Hz, of all harmonics; a fit to noise finds less
_LEAST_ENERGY = 45  # the same times the seconds, for a short recording
_SECOND_HARMONIC = 12  # its significance
# Hz from nominal: for a series of harmonics, one line that wanders, and one that does not.
_USUAL_SERIES, _USUAL_LINE, _USUAL_STEADY_LINE = 0.2, 0.07, 0.035
_STANDARD_ERRORS, _FAST_MOTION = 3.3, 0.003  # the second in Hz, which the fit cannot follow
_RIVAL = 0.8  # of the best fit's merit; where such a one differs, that is the uncertainty
_LEAST_FOUND_ENERGY = 10  # over the noise, in the 20 s round a report
_LEAST_FOUND = 0.75
_MOST_PHASE_ERROR = 0.7  # radians of the main harmonic; with more, the fit may slip a turn


class Window:
    """`past` has the offsets in Hz that were reported for its first seconds, if they hold."""

    def __init__(
        self, bands: Array, orders: Array, past: Array | None, is_wide: bool = False
    ) -> None:
        self._bands, self._weights, self._units = blanked(bands)
        self._past, self._orders = past, orders
        reach = _WIDE if is_wide or past is None else _NARROW
        low, high = (-reach, reach) if past is None else (past.min() - reach, past.max() + reach)
        fits = self._fits(slice(None), low, high, past)
        self.fit = max(fits, key=self._merit)
        self.is_grid, self.is_series = self._is_grid(self.fit), _is_series(self.fit)
        self.merit = self._merit(self.fit)
        #: Hz from nominal, of each steady series of lines that is no grid's.
        self.machines = [
            float(np.median(fit.offsets))
            for fit in fits
            if _is_series(fit) and fit.offsets.std() < _LEAST_WANDER and not self._is_grid(fit)
        ]
        self._rivals = [
            fit for fit in fits if self._is_grid(fit) and self._merit(fit) > _RIVAL * self.merit
        ]
        #: Whether a narrow search may have missed where the frequency went.
        self.is_cramped = (
            not low + 0.02 < self.fit.offsets.min() <= self.fit.offsets.max() < high - 0.02
        )

    def _fits(
        self, own: slice, low: float, high: float, past: Array | None = None
    ) -> list[PhaseFit]:
        from scipy.ndimage import gaussian_filter1d

        bands, weights, orders = self._bands[:, own], self._weights[:, own], self._orders
        paths = (
            gaussian_filter1d(path, 2, mode="nearest")
            for path in candidate_paths(bands, orders, low, high, past)
        )
        fits = [fit_phase(bands, weights, orders, path, np.arange(len(path))) for path in paths]
        best = max(fits, key=self._merit)
        if _is_present(best) and (path := missed_swing(best, bands, weights)) is not None:
            fits.append(fit_phase(bands, weights, orders, path, best.times))
        return fits

    def _merit(self, fit: PhaseFit) -> float:
        """The nearer to nominal is the likelier, however loud the other is."""
        if not self._is_grid(fit):
            return 1e-6 * fit.evidence
        if not _is_series(fit):
            return max(fit.evidence, 1) / (1 + np.mean(fit.offsets**2) / _USUAL_STEADY_LINE**2)
        tail, last = fit.offsets[-_TAIL * RATE :], 0 if self._past is None else self._past[-1]
        is_event = tail.std() > 5 * _LEAST_WANDER  # a path that has gone to a machine stays there
        distance = 0 if is_event else (tail.mean() - last) ** 2
        return 2 * max(fit.evidence, 1) / (1 + distance / _USUAL_LINE**2)

    def _is_grid(self, fit: PhaseFit) -> bool:
        """A machine runs off the nominal, or too steadily, and seldom has the harmonics too."""
        if not _is_present(fit):
            return False
        offset = abs(float(np.median(fit.offsets)))
        if self._past is not None and _is_series(fit):  # followed from nominal into an event
            tail = fit.offsets[-_TAIL * RATE :]
            return bool(abs(tail.mean()) < _USUAL_LINE or tail.std() > _LEAST_WANDER / 2)
        seconds, wander = len(fit.phase) / RATE, fit.offsets.std()
        is_steady = seconds > _LONG and wander < _LEAST_WANDER
        if _is_series(fit):
            return offset < (_USUAL_LINE if is_steady else _USUAL_SERIES)
        if seconds > 20 and _LEAST_WANDER < wander < 0.05:
            return offset < _USUAL_LINE
        usual = _USUAL_STEADY_LINE if is_steady or wander >= 0.05 else _USUAL_LINE
        return offset < usual and fit.orders[np.argmax(fit.ratios)] <= 2

    def spectra(self, times: Array, offsets: Array) -> Array:
        """Power over the noise at these seconds, each harmonic weighted as in the search."""
        weights = self.fit.ratios / (1 + self.fit.ratios) + 1e-9
        heights = np.average(heights_of(self._bands, self._orders, offsets), 0, weights)
        return heights[np.clip(np.rint(times).astype(int), 0, len(heights) - 1)]

    def _silences(self) -> list[tuple[float, float]]:
        """Across a long one the phase is lost, and the recording may have been stopped."""
        is_silent = ~self._weights.any(axis=0)
        return [
            (start / BAND_RATE, stop / BAND_RATE)
            for start, stop in runs(is_silent)
            if is_silent[start] and stop - start > _LONGEST_BRIDGED * BAND_RATE
        ]

    def reports(self, times: Array, tolerance: float) -> Array:
        """At these seconds. Their frequency is the offset from nominal."""
        rows = np.zeros(len(times), FULL_REPORT)
        for name in ("frequency", "rocof", "magnitude", "angle", "uncertainty"):
            rows[name] = np.nan
        rows["time"], rows["status"], rows["reason"] = times, Status.NO_SIGNAL, Reason.NOT_PERIODIC
        if not _is_present(self.fit):
            return rows
        silences, end = self._silences(), len(self.fit.phase) / RATE
        cuts = [
            cut
            for cut in find_cuts(self.fit)
            if not any(start - SHORTEST < cut < stop + SHORTEST for start, stop in silences)
        ]
        edges = sorted({0, end, *cuts, *chain(*silences)})
        for start, stop in pairwise(edges):
            own = slice(*np.searchsorted(times, [start or -1, stop]))
            if (start, stop) in silences:
                rows["reason"][own] = Reason.SIGNAL_LOST
            elif own.stop > own.start and stop - start >= SHORTEST:
                first = int(np.ceil(start * RATE)) + bool(start)
                fit = self._part(first, int(stop * RATE) - 1) if len(edges) > 2 else self.fit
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
        stop -= (stop - first) % 2  # the search thins the bands by four
        own, steady = (
            slice(first * BAND_RATE // RATE, stop * BAND_RATE // RATE),
            steady_offsets(self.fit),
        )
        return max(self._fits(own, steady.min() - _NARROW, steady.max() + _NARROW), key=self._merit)

    def _fill(self, rows: Array, fit: PhaseFit, times: Array, tolerance: float) -> None:
        def at(values: Array) -> Array:
            return np.interp(times, fit.times, values)

        offsets, seconds = fit.offsets, np.unique(np.rint(times))
        errors, slips = (np.interp(times, seconds, error) for error in fit.errors(seconds))
        main_order = np.sqrt(np.average(fit.orders**2, weights=fit.ratios + 1e-9))
        is_missing, is_near_loss = (at(x) > 0.5 for x in _losses(fit))
        uncertainty = np.hypot(_STANDARD_ERRORS * errors, _FAST_MOTION) + unfollowed(fit)
        is_slipping = main_order * slips > _MOST_PHASE_ERROR
        uncertainty[is_slipping | is_near_loss] += tolerance
        with np.errstate(all="ignore"):  # less than is expected: the fit may have left the hum
            share = np.nan_to_num(at(blurred(fit.found + 0j, 4).real / blurred(fit.expected, 4)))
        uncertainty *= 1 + 12 * np.clip(_LEAST_FOUND - share, 0, 1)
        for rival in self._rivals:
            apart = np.abs(np.interp(rows["time"], rival.times, rival.offsets - self.fit.offsets))
            uncertainty = np.maximum(uncertainty, 1.2 * apart)
        if not self.is_grid:
            uncertainty += np.abs(at(offsets)) + tolerance
        levels = np.sqrt(2 * np.sum(np.abs(fit.amplitudes * self._units[:, None]) ** 2, axis=0))
        values = at(offsets), at(np.gradient(offsets) * RATE), at(levels), uncertainty
        for name, value in zip(
            ("frequency", "rocof", "magnitude", "uncertainty"), values, strict=True
        ):
            rows[name] = np.where(is_missing, np.nan, value)
        is_unsure = uncertainty > tolerance
        rows["status"] = np.select([is_missing, is_unsure], [Status.NO_SIGNAL, Status.UNCERTAIN])
        doubt = Reason.NOISE if self.is_grid else Reason.MISFIT
        rows["reason"] = np.select([is_missing, is_unsure], [Reason.SIGNAL_LOST, doubt])


def _losses(fit: PhaseFit) -> tuple[Array, Array]:
    """By point: where the hum is not on the fit, and where the fit may be on its way off it."""
    from scipy.ndimage import maximum_filter1d

    is_off = np.zeros(len(fit.phase), bool)
    for reach in (1, 2, 6):
        expected, found = (
            blurred(x + 0j, reach).real * 2 * np.sqrt(np.pi) * reach * RATE
            for x in (fit.expected, fit.found)
        )
        # What is found has a variance of half of what is expected.
        is_off |= (found < 0.4 * expected) & (expected - found > 2.2 * np.sqrt(np.abs(expected)))
    is_missing = is_off | (found < np.maximum(0.4 * expected, _LEAST_FOUND_ENERGY))
    if not is_missing.any() or is_missing.all():
        return is_missing, is_missing
    # The fit coasts on for a while after the hum has left it, and expects ever less meanwhile.
    near = blurred(fit.found + 0j, 1.5).real
    is_faint = near < 0.4 * np.quantile(near[~is_missing], 0.7)
    is_coasting = is_faint & maximum_filter1d(is_missing, 2 * _LONGEST_COAST * RATE + 1)
    return is_missing, maximum_filter1d(is_off | is_coasting, 2 * _BESIDE_LOSS * RATE + 1)


def _is_present(fit: PhaseFit) -> bool:
    ratio = fit.ratios.sum()
    return bool(ratio > _LEAST_RATIO and ratio * len(fit.phase) / RATE > _LEAST_ENERGY)


def _is_series(fit: PhaseFit) -> bool:
    return bool(np.count_nonzero((fit.significances > _SECOND_HARMONIC) & (fit.ratios > 0)) > 1)
