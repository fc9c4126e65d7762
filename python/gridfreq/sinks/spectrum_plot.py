"""The figure of `gridfreq harmonics`."""

import os

import numpy as np

from ..reports import Array, Instant, has_measured
from .plot import INK, draw_field, new_figure, save, shade_flags, time_scale
from .trend import Trend


class SpectrumSummary:
    """The quadratic mean and the maximum of each order over the measured spectra."""

    def __init__(self, orders: int) -> None:
        self._power, self._counts = np.zeros(orders + 1), np.zeros(orders + 1)
        self.largest = np.full(orders + 1, np.nan)
        self.trend = Trend(("thd",))

    def write(self, rows: Array, origin: Instant) -> None:
        self.trend.write(rows, origin)
        magnitudes = rows["magnitude"][has_measured(rows)]
        self._power += np.nansum(magnitudes**2, axis=0)
        self._counts += np.isfinite(magnitudes).sum(axis=0)
        self.largest = np.fmax.reduce(np.vstack([self.largest, magnitudes]))

    def close(self) -> None:
        pass

    @property
    def rms(self) -> Array:
        return np.sqrt(self._power / np.where(self._counts, self._counts, np.nan))


def plot_spectra(summary: SpectrumSummary, path: str | os.PathLike[str], title: str) -> None:
    figure, (spectrum, history) = new_figure(title, 2)
    orders = np.flatnonzero(np.isfinite(summary.rms))
    scale = 100 / summary.rms[1]
    spectrum.bar(orders, scale * summary.rms[orders], 0.7, color=INK, label="RMS over the record")
    spectrum.plot(
        orders, scale * summary.largest[orders], "_", color="#e69f00", mew=2, label="largest"
    )
    spectrum.set(
        yscale="log", ylim=(1e-3, 200), xlabel="order (0 is DC)", ylabel="% of the fundamental"
    )
    spectrum.yaxis.set_major_formatter("{x:g}")
    spectrum.xaxis.get_major_locator().set_params(integer=True)
    spectrum.legend(loc="upper right")

    seconds, label = time_scale(summary.trend)
    draw_field(history, summary.trend, "thd", seconds, 100)
    history.set(xlabel=label, ylabel="THD (%)")
    shade_flags([history], summary.trend, seconds)
    save(figure, path)
