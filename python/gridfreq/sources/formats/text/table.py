"""CSV, TSV and other text from oscilloscopes, DAQs and simulators."""

import contextlib
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from ....reports import Array, Instant
from ...recording import MAX_CHANNELS, Channel
from ...timing.timed import TimedRecording
from ...timing.timeline import ENDLESS, Timeline, TimelineError
from .cells import DAY, clock_time, day_number, number
from .encoding import detect_encoding
from .layout import SECONDS_IN, Layout, find_layout
from .rows import LONGEST_LINE, TextRows, join_quoted

_HEAD = 1 << 18  # bytes in which the table must begin
_MOST_COUNTED = 64 << 20  # bytes; a smaller file may be a short capture, whose length matters
_TIME_NAME = re.compile(
    r"(?<![a-z])(time|timestamp|zeit|temps|tiempo|tempo|seconds?|время|时间)|^t(?![a-z0-9])", re.I
)
_STEP_KEY = (
    r"(?:x[ _]?)?inc(?:rement)?|dt|delta[ _]?[tx]|(?:sampl\w*|time)[ _]?(?:interval|period|step)"
)
_RATE_KEY = r"sampl\w*[ _]?(?:rate|freq\w*)|fs|rate"
_SETTING = re.compile(
    rf"(?:(?P<step>{_STEP_KEY})|{_RATE_KEY})(?![a-z])\s*(?:[(\[](?P<unit>.*?)[)\]])?[\s:=]*(?P<rest>.*)",
    re.I,
)
_QUANTITY = re.compile(r"([-+]?[\d.,]+(?:e[-+]?\d+)?)\s*(\S*)", re.I)
_SLOWEST = 200  # samples/s; a time column that gives less is not in seconds


