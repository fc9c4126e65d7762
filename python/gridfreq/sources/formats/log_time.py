"""The times of a grid operator's table: numbers that are dates, and zones."""

import datetime
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from ...checks import InputError
from ...reports import Array
from .text.cells import DAY, day_number

# None of these tells an offset: tables say CET all summer, and CST and IST are several zones.
ZONE_NAME = re.compile(
    r" ?(?<![A-Za-z])([CEW]ES?T|MES?Z|BST|MSK|[ECMP][SDP]T|[IJK]ST|A[ECW][SD]T|NZ[SD]T|SGT|HKT|BRT"
    r"|(?i:local|lokal|ortszeit))(?![A-Za-z])"
)
_OFFSET = re.compile(r"(?:UTC|GMT)? ?(?:([-+])(\d\d?)(?::?(\d\d))?)?", re.I)
_NAMED_OFFSET = re.compile(r"(?:UTC|GMT) ?[-+]\d\d?(?::?\d\d)?", re.I)
_SPREADSHEET_EPOCH = 25569  # days from its day 0 to 1970
_QUARTER = 900  # seconds; clocks change on one


def zone_named(name: str) -> datetime.tzinfo:
    if (found := _OFFSET.fullmatch(name.strip())) and int(found[2] or 0) < 15:
        offset = datetime.timedelta(hours=int(found[2] or 0), minutes=int(found[3] or 0))
        return datetime.timezone(-offset if found[1] == "-" else offset)
    with suppress(KeyError, ValueError, OSError):
        return ZoneInfo(name)
    raise InputError(f"--log-zone must be such as Europe/Berlin, +01:00 or UTC, got {name!r}")


def stated_offset(headings: Iterable[str]) -> str | None:
    return next((found[0] for text in headings if (found := _NAMED_OFFSET.search(text))), None)


def unix_seconds(value: float, step: float) -> float:
    """From seconds, Unix milliseconds, 20260131120000 or a spreadsheet's days."""
    if 1.97e13 < value < 2.2e13:
        date, clock = divmod(value, 1e6)
        days = day_number(f"{date:.0f}")
        return (days or 0) * DAY + clock // 1e4 * 3600 + clock // 100 % 100 * 60 + clock % 100
    if value > 1e11:
        return value / 1e3
    is_in_days = _SPREADSHEET_EPOCH < value < 1e5 and abs(step) < 0.001
    return round((value - _SPREADSHEET_EPOCH) * DAY, 2) if is_in_days else value


class WallClock:
    """Turns a zone's times, in order, into UTC. In autumn it shows one hour twice."""

    def __init__(self, zone: datetime.tzinfo) -> None:
        self._zone, self._latest = zone, -np.inf

    def to_utc(self, times: Array) -> Array:
        if len(times) == 0:
            return times
        latest = np.maximum.accumulate(np.r_[self._latest, times])
        self._latest = latest[-1]
        keys, places = np.unique(
            times // _QUARTER * 2 + (times <= latest[:-1]), return_inverse=True
        )
        return times - np.array([_offset(self._zone, int(key)) for key in keys])[places]


@lru_cache(maxsize=256)
def _offset(zone: datetime.tzinfo, key: int) -> float:
    shown = datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=key // 2 * _QUARTER)
    offset = shown.replace(tzinfo=zone, fold=key % 2).utcoffset()
    return offset.total_seconds() if offset else 0
