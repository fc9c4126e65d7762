"""The .cfg part of a record."""

import contextlib
import datetime
import math
import re
from dataclasses import dataclass

from ....reports import Instant
from ...recording import MAX_CHANNELS, MAX_SAMPLE_RATE, Channel, Recording
from ..text.cells import clock_time, number

FORMATS = {"ASCII": None, "BINARY": "<i2", "BINARY32": "<i4", "FLOAT32": "<f4"}
MAX_STATUS_CHANNELS = 65536
MAX_RATES = 100_000
MAX_SAMPLES = 9_999_999_999  # the standard's own


@dataclass(frozen=True)
class Analog:
    channel: Channel
    gain: float
    offset: float
    skew: float  #: seconds
    smallest: float  #: of the stored values, as declared
    largest: float


@dataclass
class Config:
    station: str
    revision: str
    analogs: list[Analog]
    status_names: list[str]
    nominal: float | None
    rates: list[tuple[float, int]]  #: samples/s, which may be 0, and the last sample at that rate
    start: Instant | None
    trigger: float | None  #: seconds after the start
    format: str
    tick: float  #: seconds in a unit of the time stamps

    @property
    def status_count(self) -> int:
        return len(self.status_names)


class _Lines:
    def __init__(self, text: str, owner: Recording) -> None:
        numbered = enumerate(re.split(r"\r\n|\r|\n", text), 1)
        stripped = ((index, line.strip(" \t\x1a\x00\ufeff")) for index, line in numbered)
        self._lines = [(index, line) for index, line in stripped if line.strip(",")][::-1]
        self._owner = owner
        self._number = 0

    def peek(self) -> str:
        return self._lines[-1][1] if self._lines else ""

    def take(self, what: str) -> list[str]:
        if not self._lines:
            raise self._owner.error(f"the configuration ends before {what}")
        self._number, line = self._lines.pop()
        return [cell.strip().strip('"') for cell in line.split(",")]

    def value(self, cells: list[str], index: int, what: str, default: float | None = None) -> float:
        cell = cells[index] if index < len(cells) else ""
        with contextlib.suppress(ValueError):
            value = number(cell)
            if math.isfinite(value):
                return value
            if default is not None:
                return default
        raise self._owner.error(f"line {self._number}: {what} must be a number, got {cell[:40]!r}")

    def limited(
        self, cells: list[str], index: int, what: str, high: float, default: float | None = None
    ) -> float:
        value = self.value(cells, index, what, default)
        self._owner.require_within(f"line {self._number}: {what}", value, 0, high)
        return value


def _analog(lines: _Lines, position: int) -> Analog:
    line = lines.peek()
    cells = lines.take("its analog channels")
    # A comma inside a name adds cells; the fields after the name keep their places from the end.
    extra = len(cells) - 13
    if extra > 0 and cells[-1].upper() in ("P", "S"):
        cells[1 : 2 + extra] = [",".join(line.split(",")[1 : 2 + extra]).strip(' "')]
    gain, offset = lines.value(cells, 5, "the multiplier"), lines.value(cells, 6, "the offset", 0)
    own_number = (
        int(cells[0])
        if cells[0].isascii() and cells[0].isdigit() and len(cells[0]) < 9
        else position
    )
    channel = Channel(own_number, cells[1] or str(own_number), cells[4], cells[2])
    return Analog(
        channel,
        gain,
        offset,
        1e-6 * lines.value(cells, 7, "the skew", 0),
        lines.value(cells, 8, "the minimum", 0),
        lines.value(cells, 9, "the maximum", 0),
    )


def _start(cells: list[str], month_first: bool) -> Instant | None:
    """The standard fixes the order of day and month, unless only the other order fits."""
    try:
        first, second, year = (int(part) for part in re.split(r"[-/.]", cells[0]))
        seconds = clock_time(re.sub(r"(?<![\d.])(\d)(?!\d)", r"0\1", cells[1]))[1]
    except (ValueError, IndexError):
        return None
    if first > 31:
        first, year, month_first = year, first, False
    year += 0 if year > 99 else 1900 if year >= 70 else 2000
    for month, day in ((first, second), (second, first))[:: 1 if month_first else -1]:
        with contextlib.suppress(ValueError, OverflowError):
            days = (datetime.date(year, month, day) - datetime.date(1970, 1, 1)).days
            return (
                Instant(days * 86400, 0).plus(seconds)
                if 1975 <= year <= 2200 and seconds <= 86401
                else None
            )
    return None


