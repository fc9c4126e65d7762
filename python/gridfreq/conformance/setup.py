"""What a run of the bench is set to, and what it finds."""

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ..checks import require_choice, require_range, require_rate
from ..methods import PROFILES
from ..reports import Array
from ..sources.waveform import Waveform

REQUIRED_RATES = {50: (10, 25, 50), 60: (10, 12, 15, 20, 30, 60)}
#: The ceiling of each harmonic order, as a share of the fundamental.
EN_50160 = {2: 0.02, 3: 0.05, 4: 0.01, 5: 0.06, 7: 0.05, 9: 0.015, 11: 0.035, 13: 0.03}


@dataclass(frozen=True, kw_only=True)
class Setup:
    """The conditions of one run."""

    profile: str = "measurement"
    nominal: float = 50
    report_rate: float = 50
    sample_rate: float = 6400
    phases: int = 1
    snr_db: float | None = None

    def __post_init__(self) -> None:
        require_choice("profile", self.profile, PROFILES)
        require_choice("nominal", self.nominal, REQUIRED_RATES)
        require_range("report_rate", self.report_rate, 10, 2 * self.nominal, "reports/s")
        require_range("sample_rate", require_rate(self.sample_rate), 400, 1e6, "samples/s")
        self.waveform()

    @property
    def pmu_class(self) -> str:
        return "P" if self.profile == "protection" else "M"

    @property
    def settle(self) -> float:
        """Seconds that a subject gets before it is scored; a whole number of reports."""
        return (math.ceil(self.report_rate) + 7) / self.report_rate

    def waveform(self, **fields: Any) -> Waveform:
        # An angle that puts neither a crest nor a zero crossing on the report grid.
        base = Waveform(frequency=self.nominal, angle=0.7, phases=self.phases, snr_db=self.snr_db)
        return dataclasses.replace(base, **fields)

    def describe(self) -> str:
        noise = "" if self.snr_db is None else f", noise {self.snr_db:g} dB down"
        return (
            f"class {self.pmu_class} ({self.profile}), {self.nominal:g} Hz, "
            f"{self.report_rate:g} reports/s, {self.sample_rate:g} samples/s, "
            f"{'one phase' if self.phases == 1 else 'three phases'}{noise}"
        )


#: Takes samples shaped (n,) or (n, 3) and returns reports.
Subject = Callable[[Array, Setup], Array]


@dataclass(frozen=True)
class Result:
    """One limit of one test, with the error in each of its cases."""

    test: str
    quantity: str
    unit: str
    limit: float
    axis: str
    cases: list[tuple[float, float]]  #: a position on the axis and the error there
    note: str = ""  #: why an error is infinite, or what else a reader must know of it
    group: str = field(default="standard")
    flagged: float = 0  #: the share of the reports that should have been good and were not

    @property
    def worst(self) -> float:
        return max(error for _, error in self.cases)

    @property
    def margin(self) -> float:
        if self.worst == 0:
            return math.inf
        return self.limit / self.worst

    @property
    def passed(self) -> bool:
        # A time on the grid of the reports can be the limit itself, but for rounding.
        return self.worst <= self.limit * (1 + 1e-9) and self.flagged == 0
