"""Running the groups of tests on a subject."""

import dataclasses
import math

from ..checks import require_choice
from .field import field_results
from .setup import REQUIRED_RATES, Result, Setup, Subject
from .standard import accuracy_results
from .steps import latency_result, step_results

GROUPS = ("standard", "field", "all")


def _timing_results(subject: Subject, setup: Setup) -> list[Result]:
    if setup.profile == "record":  # it has no limit on latency
        return []
    return [*step_results(subject, setup), latency_result(subject, setup)]


def _share_of_limit(results: list[Result]) -> float:
    return max(
        math.inf if result.flagged else 100 * result.worst / result.limit for result in results
    )


def _beyond_the_class(subject: Subject, setup: Setup, accuracy: list[Result]) -> list[Result]:
    other_rates = []
    for rate in REQUIRED_RATES[int(setup.nominal)][:-1]:
        other = dataclasses.replace(setup, report_rate=rate)
        results = accuracy_results(subject, other, setup.pmu_class)
        other_rates.append(
            (float(rate), _share_of_limit(results + _timing_results(subject, other)))
        )
    # IEC/IEEE 60255-118-1's rate. Its times halve too, which is no part of this row.
    double = dataclasses.replace(setup, report_rate=2 * setup.nominal)
    doubled = [
        (double.report_rate, _share_of_limit(accuracy_results(subject, double, setup.pmu_class)))
    ]
    tenfold = [(float(setup.report_rate), _share_of_limit(accuracy))]
    results = [
        Result("Tenfold margin", "share of a limit", "%", 10, "reports/s", tenfold),
        Result("Other report rates", "share of a limit", "%", 100, "reports/s", other_rates),
        Result("Two reports a cycle", "share of an accuracy limit", "%", 100, "reports/s", doubled),
    ]
    if setup.profile == "protection":
        results += [
            dataclasses.replace(result, test=f"Class M {result.test.lower()}")
            for result in accuracy_results(subject, setup, "M")
        ]
    return [dataclasses.replace(result, group="field") for result in results]


def require_rate_suits(group: str | None, setup: Setup) -> None:
    if group in ("field", "all") and setup.report_rate != setup.nominal:
        raise ValueError("the field tests run at one report a cycle: use the standard group")


def run_bench(subject: Subject, setup: Setup, group: str = "all") -> list[Result]:
    """Run the standard's tests, the field tests, or all."""
    require_choice("group", group, GROUPS)
    require_rate_suits(group, setup)
    accuracy = accuracy_results(subject, setup, setup.pmu_class)
    results = [] if group == "field" else accuracy + _timing_results(subject, setup)
    if group != "standard":
        results += _beyond_the_class(subject, setup, accuracy) + field_results(subject, setup)
    return results
