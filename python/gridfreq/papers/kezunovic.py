"""Static, dynamic, noise and machine-transient tests of the quadratic forms, at 60 Hz."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..arrays import through
from ..blocks.estimators import qqf_small, qqf_wide, quadratic_forms
from ..blocks.prefilters import butterworth_bandpass, butterworth_lowpass, dft_bandpass, quantiser
from ..blocks.smoothers import moving_mean, one_pole
from ..design.quadratic_forms import design_quadratic_forms
from ..reports import Array
from ..sinks.plot import new_figure
from ..sources.waveform import Waveform
from .findings import CURVE, UNSTATED, Finding
from .machine import swing

TITLE = (
    "Kezunović, Spasojević and Peruničić, New Digital Signal Processing Algorithms for Frequency "
    "Deviation Measurement"
)
_ESTIMATORS: dict[str, tuple[int, Callable[[], Any]]] = {
    "small": (960, partial(qqf_small, 960, nominal=60)),
    "wide, uncorrected": (480, partial(qqf_wide, 480, nominal=60, correction="none")),
    "wide": (480, partial(qqf_wide, 480, nominal=60, correction="series")),
}
_RANGE = 12  # Hz; the paper's errors are shares of this


def _static(axis: Any) -> list[Finding]:
    frequencies, errors = np.arange(40, 81), {}
    for name, (rate, make) in _ESTIMATORS.items():
        tones = (Waveform(frequency=f, angle=1).samples(rate, 1) for f in frequencies)
        errors[name] = np.abs([np.nanmean(through(tone, make())) for tone in tones] - frequencies)
        axis.semilogy(frequencies, np.maximum(errors[name], 1e-6), label=name)
    axis.set(title="static test", xlabel="frequency (Hz)", ylabel="error (Hz)")
    return [
        *(
            Finding(
                f"static, small, within ±{span} Hz (mHz)",
                CURVE,
                1e3 * errors["small"][20 - span : 21 + span].max(),
            )
            for span in (6, 10, 20)
        ),
        Finding(
            "static, wide, uncorrected, at 40 Hz (mHz)", CURVE, 1e3 * errors["wide, uncorrected"][0]
        ),
        Finding("static, wide, at 40 Hz (mHz)", CURVE, 1e3 * errors["wide"][0]),
        Finding("static, wide, at 54 Hz (µHz)", CURVE, 1e6 * errors["wide"][14]),
    ]


def _dynamic(axis: Any) -> list[Finding]:
    def frequency(time: Array) -> Array:
        return 60 - 10 * time - np.sin(10 * np.pi * time)

    findings = []
    for name in ("small", "wide"):
        rate, make = _ESTIMATORS[name]
        time = np.arange(rate) / rate
        estimate = through(
            np.cos(2 * np.pi * (60 * time - 5 * time**2) + np.cos(10 * np.pi * time) / 5), make()
        )
        # The lag changes with frequency, so the constant one that fits best is removed.
        errors = [estimate - frequency(time - lag / rate) for lag in np.arange(0, 3, 0.05)]
        worst = np.nanmax(np.abs(min(errors, key=np.nanstd)))
        findings.append(
            Finding(f"dynamic (eq. 22), {name}, delay removed: worst (Hz)", CURVE, worst)
        )
        axis.plot(time, estimate, label=name)
    axis.plot(time, frequency(time), "k:", label="true")
    axis.set(title="dynamic test", xlabel="time (s)", ylabel="frequency (Hz)")
    return findings


def _noise() -> list[Finding]:
    def spread(name: str, sigma: float, *front: Any) -> float:
        rate, make = _ESTIMATORS[name]
        samples = Waveform(frequency=60, magnitude=0.5**0.5, snr_db=-20 * np.log10(sigma)).samples(
            rate, 60
        )
        return float(np.nanstd(through(samples, *front, make())[rate:])) / _RANGE

    table = {"small": ("0.082", "0.045", "0.0081"), "wide": ("0.113", "0.057", "0.012")}
    findings = [
        Finding(
            f"noise {sigma:g}, {name} (σ / 12 Hz)",
            published,
            spread(name, sigma, butterworth_lowpass(_ESTIMATORS[name][0])),
        )
        for name, row in table.items()
        for sigma, published in zip((0.1, 0.05, 0.01), row, strict=True)
    ]
    closure = {
        "12-bit A/D": ("0.011", butterworth_lowpass(960), quantiser(bits=12)),
        "16-bit A/D": ("0.0093", butterworth_lowpass(960), quantiser(bits=16)),
        "43.2-76.8 Hz": ("0.0027", butterworth_bandpass(960)),
        "52.8-67.2 Hz": ("0.0006", butterworth_bandpass(960, low=52.8, high=67.2)),
    }
    return findings + [
        Finding(f"noise 0.01, small, {name} (σ / 12 Hz)", published, spread("small", 0.01, *front))
        for name, (published, *front) in closure.items()
    ]


def _transients(axes: Any) -> list[Finding]:
    def load_step(time: float) -> float:
        return 1 + 0.5 * (0.03 <= time < 0.05)

    def during_fault(time: float) -> float:
        return 1 - 0.7 * (0.03 <= time < 0.1)

    cases = (
        ("20 ms load disturbance", "small", 0.05, swing(960, 0.5, load_step)),
        ("fault from 30 to 100 ms", "wide", 0.1, swing(480, 0.5, during_fault, during_fault)),
    )
    findings = []
    for axis, (event, name, over, run) in zip(axes, cases, strict=True):
        rate, make = _ESTIMATORS[name]
        chains = {
            "low-pass, mean of 8": (butterworth_lowpass(rate), make(), moving_mean(length=8)),
            "DFT band-pass, one pole": (
                dft_bandpass(rate, nominal=60),
                make(),
                one_pole(rate, time_constant=0.005),
            ),
        }
        for label, chain in chains.items():
            estimate = through(run.voltage, *chain)
            worst = np.abs(estimate - run.speed)[run.time > over + 0.06].max()
            findings.append(
                Finding(
                    f"{event}, {name}, {label}: worst from 60 ms after it (mHz)", CURVE, 1e3 * worst
                )
            )
            axis.plot(run.time, estimate, label=label)
        axis.plot(run.time, run.speed, "k:", label="rotor speed")
        margin = 0.5 * np.ptp(run.speed)
        limits = run.speed.min() - margin, run.speed.max() + margin
        axis.set(
            title=f"{event} ({name})",
            xlabel="time (s)",
            ylabel="frequency (Hz)",
            xlim=(0, 0.5),
            ylim=limits,
        )
    return findings


def _new_design() -> list[Finding]:
    forms = design_quadratic_forms(9, 8, reject=(0, 3))
    block = quadratic_forms(
        480, forms.numerator, forms.denominator, samples_per_cycle=8, nominal=60
    )
    samples = Waveform(frequency=60.01, dc=0.1, harmonics={3: 0.1}).samples(480, 2)
    return [
        Finding(
            f"10 % DC and third harmonic, no prefilter, {name}: worst (Hz)",
            UNSTATED,
            np.nanmax(np.abs(through(samples, estimator) - 60.01)),
        )
        for name, estimator in (("wide", _ESTIMATORS["wide"][1]()), ("new design", block))
    ]


def rerun() -> tuple[list[Finding], Any]:
    figure, axes = new_figure("Quadratic forms", 2, 2)
    findings = (
        _static(axes[0]) + _dynamic(axes[1]) + _noise() + _transients(axes[2:]) + _new_design()
    )
    for axis in axes:
        axis.legend(fontsize=8)
    return findings, figure
