"""The report format, and the time stamps that go with it."""

import math
import time
from enum import IntEnum, IntFlag
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


class Status(IntFlag):
    """Why a report is not good. status.h has the same bits."""

    OK = 0
    SETTLING = 1
    DISTURBED = 2
    NO_SIGNAL = 4
    GAP = 8
    CLIPPED = 16
    OUT_OF_RANGE = 32
    UNCERTAIN = 64


class Reason(IntEnum):
    """The rule that flagged a report; docs/outputs.md explains each. status.h has the same."""

    NONE = 0
    STARTING = 1
    MISSING_SAMPLES = 2
    NOT_PERIODIC = 3
    SIGNAL_LOST = 4
    WEAK_FUNDAMENTAL = 5
    FREQUENCY_RANGE = 6
    WAVEFORM_BREAK = 7
    PHASE_JUMP = 8
    LOCK_LOST = 9
    NOT_TUNED = 10
    TOO_FAST = 11
    NOISE = 12
    RIPPLE = 13
    MISFIT = 14
    SAMPLE_RATE = 15
    METHOD_ERROR = 16
    CLIP_LEVEL = 17


def reason_word(reason: int) -> str:
    """Spell a reason as in CSV; a good report has none."""
    return Reason(reason).name.lower() if reason else ""


@cache
def status_words(status: int) -> str:
    """Spell a status as in CSV: ``ok``, or words joined by ``+``."""
    words = [name.lower() for name, flag in Status.__members__.items() if flag & int(status)]
    return "+".join(words) or "ok"


#: Standard deviations that hold 99 % of a normal error, which is what an uncertainty promises.
COVERAGE = 2.58
GRIDS = (50.0, 60.0)  #: the nominals that are told from the signal
LONGEST_FILLED_GAP = 60  #: seconds of missing time that get reports, as in the tracker
MOST_NARROWING = 6  #: cycles in a report, beyond which the tracker's window grows no more
MEASURED = ("frequency", "rocof", "magnitude", "angle")
REPORT = np.dtype([("time", "f8"), *((name, "f8") for name in MEASURED), ("status", "u1")])
REPORT_STREAMS = [np.float32] * len(MEASURED) + [np.uint8]
#: What the ports after those five carry.
EXTRA_STREAMS = {"uncertainty": np.float32, "reason": np.uint8}


def with_extras(row: np.dtype[Any], *names: str) -> np.dtype[Any]:
    """A row with more fields at its end."""
    return np.dtype([*row.descr, *((name, "u1" if name == "reason" else "f8") for name in names)])


FULL_REPORT = with_extras(REPORT, *EXTRA_STREAMS)


_END = [(name, "f8") for name in ("time", "frequency", "magnitude", "turns")]
#: A span between two breaks; report.h explains the fields.
STRETCH = np.dtype(
    [
        *(
            (name, "f8")
            for name in (
                "start",
                "stop",
                "frequency",
                "uncertainty",
                "lowest",
                "highest",
                "magnitude",
            )
        ),
        ("first", _END),
        ("last", _END),
    ]
)


def as_rows(rows: Array, row: np.dtype[Any]) -> Array:
    """The same rows with these fields. One that they lack is unknown: NaN, or 0 for a code."""
    result = np.empty(len(rows), row)
    for name in row.names or ():
        is_there = name in (rows.dtype.names or ())
        result[name] = rows[name] if is_there else np.nan if row[name].kind == "f" else 0
    return result


class Instant(NamedTuple):
    """Seconds since 1970 UTC, split as in an ``rx_time`` tag: one float holds only 0.2 µs."""

    seconds: int
    fraction: float

    @classmethod
    def now(cls) -> "Instant":
        return cls(0, 0).plus(time.time())

    def plus(self, offset: float) -> "Instant":
        whole = math.floor(self.fraction + offset)
        return Instant(self.seconds + whole, self.fraction + offset - whole)

    def since(self, other: "Instant") -> float:
        return (self.seconds - other.seconds) + (self.fraction - other.fraction)

    @property
    def is_utc(self) -> bool:
        """Hardware without a time reference counts from zero; no recording predates 1973."""
        return self.seconds >= 10**8

    def datetimes(self, offsets: Array) -> Array:
        """The instants `offsets` seconds later, to the microsecond."""
        micros = np.rint((self.fraction + offsets) * 1e6).astype(np.int64)
        return (micros + self.seconds * 10**6).astype("datetime64[us]")

    def isoformat(self) -> str:
        return f"{self.datetimes(np.zeros(1))[0]}Z"


ZERO = Instant(0, 0.0)


def has_measured(rows: Array) -> Array:
    """Which rows hold a frequency of their own, however doubtful."""
    doubts = int(Status.CLIPPED | Status.UNCERTAIN)
    return ((rows["status"] | doubts) == doubts) & np.isfinite(rows["frequency"])


def is_within_tolerance(rows: Array) -> Array:
    """Which rows are good but for clipping, which hardly moves the frequency."""
    return has_measured(rows) & (rows["status"] & int(Status.UNCERTAIN) == 0)


def runs(values: Array) -> list[tuple[int, int]]:
    """The start and stop index of each run of equal values."""
    edges = [0, *(np.flatnonzero(values[1:] != values[:-1]) + 1).tolist(), len(values)]
    return list(pairwise(edges)) if len(values) else []
