"""Errors of a subject's reports against a waveform's truth."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..reports import FULL_REPORT, MEASURED, Array, as_rows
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
    """The subject's reports over the scored span."""
    rate = setup.report_rate
    start = setup.settle if case.start is None else case.start
    length = start + case.duration + max(tail, 8 / rate, 0.3)
    reports = subject(case.waveform.samples(setup.sample_rate, length), setup)

    return on_grid(reports, rate, start, start + case.duration)


def on_grid(reports: Array, rate: float, start: float, stop: float) -> Array:
    """One row for each grid point between two times, whether or not it was reported."""
    first, last = math.ceil(start * rate - 1e-6), math.floor(stop * rate + 1e-6)
    rows = np.zeros(last - first + 1, FULL_REPORT)
    for name in (*MEASURED, "uncertainty"):
        rows[name] = np.nan
    rows["status"] = MISSING
    index = np.rint(reports["time"] * rate)
    wanted = (np.abs(reports["time"] - index / rate) < 1e-6) & (index >= first) & (index <= last)
    rows[index[wanted].astype(int) - first] = as_rows(reports[wanted], FULL_REPORT)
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
    """Score TVE, frequency and ROCOF. Every estimate counts, and a flagged or missing one fails."""
    curves: dict[str, list[tuple[float, float]]] = {name: [] for name in UNITS}
    notes = dict.fromkeys(UNITS, "")
    flagged = total = 0
    for case in cases:
        rows = measure(subject, setup, case, tail)
        flagged, total = flagged + np.count_nonzero(rows["status"]), total + len(rows)
        for name, error in errors(rows, case.waveform, setup.nominal).items():
            if rows["status"].any():
                notes[name] = "missing" if (rows["status"] == MISSING).any() else "flagged"
            elif np.isinf(error).any():
                notes[name] = notes[name] or "not measured"
            curves[name].append((float(case.position), float(error.max())))
    return [
        Result(test, name, unit, limit, axis, curves[name], notes[name], flagged=flagged / total)
        for (name, unit), limit in zip(UNITS.items(), limits, strict=False)
        if limit is not None
    ]
