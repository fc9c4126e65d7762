"""Hum in a stream of any length: windows that overlap, each of which reports on its middle."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ..checks import require_range
from ..reports import FULL_REPORT, Array, Reason, Status
from .bands import BAND_RATE, MOST_ORDERS, Bands, orders_within
from .spectrogram import OFFSETS
from .window import SHORTEST, Window

RATES = 280, 1e6  # samples/s
LONGEST_DELAY, TOLERANCE = 60, 0.05  # seconds and Hz; both are defaults
_WINDOW = 120  # seconds
_CLEAR_LEAD = 1.3  # of one grid's evidence over the other's


class HumStream:
    """Times are seconds of samples at `sample_rate`. A report waits `delay` at most."""

    def __init__(
        self, sample_rate: int, nominals: list[int], delay: float, tolerance: float
    ) -> None:
        require_range(
            "sample_rate", sample_rate, 4 * max(nominals) + BAND_RATE, RATES[1], "samples/s"
        )
        # A second is known half a second after its end.
        seconds = int(require_range("delay", delay, 5, LONGEST_DELAY, "s")) - 1
        self._hop, self._ahead = seconds // 2, seconds - seconds // 2
        self._orders = {nominal: orders_within(sample_rate, nominal) for nominal in nominals}
        centres = sorted({int(n * k) for n, orders in self._orders.items() for k in orders})
        self._rows = {n: np.searchsorted(centres, n * orders) for n, orders in self._orders.items()}
        self._bands, self._held = Bands(sample_rate, centres), np.empty((len(centres), 0), complex)
        self._rate, self._count, self._known, self._done = sample_rate, 0, 0, 0
        self._tolerance = tolerance
        self._past = np.empty(0), np.empty(0)  #: the times and offsets of the latest good reports
        self._missing: set[int] = set()
        self._machines: dict[int | None, float] = {}  #: by nominal, the offset of the last one seen
        self.nominal = nominals[0] if len(nominals) == 1 else None
        self.ratios = np.zeros(MOST_ORDERS + 1)  #: by order, summed over the good reports

    def add(self, samples: Array) -> Iterator[int]:
        """Yields each time up to which `reports` are then to be taken."""
        is_known = np.abs(samples) < 1e30
        if not is_known.all():
            self._missing.update(
                np.unique((self._count + np.flatnonzero(~is_known)) // self._rate).tolist()
            )
            samples = np.where(is_known, samples, 0)
        self._count += len(samples)
        new = self._bands.add(samples)
        for start in range(0, new.shape[1], BAND_RATE):
            self._keep(new[:, start : start + BAND_RATE])
            if self._known >= self._done + self._hop + self._ahead:
                self._done += self._hop
                yield self._done

    def finish(self) -> float:
        end = self._count / self._rate
        rest = self._bands.add(np.zeros(2 * self._rate))
        self._keep(rest[:, : (math.ceil(end) - self._known) * BAND_RATE])
        return end

    def _keep(self, bands: Array) -> None:
        self._held = np.hstack([self._held[:, -(_WINDOW - 1) * BAND_RATE :], bands])
        self._known += bands.shape[1] // BAND_RATE

    def _window(self, start: int) -> Window | None:
        if self._held.shape[1] < SHORTEST * BAND_RATE:
            return None

        def of(nominal: int, past: Array | None, is_wide: bool = False) -> Window:
            window = Window(self._held[self._rows[nominal]], self._orders[nominal], past, is_wide)
            if window.machines:
                self._machines[nominal] = window.machines[0]
            return window

        if self.nominal is None:
            windows = {nominal: of(nominal, None) for nominal in self._orders}
            # A harmonic that both have proves neither, so the others decide.
            own = {
                n: w.fit.ratios[n * w.fit.orders % 300 != 0].sum() * w.is_grid
                for n, w in windows.items()
            }
            best, other = sorted(own, key=own.__getitem__, reverse=True)
            if not own[best] > _CLEAR_LEAD * own[other] + 0.3:
                return None
            self.nominal = best
            return windows[best]
        times, offsets = self._past
        if len(times) < SHORTEST or times[-1] - start < 2 * SHORTEST:
            return of(self.nominal, None)
        past = np.interp(np.arange(start, times[-1] - SHORTEST), times, offsets)
        window = of(self.nominal, past)
        window = of(self.nominal, past, is_wide=True) if window.is_cramped else window
        if window.is_grid and window.is_series:
            return window
        free = of(self.nominal, None)  # what was followed may have been a machine
        return free if not window.is_grid or free.merit > 1.3 * window.merit else window

    def reports(self, times: Array, draw: Callable[[Array], None] | None = None) -> Array:
        """`draw` gets the spectra at these times, if there are any."""
        start = self._known - self._held.shape[1] // BAND_RATE
        if window := self._window(start):
            rows = window.reports(times - start, self._tolerance)
            if draw:
                draw(window.spectra(times - start, OFFSETS))
            machine = self._machines.get(self.nominal, np.inf)
            on_it = (rows["status"] == 0) & (np.abs(rows["frequency"] - machine) < abs(machine) / 3)
            rows["status"][on_it], rows["reason"][on_it] = Status.UNCERTAIN, Reason.MISFIT
            rows["uncertainty"][on_it] += abs(machine) + self._tolerance
            rows["frequency"] += self.nominal
            self.ratios[window.fit.orders] += window.fit.ratios * np.count_nonzero(
                rows["status"] == 0
            )
            is_sure = rows["status"] == 0
            new = times[is_sure], rows["frequency"][is_sure] - self.nominal
            kept = self._past[0] > (start if 2 * is_sure.sum() >= len(times) else np.inf)
            self._past = np.r_[self._past[0][kept], new[0]], np.r_[self._past[1][kept], new[1]]
        else:
            rows = np.full(
                len(times),
                np.array(
                    (*[np.nan] * 5, Status.NO_SIGNAL, np.nan, Reason.NOT_PERIODIC), FULL_REPORT
                ),
            )
        is_gap = np.isin(times.astype(int), [*self._missing])
        self._missing = {second for second in self._missing if second >= self._done - 1}
        rows[is_gap] = np.array(
            (*[np.nan] * 5, Status.GAP, np.nan, Reason.MISSING_SAMPLES), FULL_REPORT
        )
        return rows
