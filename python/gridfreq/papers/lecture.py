"""Leakage of the DFT phasor, and the time that its turning takes to measure."""

from typing import Any

import numpy as np

from ..arrays import through
from ..blocks.estimators import phasor_rotation
from ..sinks.plot import new_figure
from ..sources.waveform import Waveform
from .findings import Finding

TITLE = "Estimation of System Frequency (Numerical Relaying, lecture 37)"
_RATE = 600


def _leakage(frequency: float) -> tuple[float, float]:
    """The relative magnitude error, and the angle in degrees against the window's first sample."""
    samples = Waveform(frequency=frequency, phases=3).samples(_RATE, 12 / _RATE)
    magnitude, angle = (
        through(samples, phasor_rotation(_RATE, phases=3), output=port)[-1] for port in (1, 2)
    )
    return magnitude - 1, np.degrees(angle)


def rerun() -> tuple[list[Finding], Any]:
    figure, (leakage, timing) = new_figure("Phasor rotation", 1, 2, 3.5)
    frequencies = np.linspace(47, 53, 25)
    magnitudes, angles = np.array([_leakage(frequency) for frequency in frequencies]).T
    leakage.plot(frequencies, 100 * magnitudes, label="magnitude (%)")
    leakage.plot(frequencies, angles, label="angle (degrees)")
    leakage.set(title="error of the one-cycle phasor", xlabel="frequency (Hz)")
    magnitude, angle = _leakage(51)
    findings = [
        Finding("phase error at 51 Hz (degrees)", "3.3", angle),
        Finding("magnitude error at 51 Hz", "-0.0065", magnitude),
    ]
    for deviation, published in ((1, "0.32"), (0.1, "3.2")):
        samples = Waveform(frequency=50 + deviation, phases=3).samples(_RATE, 4)
        estimate = through(samples, phasor_rotation(_RATE, phases=3, mode="timed"))
        first = (
            int(np.argmax(np.isfinite(estimate))) - 12
        )  # the phasor's own first cycle is not counted
        findings.append(
            Finding(f"time to measure {deviation:g} Hz of deviation (s)", published, first / _RATE)
        )
        timing.plot(np.arange(len(estimate)) / _RATE, estimate, label=f"{50 + deviation:g} Hz")
    timing.set(
        title="four timings of half a radian", xlabel="time (s)", ylabel="frequency (Hz)", xlim=0
    )
    for axis in (leakage, timing):
        axis.legend(fontsize=8)
    return findings, figure
