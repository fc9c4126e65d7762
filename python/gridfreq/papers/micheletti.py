"""The sine fit on distorted waveforms from 48 to 52 Hz."""

from typing import Any

import numpy as np

from ..arrays import through
from ..blocks.estimators import sine_fit
from ..blocks.prefilters import chebyshev_lowpass, quantiser
from ..sinks.plot import new_figure
from .findings import Finding

TITLE = "Micheletti, Real-Time Measurement of Power System Frequency"
_RATE = 800


def _worst_error(frequency: float, fifth: float, seventh: float, bits: int | None) -> float:
    """Over a whole cycle, once the filter has settled."""
    phase = 2 * np.pi * frequency * np.arange(_RATE // 2) / _RATE
    samples = np.sin(phase) + fifth * np.sin(5 * phase) + seventh * np.sin(7 * phase)
    converter = [quantiser(bits=bits, full_scale=1 + fifth + seventh)] if bits else []
    estimate = through(samples, *converter, chebyshev_lowpass(_RATE), sine_fit(_RATE))
    return float(np.abs(estimate[-16:] - frequency).max())


def rerun() -> tuple[list[Finding], Any]:
    figure, axes = new_figure("Sine fit", 1, 2, 3.5)
    frequencies, findings = np.linspace(48, 52, 101), []
    for axis, (fifth, seventh, published) in zip(
        axes, ((0.02, 0.01, "1.5"), (0.12, 0.06, "12")), strict=True
    ):
        name = f"{100 * fifth:g} % fifth, {100 * seventh:g} % seventh"
        for label, bits in (("12-bit input", 12), ("exact input", None)):
            errors = [
                1e3 * _worst_error(frequency, fifth, seventh, bits) for frequency in frequencies
            ]
            findings.append(Finding(f"{name}, {label}: worst (mHz)", published, max(errors)))
            axis.plot(frequencies, errors, label=label)
        axis.set(title=name, xlabel="frequency (Hz)", ylabel="worst error (mHz)", ylim=0)
        axis.legend(fontsize=8)
    return findings, figure
