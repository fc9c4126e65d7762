"""Tests beyond the standard: what real mains and real recorders do."""

import dataclasses
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..reports import Array, Status
from .scoring import Case, accuracy, errors, measure
from .setup import EN_50160, Result, Setup, Subject

#: By profile: the largest error of a good report in Hz, and the seconds until reports are good.
RIDE_THROUGH = {"measurement": (0.01, 0.35), "protection": (0.05, 0.15), "record": (0.01, 0.04)}
POINTS_ON_WAVE = 5


def _harmonics(setup: Setup, frequency: float, shares: dict[int, float], seed: int = 0) -> Any:
    angles = np.random.default_rng(seed).uniform(0, 2 * np.pi, len(shares))
    return {
        order: (share, angle)
        for (order, share), angle in zip(shares.items(), angles, strict=True)
        if order * frequency < setup.sample_rate / 2
    }


def dirt(setup: Setup, frequency: float, seed: int = 0) -> dict[str, Any]:
    """The fields of a waveform that has every EN 50160 harmonic, DC and noise."""
    snr_db = 70 if setup.snr_db is None else min(setup.snr_db, 70)
    harmonics = _harmonics(setup, frequency, EN_50160, seed)
    return {
        "frequency": frequency,
        "harmonics": harmonics,
        "dc": 0.02,
        "snr_db": snr_db,
        "seed": seed,
    }


def _dirty_mains(subject: Subject, setup: Setup) -> list[Result]:
    cases = [
        Case(f, setup.waveform(**dirt(setup, f, seed)), 3)
        for seed, f in enumerate(setup.nominal + np.linspace(-2, 2, 9))
    ]
    limit = 0.0005 if setup.profile == "measurement" else 0.002
    return accuracy(subject, setup, "Dirty mains", "frequency, Hz", cases, (None, limit))


def disturbances(setup: Setup, when: float) -> Iterator[tuple[str, str, float, float, Any]]:
    """Test, axis, position on it, the time when the disturbance is over, and its fields."""
    for degrees in (5, -5, 10, -20, 45, -90, 135, 180):
        jump = {"phase_steps": [(when, math.radians(degrees))]}
        yield "Phase jump", "degrees", degrees, when, jump
    for remaining, length in ((0.2, 0.01), (0.2, 0.06), (0.2, 0.7), (0.5, 0.1), (0.9, 0.035)):
        dip = {"dips": [(when, when + length, remaining)]}
        yield "Dip", "remaining, %", 100 * remaining, when + length, dip
    for seconds in (1e-9, 0.001, 0.0035, 0.0193, 0.11):
        for sign in (1, -1):
            count = sign * math.ceil(seconds * setup.sample_rate)
            slip = {"slips": [(when, count / setup.sample_rate)]}
            yield "Lost or repeated samples", "samples lost", count, when, slip
    if setup.phases == 3:
        yield "Loss of a phase", "phase", 3, when, {"lost_phase": [(when, 1e3)]}


def _worst_good(rows: Array, error: Array) -> float:
    return float(error[rows["status"] == Status.OK].max(initial=0))


def _recovery(rows: Array, over: float) -> float:
    flagged = np.flatnonzero(rows["status"])
    if len(flagged) and flagged[-1] == len(rows) - 1:
        return math.inf
    return max(float(rows["time"][flagged[-1] + 1] - over), 0) if len(flagged) else 0


