"""The storm test: is a good report within its uncertainty, whatever else is going on?"""

import dataclasses
import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from ..reports import Array
from .field import RIDE_THROUGH
from .scoring import on_grid
from .setup import Result, Setup, Subject
from .storm_cases import SECONDS, StormCase, storm_case

#: By profile: the cycles on each side of a break that count as near it.
NEAR = {"measurement": 7.5, "protection": 2.5, "record": 7.5}
_SETTLING, _TAIL = 0.5, 0.2  # seconds at the two ends in which no report is owed
_LEAST_RMS = 1e-4  # Hz
_FEWEST_QUIET = 10  # good reports that give a case an RMS error
_FALSE = 0.1  # Hz
_CLEAN_DB = 45


class _Score(NamedTuple):
    """One case's. `quiet`, `near` and `worst` are errors in uncertainties."""

    quiet: Array
    near: Array
    worst: float
    width: float  #: the median uncertainty over the RMS error, or NaN
    is_false: bool
    is_costly: bool
    owed: int  #: quiet reports that should be good
    flagged: int  #: those that are not
    rms: float  #: Hz, of the quiet reports


def _score(subject: Subject, setup: Setup, case: StormCase) -> _Score:
    own = dataclasses.replace(
        setup, nominal=case.nominal, report_rate=case.nominal, sample_rate=case.sample_rate
    )
    rows = on_grid(subject(case.samples, own), case.nominal, 0, SECONDS)
    time, is_good = rows["time"], rows["status"] == 0
    error = np.abs(rows["frequency"] - case.frequency_at(time))
    error[np.isnan(error)] = np.inf
    with np.errstate(all="ignore"):
        ratio = np.nan_to_num(error / rows["uncertainty"], nan=np.inf, posinf=np.inf)
    is_near = case.distance_from_breaks(time) <= NEAR[setup.profile]
    is_quiet = ~is_near & (time >= _SETTLING)
    quiet, near = is_good & is_quiet, is_good & is_near

    width, rms, is_costly = math.nan, math.nan, False
    if quiet.sum() >= _FEWEST_QUIET:
        rms = float(np.sqrt(np.mean(error[quiet] ** 2)))
        width = np.nan_to_num(
            np.median(rows["uncertainty"][quiet]), nan=np.inf, posinf=np.inf
        ) / max(rms, _LEAST_RMS)
        is_costly = (error[near] > max(6 * rms, RIDE_THROUGH[setup.profile][0])).any()
    is_owed = is_quiet & (time <= SECONDS - _TAIL) & (case.snr_db > _CLEAN_DB)
    if setup.profile == "record":
        from_ends = np.minimum(time, SECONDS - time) * case.nominal
        is_owed = (np.minimum(case.distance_from_breaks(time), from_ends) >= 1) & (
            case.snr_db > _CLEAN_DB
        )
    return _Score(
        ratio[quiet],
        ratio[near],
        ratio[is_good].max(initial=0),
        width,
        (error[is_good] > _FALSE).any(),
        is_costly,
        is_owed.sum(),
        (is_owed & ~is_good).sum(),
        rms,
    )


def storm_results(
    subject: Subject,
    setup: Setup,
    cases: int = 400,
    seed: int = 0,
    progress: Callable[[Iterable[int]], Iterable[int]] = iter,
) -> list[Result]:
    """Only the setup's profile and phases count: each case draws its own grid, rate and noise."""
    scores = [
        _score(subject, setup, storm_case(seed, n, setup.phases)) for n in progress(range(cases))
    ]
    quiet, near, worst, all_widths, is_false, is_costly, owed, flagged, rms = zip(
        *scores, strict=True
    )
    widths = np.sort([width for width in all_widths if not math.isnan(width)] or [math.inf])

    def outside(ratios: tuple[Array, ...]) -> float:
        joined = np.concatenate(ratios)
        return 100 * np.count_nonzero(joined > 1) / max(len(joined), 1)

    is_record = setup.profile == "record"
    figures: list[tuple[str, str, float, Any]] = [
        ("quiet: outside the uncertainty", "%", 1, outside(quiet)),
        ("near a break: outside it", "%", 1, outside(near)),
        ("worst good report", "uncertainties", 3, max(worst)),
        ("uncertainty, median case", "RMS errors", 4.5, widths[len(widths) // 2]),
        ("uncertainty, 9 cases of 10", "RMS errors", 10, widths[math.ceil(0.9 * len(widths)) - 1]),
        ("cases 0.1 Hz off when good", "%", 1, 100 * np.mean(is_false)),
        ("cases where a break costs", "%", 2, 100 * np.mean(is_costly)),
        (
            f"{'a cycle clear' if is_record else 'quiet'} above 45 dB: flagged",
            "%",
            1 + is_record,
            100 * sum(flagged) / max(sum(owed), 1),
        ),
    ]
    if is_record:
        other = dataclasses.replace(setup, profile="measurement")
        baseline = [
            _score(subject, other, storm_case(seed, n, setup.phases)).rms for n in range(cases)
        ]
        ratios = np.nan_to_num(np.divide(rms, baseline), nan=np.inf)[np.isfinite(baseline)]
        figures.append(("RMS error, median case", "of measurement's", 0.5, np.median(ratios)))
    return [
        Result(
            "Storm",
            quantity,
            unit,
            limit,
            "seed",
            [(seed, float(value))],
            f"{cases} cases, seed {seed}" if math.isfinite(value) else "not measured",
            "storm",
        )
        for quantity, unit, limit, value in figures
    ]