def _seconds_between(start: list[str], trigger: list[str], month_first: bool) -> float | None:
    """A recorder whose clock was never set has no possible date, but still a time of day."""
    dates = _start(start, month_first), _start(trigger, month_first)
    if not all(dates):
        dates = _start(["1/1/2000", *start[1:]], False), _start(["1/1/2000", *trigger[1:]], False)
    return dates[1].since(dates[0]) if dates[0] and dates[1] else None


def _utc_offset(code: str) -> int:
    match = re.fullmatch(r"([-+]?)(\d{1,2})(?:h(\d\d)?)?", code, re.I)
    return int(match[1] + "1") * (int(match[2]) * 3600 + int(match[3] or 0) * 60) if match else 0


def parse_config(text: str, owner: Recording) -> Config:
    lines = _Lines(text, owner)
    # A first line of nothing but commas is dropped with the blank ones.
    is_unnamed = re.fullmatch(r"\d+\s*,\s*\d+\s*A\s*,\s*\d+\s*D", lines.peek(), re.I)
    heading = [""] if is_unnamed else lines.take("the station's name")
    revision = heading[-1] if len(heading) > 2 and heading[-1].isdigit() else "1991"

    counts = [cell.upper().rstrip("AD ") for cell in lines.take("the channel counts")]
    analog_count = int(lines.limited(counts, 1, "the number of analog channels", MAX_CHANNELS))
    status_count = int(
        lines.limited(counts, 2, "the number of status channels", MAX_STATUS_CHANNELS, 0)
    )
    if analog_count == 0:
        raise owner.error("holds no analog channels")
    analogs = [_analog(lines, position + 1) for position in range(analog_count)]
    statuses = [lines.take("its status channels") for _ in range(status_count)]

    # The line frequency may be empty, which leaves one single value before the rates, not two.
    single = [lines.take("the line frequency")]
    if "," not in lines.peek().rstrip(", "):
        single.append(lines.take("the number of rates"))
    nominal = lines.value(single[0], 0, "the line frequency", 0) if len(single) == 2 else 0
    rates: list[tuple[float, int]] = []
    for _ in range(max(1, int(lines.limited(single[-1], 0, "the number of rates", MAX_RATES)))):
        if "/" in lines.peek() and not rates:
            break
        cells = lines.take("the rates")
        rate = lines.limited(cells, 0, "the sample rate", MAX_SAMPLE_RATE, 0)
        rates.append((rate, int(lines.limited(cells, 1, "the number of samples", MAX_SAMPLES, 0))))

    dates = []
    while lines.peek().rstrip(", ").upper() not in FORMATS:
        dates.append(lines.take(f"the data format ({', '.join(FORMATS)})"))
    data_format = lines.take("the data format")[0].upper()
    multiplier = lines.value(lines.take(""), 0, "the time multiplier", 1) if lines.peek() else 1
    offset = _utc_offset(lines.take("")[0]) if lines.peek() else 0

    start = _start(dates[0], month_first=revision == "1991") if dates else None
    if start is None:
        owner.warn("its start time is not a possible one, so there is no utc column")
    in_nanoseconds = dates and re.search(r"\.\d{7,}$", dates[0][-1])
    return Config(
        heading[0],
        revision,
        analogs,
        [cells[1] if len(cells) > 1 and cells[1] else cells[0] for cells in statuses],
        nominal if 1 <= nominal <= 1e4 else None,
        rates,
        start and start.plus(-offset),
        _seconds_between(dates[0], dates[1], revision == "1991") if len(dates) > 1 else None,
        data_format,
        (multiplier if multiplier > 0 else 1) * (1e-9 if in_nanoseconds else 1e-6),
    )
