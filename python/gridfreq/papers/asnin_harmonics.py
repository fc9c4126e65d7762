"""Tables 1 and 2 and the ramp figures."""

from typing import Any

import numpy as np

from ..arrays import harmonics, through
from ..blocks.harmonics import fdi_harmonics
from ..reports import Array
from ..sinks.plot import new_figure
from ..sources.waveform import Waveform
from .asnin_frequency import PAPER, random_harmonics
from .findings import UNSTATED, Finding

TITLE = f"{PAPER}: harmonics"
#: The upper end of each range, by sample rate and SNR, for orders 1, 3, 5 and 7.
_TABLE_1 = {
    (3200, 70): (0.025, 1.3, 0.25, 0.25),
    (3200, 50): (0.035, 1.5, 0.35, 0.4),
    (3200, 30): (0.2, 3.6, 2.7, 2.9),
    (12800, 70): (0.025, 1.4, 0.35, 0.25),
    (12800, 50): (0.035, 1.5, 0.35, 0.3),
    (12800, 30): (0.12, 2.4, 1.4, 1.4),
}
_RATES = (2000, 3000, 4000, 5000)
#: By deviation: the matched window's row, then QSI's.
_TABLE_2 = {
    0.1: ((0.0131, 0.0013, 0.0036, 0.0018), (0.49, 0.228, 0.1651, 0.0912)),
    0.2: ((0.0138, 0.0103, 0.0019, 0.0018), (0.1963, 0.335, 0.2707, 0.404)),
    0.3: ((0.0124, 0.016, 0.0044, 0.0013), (1.5231, 0.7015, 0.0207, 0.244)),
}
_REALISATIONS = 50


def _table_1() -> list[Finding]:
    shares, findings = {1: 1.0, 3: 0.05, 5: 0.06, 7: 0.05}, []  # the paper gives none; EN 50160's
    for (rate, snr_db), published in _TABLE_1.items():
        spreads = []
        for frequency in np.linspace(49, 51, 9):
            overtones = {order: (shares[order], order) for order in (3, 5, 7)}
            samples = Waveform(frequency=frequency, harmonics=overtones, snr_db=snr_db).samples(
                rate, 4.3
            )
            spectra = harmonics(
                samples, rate, nominal=50, method="interpolated-dft", orders=7, cycles=4
            )
            errors = spectra["magnitude"][:, list(shares)] / list(shares.values()) - 1
            spreads.append(100 * np.sqrt(np.mean(errors**2, axis=0)))
        findings += [
            Finding(
                f"Table 1, {rate} samples/s, {snr_db} dB, order {order} (% of reading)",
                f"{figure:g}",
                ours,
            )
            for order, figure, ours in zip(shares, published, np.max(spreads, axis=0), strict=True)
        ]
    return findings


def _worst_errors(rate: int, deviation: float, seed: int) -> list[float]:
    """In % of the fundamental: matched window, linear QSI, cubic QSI, FDI with no estimate."""
    overtones = random_harmonics(0.2, seed)
    samples = Waveform(frequency=50 + deviation * (-1) ** seed, harmonics=overtones).samples(
        rate, 0.3
    )

    def by(method: str, **options: Any) -> Array:
        return harmonics(samples, rate, nominal=50, method=method, orders=8, **options)["magnitude"]

    blind = through(
        np.column_stack([samples, np.full(len(samples), 50)]),
        fdi_harmonics(rate, orders=8, deviation=0.3),
    )
    found = (
        by("matched-window"),
        by("qsi", interpolation=1, predict=False),
        by("qsi", interpolation=3, predict=False),
        blind,
    )
    truth = [1, *(share for share, _ in overtones.values())]
    return [100 * np.abs(magnitudes[0, 1:] - truth).max() for magnitudes in found]


def _table_2(axis: Any) -> list[Finding]:
    findings, names = [], ("matched window", "linear QSI", "cubic QSI", "FDI, no estimate")
    worst = np.array(
        [
            [
                np.max(
                    [_worst_errors(rate, deviation, seed) for seed in range(_REALISATIONS)], axis=0
                )
                for rate in _RATES
            ]
            for deviation in _TABLE_2
        ]
    )
    for (deviation, rows), by_rate in zip(_TABLE_2.items(), worst, strict=True):
        for method, row in enumerate(rows):
            findings += [
                Finding(
                    f"Table 2, {names[method]}, {deviation:g} Hz off, {rate} samples/s (%)",
                    f"{figure:g}",
                    ours,
                )
                for rate, figure, ours in zip(_RATES, row, by_rate[:, method], strict=True)
            ]
    for method, name in enumerate(names):
        axis.semilogy(_RATES, worst[:, :, method].max(axis=0), ".-", label=name)
    axis.set(
        title="Table 2's test", xlabel="samples/s", ylabel="worst error (% of the fundamental)"
    )
    return findings + [
        Finding(f"Table 2's test, {names[m]}, worst (%)", UNSTATED, worst[:, :, m].max())
        for m in (2, 3)
    ]


def _ramp(axis: Any) -> list[Finding]:
    samples, findings = Waveform(frequency=49, ramps=[(0, 2, 1)]).samples(12800, 2), []
    for name, predict, published in (
        ("QSI", False, "0.02"),
        ("QSI with prediction", True, "0.002"),
    ):
        spectra = harmonics(
            samples, 12800, nominal=50, method="qsi", interpolation=3, predict=predict
        )
        errors = 100 * np.abs(spectra["magnitude"][:, 1] - 1)
        findings.append(Finding(f"1 Hz/s ramp, {name}, fundamental (%)", published, errors.max()))
        axis.plot(spectra["time"], errors, label=name)
    axis.set(title="a ramp of 1 Hz/s", xlabel="time (s)", ylabel="error of the fundamental (%)")
    return findings


def rerun() -> tuple[list[Finding], Any]:
    figure, axes = new_figure("Harmonics", 1, 2, 3.5)
    findings = _table_1() + _table_2(axes[0]) + _ramp(axes[1])
    for axis in axes:
        axis.legend(fontsize=8)
    return findings, figure
