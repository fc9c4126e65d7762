"""What a run's reports come to."""

from collections import Counter
from typing import Any

import numpy as np

from ..reports import (
    Array,
    Instant,
    Status,
    has_measured,
    is_within_tolerance,
    reason_word,
    runs,
    status_words,
)
from .histogram import Histogram, frequency_histogram

STRETCH_HEADINGS = "from (s)", "to (s)", "frequency (Hz)", "magnitude (RMS)", ""
USUAL_RANGE = 0.02  #: of nominal; an interconnected grid all but never leaves it


class _Measurements:
    def __init__(self, nominal: float) -> None:
        self.frequency = frequency_histogram(nominal)
        self.uncertainty = Histogram(nominal / 5, 1_000_000)

    def add(self, rows: Array, chosen: Array) -> None:
        self.frequency.add(rows["frequency"][chosen])
        if "uncertainty" in (rows.dtype.names or ()):
            self.uncertainty.add(rows["uncertainty"][chosen])


class Summary:
    """Counts by status and reason, and statistics of the frequency and its uncertainty.

    These are of the reports within the tolerance or, if there are none, of the uncertain ones.
    """

    def __init__(self, nominal: float) -> None:
        self._nominal = nominal
        self._sure, self._unsure = _Measurements(nominal), _Measurements(nominal)
        self.statuses: Counter[int] = Counter()
        self.spans: Counter[int] = Counter()
        self.reasons: Counter[int] = Counter()
        self.has_frequency = False  #: even a flagged one
        self.last_time = 0.0
        self._last_status = -1
        self._unusual = 0

    def write(self, rows: Array, origin: Instant) -> None:
        for start, stop in runs(rows["status"]):
            status = int(rows["status"][start])
            self.statuses[status] += stop - start
            self.spans[status] += status != self._last_status
            self._last_status = status
        if "reason" in (rows.dtype.names or ()):
            self.reasons.update(rows["reason"][rows["reason"] != 0].tolist())
        self.last_time = float(rows["time"][-1])
        self.has_frequency = self.has_frequency or bool(np.isfinite(rows["frequency"]).any())
        is_sure = is_within_tolerance(rows)
        self._sure.add(rows, is_sure)
        self._unsure.add(rows, has_measured(rows) & ~is_sure)
        offsets = np.abs(rows["frequency"][is_sure] / self._nominal - 1)
        self._unusual += int(np.count_nonzero(offsets > USUAL_RANGE))

    def close(self) -> None:
        pass

    @property
    def count(self) -> int:
        return sum(self.statuses.values())

    @property
    def good_share(self) -> float:
        return self.statuses[Status.OK] / max(self.count, 1)

    @property
    def is_sure(self) -> bool:
        return self._sure.frequency.count > 0

    @property
    def is_mostly_unusual(self) -> bool:
        """Whether most reports within the tolerance are outside `USUAL_RANGE`."""
        return 2 * self._unusual > self._sure.frequency.count

    @property
    def frequency(self) -> Histogram:
        return (self._sure if self.is_sure else self._unsure).frequency

    @property
    def uncertainty(self) -> Histogram:
        return (self._sure if self.is_sure else self._unsure).uncertainty

    def lines(self, noun: str = "reports", with_median: bool = True) -> list[str]:
        lines = []
        frequency, uncertainty = self.frequency, self.uncertainty
        if frequency.count and with_median:
            lines.append(
                f"frequency{'' if self.is_sure else ' (uncertain)'}: median {frequency.median:.4f} "
                f"Hz, minimum {frequency.minimum:.4f}, maximum {frequency.maximum:.4f}"
            )
        if uncertainty.count and with_median:
            lines.append(
                f"uncertainty: median {1e3 * uncertainty.median:.1f} mHz, "
                f"maximum {1e3 * uncertainty.maximum:.1f}"
            )
        flagged = [
            f"{count} {status_words(status)}"
            + (f" in {self.spans[status]} spans" if self.spans[status] > 1 else "")
            for status, count in sorted(self.statuses.items())
            if status != Status.OK
        ]
        counts = f"{self.count} {noun}, {100 * self.good_share:.1f} % good"
        lines.append(f"{counts} ({', '.join(flagged)})" if flagged else counts)
        if set(self.statuses) - {Status.OK, Status.SETTLING} and self.reasons:
            reasons = (
                f"{count} {reason_word(reason)}" for reason, count in self.reasons.most_common()
            )
            lines.append(f"reasons: {', '.join(reasons)}")
        return lines


def with_unit(value: float, unit: str) -> str:
    return f"{value:{'.0f' if abs(value) >= 1000 else '#.4g'}} {unit}".strip()


def stretch_cells(stretch: Any, unit: str) -> list[str]:
    """From, to, frequency, magnitude, and a remark where the mean does not say it all."""
    remark = ""
    if np.isnan(stretch["lowest"]):
        remark = "uncertain"
    elif stretch["highest"] - stretch["lowest"] > max(4 * stretch["uncertainty"], 0.02):
        remark = f"moves between {stretch['lowest']:.3f} and {stretch['highest']:.3f} Hz"
    return [
        f"{stretch['start']:.3f}",
        f"{stretch['stop']:.3f}",
        f"{stretch['frequency']:.4f} ± {stretch['uncertainty']:.4f}",
        with_unit(stretch["magnitude"], unit),
        remark,
    ]
