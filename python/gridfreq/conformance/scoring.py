"""Errors of a subject's reports against a waveform's truth."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..reports import MEASURED, REPORT, Array, Status
from ..sources.waveform import Waveform
from .setup import Result, Setup, Subject

UNITS = {"TVE": "%", "frequency": "Hz", "ROCOF": "Hz/s"}
MISSING = 128  # a status of the bench's own


class Case(NamedTuple):
    position: float  #: on the test's axis
    waveform: Waveform
    duration: float = 1  #: seconds scored
    start: float | None = None  #: of the scored span; after settling by default


def measure(subject: Subject, setup: Setup, case: Case, tail: float = 0) -> Array:
    """One row for each grid point in the scored span, whether or not the subject reported it."""
    rate = setup.report_rate
    start = setup.settle if case.start is None else case.start
    length = start + case.duration + max(tail, 8 / rate, 0.3)
    reports = subject(case.waveform.samples(setup.sample_rate, length), setup)

    first, last = math.ceil(start * rate - 1e-6), math.floor((start + case.duration) * rate + 1e-6)
    rows = np.zeros(last - first + 1, REPORT)
    for name in MEASURED:
        rows[name] = np.nan
    rows["status"] = MISSING
    index = np.rint(reports["time"] * rate)
    wanted = (np.abs(reports["time"] - index / rate) < 1e-6) & (index >= first) & (index <= last)
    rows[index[wanted].astype(int) - first] = reports[wanted]
    rows["time"] = np.arange(first, last + 1) / rate
    return rows


def errors(rows: Array, waveform: Waveform, nominal: float) -> dict[str, Array]:
    """Absolute errors by quantity; infinite where there is no value."""
    truth = waveform.truth(rows["time"], nominal)
    turned = rows["magnitude"] * np.exp(1j * (rows["angle"] - truth["angle"]))
    found = {
        "TVE": 100 * np.abs(turned / truth["magnitude"] - 1),
        "frequency": np.abs(rows["frequency"] - truth["frequency"]),
        "ROCOF": np.abs(rows["rocof"] - truth["rocof"]),
    }
    return {name: np.where(np.isnan(error), np.inf, error) for name, error in found.items()}


def accuracy(
    subject: Subject,
    setup: Setup,
    test: str,
    axis: str,
    cases: Iterable[Case],
    limits: Sequence[float | None],
    tail: float = 0,
) -> list[Result]:
    """Score TVE, frequency and ROCOF. A flagged or missing report counts as an infinite error."""
    curves: dict[str, list[tuple[float, float]]] = {name: [] for name in UNITS}
    notes = dict.fromkeys(UNITS, "")
    for case in cases:
        rows = measure(subject, setup, case, tail)
        for name, error in errors(rows, case.waveform, setup.nominal).items():
            if rows["status"].any():
                notes[name] = "missing" if (rows["status"] == MISSING).any() else "flagged"
            elif np.isinf(error).any():
                notes[name] = notes[name] or "not measured"
            worst = np.where(rows["status"] == Status.OK, error, np.inf).max()
            curves[name].append((float(case.position), float(worst)))
    return [
        Result(test, name, unit, limit, axis, curves[name], notes[name])
        for (name, unit), limit in zip(UNITS.items(), limits, strict=False)
        if limit is not None
    ]
