"""The standard's step and latency tests."""

import bisect
import math

import numpy as np

from ..reports import MEASURED, Array, Status
from .scoring import Case, errors, measure
from .setup import Result, Setup, Subject
from .standard import frequency_span

INTERLEAVED_RUNS = 10
HELD = "held while disturbed"


def _span(setup: Setup) -> float:
    """Seconds that are scored on each side of a step."""
    return max(16 / setup.report_rate, 0.3)


def _interleaved(subject: Subject, setup: Setup, kind: str, sign: int) -> dict[str, Array]:
    """Errors, and the share of the step that is reported, by time since the step."""
    span = _span(setup)
    parts = []
    for run in range(INTERLEAVED_RUNS):
        when = setup.settle + span + run / (INTERLEAVED_RUNS * setup.report_rate)
        size = sign * (0.1 if kind == "Magnitude" else math.radians(10))
        if kind == "Magnitude":
            waveform = setup.waveform(magnitude_steps=[(when, 1 + size)])
        else:
            waveform = setup.waveform(phase_steps=[(when, size)])
        rows = measure(subject, setup, Case(0, waveform, 2 * span))
        if kind == "Magnitude":
            change = rows["magnitude"] - waveform.magnitude
        else:
            change = rows["angle"] - waveform.angle
        found = errors(rows, waveform, setup.nominal)
        parts.append(
            {"time": rows["time"] - when, "share": change / size, "status": rows["status"], **found}
        )
    order = np.argsort(np.concatenate([part["time"] for part in parts]))
    return {key: np.concatenate([part[key] for part in parts])[order] for key in parts[0]}


def _time_outside(time: Array, error: Array, limit: float) -> float:
    outside = np.flatnonzero(error > limit)
    if len(outside) == 0:
        return 0
    if outside[0] == 0 or outside[-1] == len(time) - 1:
        return math.inf
    return float(time[outside[-1] + 1] - time[outside[0]])


def _time_until_good(time: Array, status: Array) -> float:
    """From the step; infinite if reports were not good before it, or never are again."""
    flagged = np.flatnonzero(status)
    if len(flagged) == 0:
        return 0
    if flagged[0] == 0 or flagged[-1] == len(time) - 1:
        return math.inf
    return max(float(time[flagged[-1] + 1]), 0)


def _delay(time: Array, share: Array) -> float:
    after = int(np.argmax(share >= 0.5))
    if after == 0 or np.isnan(share).any():
        return math.inf
    return abs(float(np.interp(0.5, share[after - 1 : after + 1], time[after - 1 : after + 1])))


def _overshoot(share: Array) -> float:
    return math.inf if np.isnan(share).any() else 100 * max(share.max() - 1, -share.min(), 0)


def step_results(subject: Subject, setup: Setup) -> list[Result]:
    is_m, report = setup.pmu_class == "M", 1 / setup.report_rate
    steady = {"TVE": 1, "frequency": 0.005, "ROCOF": 0.1 if is_m else 0.4}
    allowed = np.array([7, 14, 14]) * report if is_m else np.array([2, 4.5, 6]) / setup.nominal
    results = []
    for kind in ("Magnitude", "Phase"):
        traces = {sign: _interleaved(subject, setup, kind, sign) for sign in (-1, 1)}
        measures = [
            (
                f"{name} response",
                "ms",
                1e3 * time,
                [1e3 * _time_outside(t["time"], t[name], limit) for t in traces.values()],
            )
            for (name, limit), time in zip(steady.items(), allowed, strict=True)
        ]
        delays = [1e3 * _delay(t["time"], t["share"]) for t in traces.values()]
        overshoots = [_overshoot(t["share"]) for t in traces.values()]
        recoveries = [1e3 * _time_until_good(t["time"], t["status"]) for t in traces.values()]
        measures += [
            ("phasor delay", "ms", 250 * report, delays),
            ("phasor overshoot", "%", 10 if is_m else 5, overshoots),
            ("good again", "ms", 1e3 * _span(setup), recoveries),
        ]
        is_held = any((t["status"] & int(Status.DISTURBED)).any() for t in traces.values())
        for quantity, unit, limit, values in measures:
            cases = [(float(sign), float(v)) for sign, v in zip(traces, values, strict=True)]
            note = HELD if is_held and quantity.startswith(("frequency", "ROCOF")) else ""
            results.append(
                Result(f"{kind} step", quantity, unit, float(limit), "direction", cases, note)
            )
    return results


def _latency(subject: Subject, setup: Setup, frequency: float) -> float:
    """How much input past its time stamp a report needs to come out as it finally does."""
    when, rate = setup.settle, setup.sample_rate
    # Modulation keeps a subject from passing with an old value.
    waveform = setup.waveform(frequency=frequency, phase_modulation=(0.01, 1.3))
    samples = waveform.samples(rate, when + 16 / setup.report_rate)

    def report_from(length: int) -> Array:
        reports = subject(samples[:length], setup)
        row = reports[np.abs(reports["time"] - when) < 1e-6]
        return np.array([row[name] for name in MEASURED]).ravel()

    def is_final(length: int) -> bool:
        found = report_from(length)
        return len(found) > 0 and np.allclose(found, final, rtol=0, atol=1e-5, equal_nan=True)

    final = report_from(len(samples))
    if len(final) == 0:
        return math.inf
    needed = bisect.bisect_left(range(len(samples)), True, lo=int(when * rate), key=is_final)
    return max((needed - 1) / rate - when, 0)


def latency_result(subject: Subject, setup: Setup) -> Result:
    span = frequency_span(setup, setup.pmu_class)
    frequencies = (setup.nominal - span, setup.nominal, setup.nominal + span)
    cases = [(float(f), 1e3 * _latency(subject, setup, f)) for f in frequencies]
    limit = 1e3 * (7 if setup.pmu_class == "M" else 2) / setup.report_rate
    return Result("Latency", "time", "ms", limit, "frequency, Hz", cases)
