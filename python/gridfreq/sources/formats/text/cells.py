"""Numbers and date-times in the spellings that instruments and spreadsheets use."""

import datetime
import math
import re
import unicodedata
from contextlib import suppress
from functools import lru_cache

from ....reports import Instant

_MISSING = {"", "-", "--", "na", "n/a", "#n/a", "null", "none"}
_OVER_RANGE = re.compile(
    r"([-+]?) ?(∞|inf(inity)?|1\.#inf\d*|over( ?range|load)?|ovf|o\.?l)|(under ?range)", re.I
)
_FORTRAN = re.compile(r"([-+]?\d*\.\d+)([-+]\d{3})")  # three digits leave no room for the E
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([, '’]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([. '’]\d{3})+(,\d*)?"),
}
_PREFIXES = {"": 1, "k": 1e3, "m": 1e-3, "u": 1e-6, "μ": 1e-6, "n": 1e-9}
_WITH_UNIT = re.compile(r"(.*\d) ?([kmuμn]?)[sVA]")
_NEGATIVE = re.compile(r"\((\d.*)\)|(\d.*)-")  # as spreadsheets can show them
_CLOCK = re.compile(
    r"(?P<date>.*?)[T\s,_]*(?<![\d:])(?P<h>\d{1,2}):(?P<m>\d\d?)"
    r"(?::(?P<s>\d\d?))?(?:[.,](?P<decimals>\d*)|:(?P<ms>\d{1,9}))?(?:[.:](?P<us>\d{3}))?\s*"
    r"(?P<half>[AP]M)?\s*(?:Z|UTC|GMT)?(?P<zone>[-+]\d\d:?(?:\d\d)?)?",
    re.IGNORECASE,
)
_LONGEST_CELL = 64
DAY = 86400


def number(cell: str, decimal: str = ".") -> float:
    """NaN for a missing value, infinity for one over range, and ValueError for any other text.

    A cell with a unit, such as ``12 mV``, is scaled to the unit without its prefix.
    """
    text = (
        cell.strip()
        if cell.isascii()
        else unicodedata.normalize("NFKC", cell).replace("−", "-").strip()
    )
    if text.lower() in _MISSING:
        return math.nan
    scale = 1.0
    if over := _OVER_RANGE.fullmatch(text):
        return -math.inf if over[1] == "-" or over[5] else math.inf
    if fortran := _FORTRAN.fullmatch(text):
        text = f"{fortran[1]}E{fortran[2]}"
    if not text[-1].isdigit():
        if unit := _WITH_UNIT.fullmatch(text):
            text, scale = unit[1], _PREFIXES[unit[2]]
        elif negative := _NEGATIVE.fullmatch(text):
            text, scale = negative[1] or negative[2], -1
    if _GROUPED[decimal].fullmatch(text):
        text = re.sub(f"[^-+0-9{decimal}]", "", text)
    if "_" in text or (decimal == "," and "." in text):
        raise ValueError(text)
    return scale * float(text.replace(decimal, ".").upper().replace("D", "E"))


@lru_cache(maxsize=64)
def day_number(date: str, day_first: bool | None = None) -> int | None:
    """Days since 1970; None if there is no date, or if its day and month could be swapped."""
    from dateutil import parser  # type: ignore[import-untyped,unused-ignore]

    if not re.search(r"\d", date):
        return None
    is_year_first = re.match(r"\d{4}", date) is not None
    orders: tuple[bool, ...] = (
        (False,) if is_year_first else (True,) if "." in date else (True, False)
    )
    orders = orders if day_first is None else (day_first,)
    try:
        readings = {parser.parse(date, dayfirst=dayfirst).date() for dayfirst in orders}
    except (ValueError, OverflowError):
        raise ValueError(date) from None
    return (readings.pop() - datetime.date(1970, 1, 1)).days if len(readings) == 1 else None


def clock_time(cell: str) -> tuple[str, float]:
    """A date-time's date as written, and its seconds after that day's midnight in UTC."""
    match = _CLOCK.fullmatch(cell.strip()) if len(cell) < _LONGEST_CELL else None
    if match is None:
        raise ValueError(cell)
    # A count of milliseconds need not be padded.
    digits = match["decimals"] or (match["ms"] or "").zfill(3)
    fraction = float(f"0.{digits}{match['us'] or ''}")
    if match["s"] is None and (match["decimals"] or not (match["date"] or match["half"])):
        return "", int(match["h"]) * 60 + int(match["m"]) + fraction  # a spreadsheet's mm:ss.0
    hours = int(match["h"])
    if match["half"]:
        hours = hours % 12 + 12 * (match["half"].upper() == "PM")
    seconds = hours * 3600 + int(match["m"]) * 60 + int(match["s"] or 0) + fraction
    if zone := (match["zone"] or "").replace(":", ""):
        seconds -= int(zone[0] + "1") * (int(zone[1:3]) * 3600 + int(zone[3:] or 0) * 60)
    return match["date"], seconds


def instant(text: str) -> Instant | None:
    """A date and time, in UTC unless it names a zone. None without an unambiguous date."""
    date, seconds = clock_time(text)
    days = day_number(date)
    return None if days is None else Instant(days * DAY, 0).plus(seconds)


def kind_of_cell(cell: str, decimal: str) -> str:
    """``number``, ``clock``, ``text``, or nothing for an empty one."""
    if not cell:
        return ""
    with suppress(ValueError):
        number(cell, decimal)
        return "number"
    with suppress(ValueError):
        clock_time(cell)
        return "clock"
    return "text"
