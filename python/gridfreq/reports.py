"""The report format, and the time stamps that go with it."""

import math
import time
from enum import IntFlag
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


class Status(IntFlag):
    """Why a report is not good. lib/kernels/report.h has the same bits."""

    OK = 0
    SETTLING = 1
    DISTURBED = 2
    NO_SIGNAL = 4
    GAP = 8
    CLIPPED = 16
    OUT_OF_RANGE = 32


@cache
def status_words(status: int) -> str:
    """Spell a status as in CSV: ``ok``, or words joined by ``+``."""
    words = [name.lower() for name, flag in Status.__members__.items() if flag & int(status)]
    return "+".join(words) or "ok"


MEASURED = ("frequency", "rocof", "magnitude", "angle")
REPORT = np.dtype([("time", "f8"), *((name, "f8") for name in MEASURED), ("status", "u1")])
REPORT_STREAMS = [np.float32] * len(MEASURED) + [np.uint8]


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
    """Which rows hold a fresh frequency. Clipping makes it doubtful, but leaves it measured."""
    return ((rows["status"] | int(Status.CLIPPED)) == Status.CLIPPED) & np.isfinite(
        rows["frequency"]
    )


def runs(values: Array) -> list[tuple[int, int]]:
    """The start and stop index of each run of equal values."""
    edges = [0, *(np.flatnonzero(values[1:] != values[:-1]) + 1).tolist(), len(values)]
    return list(pairwise(edges)) if len(values) else []
