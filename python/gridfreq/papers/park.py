"""Gain compensation against the plain phase difference, at 720 samples/s."""

from functools import partial
from typing import Any

import numpy as np

from ..arrays import through
from ..blocks.estimators import gain_compensated, phase_difference
from ..reports import Array
from ..sinks.plot import new_figure
from ..sources.waveform import Waveform
from .findings import UNSTATED, Finding
from .machine import swing

TITLE = (
    "Park, Shin, Kim, Kim and Kim, Study on Advanced Frequency Estimation Technique using "
    "Gain Compensation"
)
_RATE = 720
_TIME = np.arange(_RATE // 2) / _RATE
_mains = partial(Waveform, frequency=60, angle=0.4)


def _estimate(samples: Array) -> Array:
    return through(samples, gain_compensated(_RATE, nominal=60))


def _ripple(axis: Any) -> list[Finding]:
    tone, findings = _mains(frequency=61).samples(_RATE, 0.5), []
    for name, block in (("eq. 4", phase_difference), ("eq. 13", gain_compensated)):
        estimate = through(tone, block(_RATE, nominal=60))
        findings.append(
            Finding(f"ripple at 61 Hz, {name} (Hz)", UNSTATED, np.nanmax(np.abs(estimate - 61)))
        )
        axis.plot(_TIME[:72], estimate[:72], label=name)
    axis.set(title="a steady 61 Hz")
    noisy = _estimate(_mains(frequency=61, snr_db=60).samples(_RATE, 20))
    return [
        *findings,
        Finding(
            "worst in 20 s with noise 60 dB down (Hz)", UNSTATED, np.nanmax(np.abs(noisy - 61))
        ),
    ]


def _sudden_changes(axis: Any) -> list[Finding]:
    phase = 2 * np.pi * 60 * _TIME + 0.4
    late = _TIME >= 0.2
    cases = {
        "magnitude 0.8, 1.0, 1.2": (
            "0.33",
            (0.8 + 0.2 * late + 0.2 * (_TIME >= 0.35)) * np.cos(phase),
        ),
        "25 % second harmonic": ("0.1-0.3", np.cos(phase) + 0.25 * late * np.cos(2 * phase)),
        "20 % third harmonic": ("0.1-0.3", np.cos(phase) + 0.2 * late * np.cos(3 * phase)),
    }
    is_settled = ((_TIME >= 0.2 + 2 / 60) & (_TIME < 0.35)) | (_TIME >= 0.35 + 2 / 60)
    findings = []
    for name, (published, samples) in cases.items():
        estimate = _estimate(samples)
        findings += [
            Finding(
                f"sudden {name}: worst after two cycles (Hz)",
                published,
                np.abs(estimate - 60)[is_settled].max(),
            ),
            Finding(
                f"sudden {name}: transient peak (Hz)", UNSTATED, np.nanmax(np.abs(estimate - 60))
            ),
        ]
        axis.plot(_TIME, estimate, label=name)
    axis.set(title="sudden changes at 60 Hz", xlim=(0.15, 0.45))
    return findings


def _steps(axis: Any) -> list[Finding]:
    findings = []
    for size, published in ((0.01, "0.04"), (0.1, "0.44"), (1, "4.49"), (6, "14.42")):
        share = (_estimate(_mains(frequency_steps=[(0.2, size)]).samples(_RATE, 0.5)) - 60) / size
        settled = _TIME[np.flatnonzero(np.abs(share - 1) > 0.01)[-1] + 1] - 0.2
        findings += [
            Finding(
                f"step of {size:g} Hz: peak deviation (Hz)", published, size * np.nanmax(share)
            ),
            Finding(
                f"step of {size:g} Hz: within 1 % after (ms)",
                "39" if size < 0.1 else "33",
                1e3 * settled,
            ),
        ]
        axis.plot(_TIME, share, label=f"{size:g} Hz")
    axis.set(title="steps, as a share of their size", xlim=(0.19, 0.25), ylabel="")
    return findings


def _load_shedding(axis: Any) -> list[Finding]:
    findings = []
    # The shares are those that take the stand-in machine to about the paper's peaks.
    for megawatts, share, peak in ((100, 0.0184, 60.39), (400, 0.062, 60.55)):
        run = swing(
            _RATE, 3, partial(lambda share, time: 1 - share * (time > 0), share), start=60.32
        )
        estimate = _estimate(run.voltage)
        error = 1e3 * abs(np.nanmax(estimate) - run.speed.max())
        findings.append(
            Finding(
                f"{megawatts} MW shed, 60.32 to {peak} Hz: error of the peak (mHz)", UNSTATED, error
            )
        )
        axis.plot(run.time, estimate, label=f"{megawatts} MW")
    axis.set(title="load shedding")
    return findings


def rerun() -> tuple[list[Finding], Any]:
    figure, axes = new_figure("Gain compensation", 2, 2)
    findings = []
    for axis, experiment in zip(
        axes, (_ripple, _sudden_changes, _steps, _load_shedding), strict=True
    ):
        axis.set(xlabel="time (s)", ylabel="frequency (Hz)")
        findings += experiment(axis)
        axis.legend(fontsize=8)
    return findings, figure
