"""The accuracy tests of IEEE C37.118.1 as amended in 2014, with NIST's limits."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .scoring import Case, accuracy
from .setup import Result, Setup, Subject


class AccuracyTest(NamedTuple):
    name: str
    axis: str
    cases: list[Case]
    limits: tuple[float | None, ...]  #: TVE %, frequency Hz, ROCOF Hz/s


def frequency_span(setup: Setup, pmu_class: str) -> float:
    return float(np.clip(setup.report_rate / 5, 2, 5)) if pmu_class == "M" else 2


def _steady_tests(setup: Setup, pmu_class: str) -> Iterator[AccuracyTest]:
    is_m, nominal, wave = pmu_class == "M", setup.nominal, setup.waveform
    span = frequency_span(setup, pmu_class)
    yield AccuracyTest(
        "Frequency range",
        "frequency, Hz",
        [
            Case(f, wave(frequency=f))
            for f in nominal + span * np.sin(np.linspace(-1, 1, 21) * np.pi / 2)
        ],
        (1, 0.005, 0.1 if is_m else 0.4),
    )
    yield AccuracyTest(
        "Magnitude",
        "magnitude, %",
        [
            Case(level, wave(magnitude=level / 100), 0.3)
            for level in range(10 if is_m else 80, 121, 10)
        ],
        (1,),
    )
    share = 0.1 if is_m else 0.01
    yield AccuracyTest(
        "Harmonics",
        "order",
        [
            Case(order, wave(harmonics={order: (share, order)}), 0.3)
            for order in range(2, 51)
            if order * nominal < setup.sample_rate / 2
        ],
        (1, 0.025 if setup.report_rate > 20 else 0.005) if is_m else (1, 0.005, 0.4),
    )
    if is_m:
        half_band = setup.report_rate / 2
        crowded = np.linspace(0, 1, 14) ** 2  # the error changes fastest at the band's edge
        below = (nominal - half_band) - crowded * (nominal - half_band - 10)
        above = (nominal + half_band) + crowded * (nominal - half_band)
        yield AccuracyTest(
            "Out of band",
            "interfering tone, Hz",
            [
                Case(tone, wave(frequency=nominal + shift, interharmonics={tone: (0.1, tone)}))
                for tone in dict.fromkeys((*below, *above))
                if nominal - half_band >= 10 or tone > nominal
                for shift in (-half_band / 10, 0, half_band / 10)
            ],
            (1.3, 0.01),
        )


def _dynamic_tests(setup: Setup, pmu_class: str) -> Iterator[AccuracyTest]:
    is_m, wave = pmu_class == "M", setup.waveform
    fastest, frequency_limit, rocof_limit = (5, 0.3, 14) if is_m else (2, 0.06, 2.3)
    top = min(setup.report_rate / (5 if is_m else 10), fastest)
    # The limits are shares of the modulation's own peak, so they shrink with it.
    limits = (3, frequency_limit * top / fastest, rocof_limit * (top / fastest) ** 2)
    for kind in ("amplitude", "phase"):
        yield AccuracyTest(
            f"{kind.capitalize()} modulation",
            "modulation, Hz",
            [
                Case(rate, wave(**{f"{kind}_modulation": (0.1, rate)}), max(2, 1 / rate))
                for rate in np.linspace(0.1, top, 12)
            ],
            limits,
        )
    span, begin = frequency_span(setup, pmu_class), setup.settle
    left_out = (7 if is_m else 2) / setup.report_rate
    yield AccuracyTest(
        "Ramp",
        "slope, Hz/s",
        [
            Case(
                slope,
                wave(
                    frequency=setup.nominal - slope * span,
                    ramps=[(begin, begin + 2 * span, slope)],
                ),
                2 * (span - left_out),
                begin + left_out,
            )
            for slope in (-1, 1)
        ],
        (1, 0.01, 0.2 if is_m else 0.4),
    )


def accuracy_results(subject: Subject, setup: Setup, pmu_class: str) -> list[Result]:
    tests = (*_steady_tests(setup, pmu_class), *_dynamic_tests(setup, pmu_class))
    return [result for test in tests for result in accuracy(subject, setup, *test)]