class TextTable(TimedRecording):
    """Time comes from `sample_rate` if given, else from a time column, else from the preamble."""

    kind = "text table"

    def __init__(self, path: Path, sample_rate: float | None = None) -> None:
        super().__init__(str(path))
        encoding, layout = self._find_table(path)
        self.require_within("the number of columns", layout.width, 1, MAX_CHANNELS)
        self._rows = TextRows(
            self,
            path,
            encoding,
            layout.delimiter,
            layout.decimal,
            max(layout.kinds) + 1,
            layout.width,
            skip=layout.first_row,
        )
        self._time_column, counters = _time_columns(layout)
        self._columns = [
            c
            for c, kind in layout.kinds.items()
            if kind == "number" and c not in (self._time_column, *counters)
        ]
        if not self._columns:
            raise self.error("holds a time column but no column of samples")
        self.channels = [
            Channel(c, layout.names.get(c) or str(c), layout.units.get(c, ""))
            for c in self._columns
        ]
        self.details = {"encoding": encoding, "separator": repr(layout.delimiter or " ")}
        self._scale, self._zero = 1.0, 0.0

        if self._time_column is not None and layout.kinds[self._time_column] == "clock":
            converter = self._clock_converter(layout, self._time_column)
            self._rows.converters = {self._time_column: converter}

        stated_rate = sample_rate or _stated_rate(layout)
        if self._time_column is not None and sample_rate is None:
            self._use_time_column(layout, self._time_column, stated_rate)
        elif stated_rate is None:
            raise self.error("has no time column and states no rate; give --sample-rate")
        else:
            self._use_rate(stated_rate, "--sample-rate" if sample_rate else "the header")
            if not sample_rate:
                self.doubt_if_rounded(1 / stated_rate)

    def rows(self, columns: Sequence[int]) -> Iterator[Array]:
        return self._rows.read([self._columns[column] for column in columns])

    def stamps(self) -> Iterator[Array]:
        assert self._time_column is not None
        for block in self._rows.read([self._time_column]):
            yield (block[:, 0] - self._zero) * self._scale

    def _find_table(self, path: Path) -> tuple[str, Layout]:
        with path.open("rb") as file:
            head = file.read(_HEAD)
            is_whole = len(head) < _HEAD
            head += (
                b""
                if is_whole or head.count(b"\n") + head.count(b"\r") > 20
                else file.read(8 * LONGEST_LINE)
            )
        encoding = detect_encoding(head)
        lines = re.split(r"\r\n|\r|\n", head.decode(encoding, "replace"))
        layout = find_layout(join_quoted((lines if is_whole else lines[:-1])[:4000]))
        if layout is None:
            raise self.error(
                "not a sound file, a COMTRADE record or a table of numbers; for raw samples give "
                "--raw and --sample-rate"
            )
        return encoding, layout

    def _use_rate(self, rate: float, source: str) -> None:
        self.details["time from"] = source
        is_counted = self._rows.path.stat().st_size < _MOST_COUNTED
        rows = sum(map(len, self.rows([0]))) if is_counted else ENDLESS
        self.use_timeline(Timeline.uniform(rate, rows))

    def _use_time_column(self, layout: Layout, column: int, stated_rate: float | None) -> None:
        self.details["time from"] = f"column {layout.names.get(column) or column}"
        first = next(self.stamps(), np.empty(0))
        if np.isfinite(first).any() and not np.isfinite(first).all():
            raise self.error(
                f"sample {np.argmin(np.isfinite(first)) + 1} has no time; mend or delete its row"
            )
        if len(first) < 2 or not first[-1] > first[0]:
            if stated_rate is None:
                raise self.error("the time column does not advance; give --sample-rate")
            return self._use_rate(stated_rate, "the header")

        self._zero = float(first[0])
        if layout.kinds[column] == "number":
            is_in_cells = layout.rows[0][column].endswith("s")
            unit = 1 if is_in_cells else SECONDS_IN.get(layout.units.get(column, "").lower())
            self._scale = unit or self._guess_unit(float(first[-1] - first[0]) / (len(first) - 1))
            if self._scale <= 1 and 1e9 < self._zero * self._scale < 4e9:
                self.start = Instant(0, 0).plus(self._zero * self._scale)
        try:
            self.use_stamps(stated_rate)
        except TimelineError as error:
            raise self.error(f"{error}; mend the time column, or give --sample-rate") from None

    def _guess_unit(self, step: float) -> float:
        may_be_seconds = 1 / step >= _SLOWEST
        if may_be_seconds and self.distance_from_mains(1 / step) < 5:
            return 1
        for unit, name in ((1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns"), (DAY, "days")):
            if self.distance_from_mains(1 / (step * unit)) < 0.5:
                self.warn(f"the time column names no unit; it is in {name}, to judge by the signal")
                return unit
        if may_be_seconds:
            return 1
        raise self.error(
            f"the time column steps by {step:.6g} and names no unit; put one in its header, as in "
            "'time (ms)', or give --sample-rate"
        )

    def _clock_converter(self, layout: Layout, column: int) -> Callable[[str], float]:
        """Reads seconds since the first row's midnight."""
        row = layout.rows[0]
        date, first = clock_time(row[column])
        day = None
        with contextlib.suppress(ValueError):
            beside = row[column - 1] if column and column - 1 not in layout.kinds else ""
            day = day_number(date or beside)
        if day is not None:
            self.start = Instant(day * DAY, 0).plus(first)
        elif date:
            self.warn(f"the date {date!r} is ambiguous, so there is no utc column; give --start")

        def convert(cell: str) -> float:
            this_date, seconds = clock_time(cell)
            this_day = day_number(this_date) if day is not None else None
            if day is None or this_day is None:  # then a time before the first is past midnight
                return seconds + DAY * (seconds < first - 60)
            return (this_day - day) * DAY + seconds

        return convert


def _values(layout: Layout, column: int) -> Array:
    values = []
    for row in layout.rows:
        with contextlib.suppress(ValueError, IndexError):
            values.append(number(row[column], layout.decimal))
    return np.array(values)


def _time_columns(layout: Layout) -> tuple[int | None, list[int]]:
    """The time column, if any, and the columns that only count rows."""
    clocks = [column for column, kind in layout.kinds.items() if kind == "clock"]
    named, rising, counters = [], [], []
    for column in [c for c, kind in layout.kinds.items() if kind == "number"][:8]:
        steps = np.diff(_values(layout, column))
        if (
            _TIME_NAME.search(layout.names.get(column, ""))
            or layout.units.get(column, "").lower() in SECONDS_IN
        ):
            named.append(column)
        elif len(steps) and np.all(steps == 1):
            counters.append(column)
        elif (
            len(steps)
            and np.mean(steps < 0) < 0.02
            and np.mean(steps > 0) > 0.2
            and len(layout.kinds) > 1
        ):
            rising.append(column)
    # A slow wave sampled fast also rises for a while, but not in the first column.
    rising = [c for c in rising if all(other in counters for other in layout.kinds if other < c)]
    times = [*named, *clocks, *rising]
    return (times[0] if times else None), [*counters, *times[1:]]


def _is_decimal_comma(text: str, layout: Layout) -> bool:
    """Whole-numbered samples do not show a file's decimal mark."""
    return "." not in text and (layout.decimal == "," or text.startswith("0,"))


def _stated_rate(layout: Layout) -> float | None:
    """From a setting such as ``Sample Interval,1e-4``, or ``Increment`` with its value below."""
    for index, row in enumerate(layout.preamble):
        below = layout.preamble[index + 1] if index + 1 < len(layout.preamble) else []
        for column, cell in enumerate(row):
            setting = _SETTING.fullmatch(cell[:200])
            if setting is None:
                continue
            after = [setting["rest"], *row[column + 1 :]]
            for text in (" ".join(after).strip(" :=;,\t"), *below[column : column + 1]):
                if (quantity := _QUANTITY.match(text)) is None:
                    continue
                with contextlib.suppress(ValueError, ZeroDivisionError):
                    value = number(
                        quantity[1], "," if _is_decimal_comma(quantity[1], layout) else "."
                    )
                    unit = setting["unit"] or quantity[2]
                    if setting["step"]:
                        return 1 / (value * SECONDS_IN.get(unit.lower(), 1))
                    is_prefixed = re.match(r"[kKMG](Hz|S|sps)", unit)
                    return value * (
                        {"k": 1e3, "m": 1e6, "g": 1e9}[unit[0].lower()] if is_prefixed else 1
                    )
    return None