def _ride_through(subject: Subject, setup: Setup) -> list[Result]:
    tolerance, recovery = RIDE_THROUGH[setup.profile]
    results: dict[str, tuple[Result, Result]] = {}
    for point in range(POINTS_ON_WAVE):
        frequency = setup.nominal + 0.23 * (point - 2)
        mains = dirt(setup, frequency, point) if point % 2 else {"frequency": frequency}
        when = setup.settle + 0.2 + point / (POINTS_ON_WAVE * setup.nominal)
        for test, axis, position, over, fields in disturbances(setup, when):
            waveform = setup.waveform(**mains, **fields)
            rows = measure(subject, setup, Case(0, waveform, over - setup.settle + 0.6))
            error = errors(rows, waveform, setup.nominal)["frequency"]
            false_reading, slow_return = results.setdefault(
                test,
                (
                    Result(test, "frequency when good", "Hz", tolerance, axis, []),
                    Result(test, "recovery", "ms", 1e3 * recovery, axis, []),
                ),
            )
            false_reading.cases.append((position, _worst_good(rows, error)))
            slow_return.cases.append((position, 1e3 * _recovery(rows, over)))
    return [result for pair in results.values() for result in pair]


def _real_events(subject: Subject, setup: Setup) -> list[Result]:
    tolerance, _ = RIDE_THROUGH[setup.profile]
    wave, when = setup.waveform, setup.settle + 0.003
    # Within half a window of a corner, any filter rounds it off.
    corner = (7 if setup.profile == "measurement" else 3) / setup.nominal
    steps = [
        Case(size, wave(frequency_steps=[(when, size)]), 1, when + corner)
        for size in (-2, -0.5, -0.04, 0.04, 0.2, 1)
    ]
    ramps = [
        Case(slope, wave(ramps=[(when, when + 1, slope)]), 1 - 2 * corner, when + corner)
        for slope in (-10, -3, 3, 10)
    ]
    swings = [
        Case(rate, wave(phase_modulation=(1 / rate, rate), amplitude_modulation=(0.3, rate)), 3)
        for rate in (0.3, 0.7, 1.0)
    ]
    return [
        *accuracy(subject, setup, "Frequency step", "Hz", steps, (None, 0.005)),
        *accuracy(subject, setup, "Fast ramp", "slope, Hz/s", ramps, (None, tolerance)),
        *accuracy(subject, setup, "Power swing of 1 Hz", "swing, Hz", swings, (None, tolerance)),
    ]


def _range(subject: Subject, setup: Setup) -> list[Result]:
    wave, nominal = setup.waveform, setup.nominal
    frequencies = nominal * np.geomspace(0.2, 2, 15)
    clean = [Case(f, wave(frequency=f), 1, 2) for f in frequencies]
    overtones = [
        Case(f, wave(frequency=f, harmonics=_harmonics(setup, f, {order: 1.5})), 1, 2)
        for f in frequencies
        for order in (2, 3)
    ]
    runs = [
        Case(slope, wave(frequency=start, ramps=[(2, 2 + length, slope)]), length - 1, 2.5)
        for length in (1.8 * nominal / 2,)
        for start, slope in ((0.2 * nominal, 2), (2 * nominal, -2))
    ]
    tolerance, _ = RIDE_THROUGH[setup.profile]
    return [
        *accuracy(subject, setup, "Range", "frequency, Hz", clean, (None, 0.005), 1),
        *accuracy(subject, setup, "150 % harmonic", "frequency, Hz", overtones, (None, 0.005), 1),
        *accuracy(subject, setup, "Run up and down", "slope, Hz/s", runs, (None, tolerance), 1),
    ]


def _noise(subject: Subject, setup: Setup) -> Result:
    white = np.random.default_rng(0).standard_normal((round(20 * setup.sample_rate), setup.phases))
    cases = []
    for slope, noise in ((0, white), (-6, np.cumsum(white, axis=0))):
        reports = subject(noise.squeeze(), setup)
        status = reports["status"][reports["time"] > setup.settle]
        cases.append((float(slope), float(np.count_nonzero(status & Status.NO_SIGNAL == 0))))
    return Result("Noise alone", "not no_signal", "reports", 0, "slope, dB/octave", cases)


def field_results(subject: Subject, setup: Setup) -> list[Result]:
    results = [
        *_dirty_mains(subject, setup),
        *_ride_through(subject, setup),
        *_real_events(subject, setup),
        *_range(subject, setup),
        _noise(subject, setup),
    ]
    return [dataclasses.replace(result, group="field") for result in results]
