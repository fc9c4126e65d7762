"""A grid operator's table of times and frequencies."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...reports import Array
from ..recording import Recording, log
from .file import File
from .log_time import ZONE_NAME, WallClock, stated_offset, unix_seconds, zone_named
from .strays import Strays
from .text.cells import DAY, clock_time, day_number, number
from .text.layout import Layout, find_layout
from .text.rows import is_blank, line_blocks, read_plain
from .text.table import first_lines

_FEWEST_PLAIN = 16  # lines
_LONGEST_STEP = 30  # seconds
_MARKERS = 999, 9999, 99999  # of either sign, for a missing value
_FARTHEST = 5  # Hz from the table's usual value
_OWN_ZONE = re.compile(r":\d\d[.,]?\d* ?(Z|UTC|GMT|[-+]\d\d)", re.I)


class LogOptions(NamedTuple):
    zone: str | None = None  #: of times that name none
    day_first: bool | None = None


def _spread(values: Array) -> float:
    return float(np.ptp(np.quantile(values, [0.1, 0.9])))


def _time_column(layout: Layout) -> int:
    return next((c for c, kind in layout.kinds.items() if kind == "clock"), min(layout.kinds))


def _raw_step(layout: Layout) -> float:
    """Of a time column of numbers."""
    column = _time_column(layout)
    if layout.kinds[column] == "clock":
        return 0
    values = [number(row[column], layout.dialect.decimal) for row in layout.rows[:200]]
    return float(np.median(np.diff(values)))


class FrequencyTable:
    """Times are Unix seconds if there is a date."""

    def __init__(
        self,
        file: File,
        encoding: str,
        layout: Layout,
        nominal: float,
        options: LogOptions,
        zone_name: str,
    ) -> None:
        self._file, self._encoding, self._layout = file, encoding, layout
        self._time_column, self._zone_name = _time_column(layout), zone_name
        self._day_first = options.day_first
        heads = {
            c: self._head(c)
            for c, kind in layout.kinds.items()
            if kind == "number" and c != self._time_column
        }
        levels = {
            c: float(np.median(np.abs(head)))
            for c, head in heads.items()
            if len(head) and np.ptp(head)
        }
        # Hertz or millihertz, whole or from nominal.
        whole = [
            (c, scale, 0.0)
            for c in levels
            for scale in (1, 1e-3)
            if _spread(heads[c]) * scale < 4
            and any(abs(levels[c] * scale - grid) < 1 for grid in (50, 60))
        ]
        relative = [(c, 1 if levels[c] < 0.3 else 1e-3, nominal) for c in levels if levels[c] < 300]
        if not (whole or relative):
            raise file.error("has no column of frequencies")
        self._column, self._scale, self._zero = (whole or relative)[0]
        self._usual = self._zero or levels[self._column] * self._scale
        self._settle_date_order()
        self._raw_step = _raw_step(layout)
        times = [self._time(row) for row in layout.rows[:200]]
        self._step = float(np.median(np.diff(times)))
        zone = options.zone or stated_offset([*layout.preamble, *layout.rows[0]])
        first = layout.rows[0][self._time_column]
        if (
            _OWN_ZONE.search(first)
            or times[0] < 1e8
            or re.fullmatch(r"1\d{9}(\d{3})?([.,]\d*)?", first)
        ):
            zone = "UTC"
        elif zone_name and not zone:
            raise file.error(
                f"its times are in {zone_name}; give --log-zone, such as Europe/Berlin or +01:00"
            )
        elif not (
            zone or re.search("UTC|GMT", " ".join([*layout.preamble, *layout.rows[0]]), re.I)
        ):
            log.warning("%s: names no time zone; taking UTC, unless --log-zone is given", file.name)
        self._zone = zone_named(zone or "UTC")

    @classmethod
    def open(cls, file: File, nominal: float, options: LogOptions) -> "FrequencyTable | None":
        """None if it is no table, or one of a waveform."""
        encoding, lines = first_lines(file)
        named = ZONE_NAME.search("\n".join(lines[:50]))
        layout = find_layout([ZONE_NAME.sub("", line) for line in lines] if named else lines)
        if layout is None or len(layout.kinds) < 2 or len(layout.rows) < 3:
            return None
        column = _time_column(layout)
        is_clock, cells = layout.kinds[column] == "clock", [r[column] for r in layout.rows[:200]]
        try:
            raw_step = _raw_step(layout)
            times = [
                clock_time(c)[1]
                if is_clock
                else unix_seconds(number(c, layout.dialect.decimal), raw_step)
                for c in cells
            ]
        except ValueError:
            return None
        step, is_dated = abs(float(np.median(np.diff(times)))), is_clock or times[0] > 1e8
        if step > _LONGEST_STEP + 0.1 and is_dated:
            raise file.error(f"has a value every {step:g} s; the limit is {_LONGEST_STEP} s")
        is_named = any(
            "hz" in n.lower() or n.lower().startswith("f") for n in layout.names.values()
        )
        if not ((is_dated or is_named) and 0.015 < step <= _LONGEST_STEP + 0.1):
            return None
        return cls(file, encoding, layout, nominal, options, named[1] if named else "")

    def _head(self, column: int) -> Array:
        values = []
        for row in self._layout.rows:
            with suppress(ValueError):
                values.append(number(row[column], self._layout.dialect.decimal))
        return np.array(values)[np.isfinite(values)]

    def _date(self, cells: list[str]) -> tuple[str, float]:
        date, seconds = clock_time(cells[self._time_column])
        has_neighbour = self._time_column > 0 and self._time_column - 1 not in self._layout.kinds
        return date or cells[self._time_column - 1] * has_neighbour, seconds

    def _settle_date_order(self) -> None:
        """01/02/2026 is settled by a later date in the file that can be read but one way."""
        if self._layout.kinds[self._time_column] != "clock" or self._day_first is not None:
            return
        date = self._date(self._layout.rows[0])[0]
        if not re.match(r"\d\d?[-/]\d\d?[-/]", date):
            return
        for _, lines in self._line_blocks():
            for line in lines[:: len(lines) // 8 + 1]:
                with suppress(ValueError, IndexError):
                    date = self._date(self._layout.dialect.cells(line))[0]
                    lead, second = map(int, re.findall(r"\d+", date)[:2])
                    if max(lead, second) > 12:
                        self._day_first = 12 < lead < 32
                        return
        raise self._file.error(
            f"the date {date!r} is ambiguous; give --log-dates day-first or month-first"
        )

    def _time(self, cells: list[str]) -> float:
        if self._layout.kinds[self._time_column] != "clock":
            value = number(cells[self._time_column], self._layout.dialect.decimal)
            return unix_seconds(value, self._raw_step)
        date, seconds = self._date(cells)
        day_first = None if re.match(r"\d{4}", date) else self._day_first
        return (day_number(date, day_first) or 0) * DAY + seconds

    def _line_blocks(self) -> Iterator[tuple[int, list[str]]]:
        owner, skip = Recording(self._file.name), self._layout.first_row
        for first, lines in line_blocks(owner, self._file.path, self._encoding, skip=skip):
            yield first, [ZONE_NAME.sub("", line) for line in lines] if self._zone_name else lines

    def blocks(self) -> Iterator[tuple[Array, Array]]:
        """Oldest first."""
        blocks, clock = self._as_written(), WallClock(self._zone)
        if self._step < 0:
            blocks = ((times[::-1], hertz[::-1]) for times, hertz in reversed(list(blocks)))
        return ((clock.to_utc(times), hertz) for times, hertz in blocks)

    def _as_written(self) -> Iterator[tuple[Array, Array]]:
        strays, count, wild, owner = Strays("line"), 0, 0, Recording(self._file.name)
        for first, lines in self._line_blocks():
            for times, values in self._read(first, lines, strays):
                hertz = values * self._scale + self._zero
                is_wild = np.isin(np.abs(values), _MARKERS) | (abs(hertz - self._usual) > _FARTHEST)
                count, wild = count + len(times), wild + np.count_nonzero(is_wild)
                yield times[~is_wild], hertz[~is_wild]
        strays.require_few(owner, count, at_end=True)
        strays.report(owner)
        if wild:
            owner.warn(f"left out values that are no frequency of a grid: {wild}")

    def _read(self, first: int, lines: list[str], strays: Strays) -> Iterator[tuple[Array, Array]]:
        """Where the first and the last time leave room for no gap, those between are not read."""
        dialect = self._layout.dialect
        if len(lines) >= _FEWEST_PLAIN:
            with suppress(ValueError, IndexError):
                start, stop = (self._time(dialect.cells(lines[n])) for n in (0, -1))
                if abs(stop - start - (len(lines) - 1) * self._step) < abs(self._step) / 4:
                    bare = [line.replace('"', "") for line in lines] if '"' in lines[0] else lines
                    plain = read_plain(bare, dialect.delimiter, dialect.decimal, [self._column])
                    if plain is not None and len(plain) == len(lines):
                        yield np.linspace(start, stop, len(lines)), plain[:, 0]
                        return
            yield from self._read(first, lines[: len(lines) // 2], strays)
            yield from self._read(first + len(lines) // 2, lines[len(lines) // 2 :], strays)
            return
        rows = []
        for place, line in enumerate(lines, first):
            try:
                cells = dialect.cells(line)
                rows += (
                    [(self._time(cells), number(cells[self._column], dialect.decimal))]
                    if not is_blank(line)
                    else []
                )
            except (ValueError, IndexError):
                strays.add(place, f"{line[:40]!r} is not a time and a frequency")
        times, values = np.array(rows).reshape(-1, 2).T
        yield times[np.isfinite(times)], values[np.isfinite(times)]
