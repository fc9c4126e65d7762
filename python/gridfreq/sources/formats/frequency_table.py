"""A grid operator's table of times and frequencies."""

import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ...reports import Array
from ..recording import Recording
from .file import File
from .strays import Strays
from .text.cells import DAY, clock_time, day_number, number
from .text.layout import Layout, find_layout
from .text.rows import is_blank, line_blocks, read_plain
from .text.table import first_lines

_FEWEST_PLAIN = 16  # lines
_LONGEST_STEP = 30  # seconds


class FrequencyTable:
    """Times are Unix seconds if there is a date, and in UTC unless they name a zone."""

    def __init__(self, file: File, encoding: str, layout: Layout, nominal: float) -> None:
        self._file, self._encoding, self._layout = file, encoding, layout
        clocks = [c for c, kind in layout.kinds.items() if kind == "clock"]
        self._time_column = (clocks or [*layout.kinds])[0]
        self._day_first: bool | None = None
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
            if np.ptp(heads[c]) * scale < 4
            and any(abs(levels[c] * scale - grid) < 1 for grid in (50, 60))
        ]
        relative = [(c, 1 if levels[c] < 0.3 else 1e-3, nominal) for c in levels if levels[c] < 300]
        if not (whole or relative):
            raise file.error("has no column of frequencies")
        self._column, self._scale, self._zero = (whole or relative)[0]
        self._settle_date_order()
        self._step = float(np.median(np.diff([self._time(row) for row in layout.rows[:200]])))

    @classmethod
    def open(cls, file: File, nominal: float) -> "FrequencyTable | None":
        """None if it is no table, or one of a waveform."""
        encoding, lines = first_lines(file)
        layout = find_layout(lines)
        if layout is None or len(layout.kinds) < 2 or len(layout.rows) < 3:
            return None
        column = next((c for c, kind in layout.kinds.items() if kind == "clock"), min(layout.kinds))
        is_clock, cells = (
            layout.kinds[column] == "clock",
            [row[column] for row in layout.rows[:200]],
        )
        try:
            times = [
                clock_time(c)[1] if is_clock else number(c, layout.dialect.decimal) for c in cells
            ]
        except ValueError:
            return None
        step = float(np.median(np.diff(times)))
        if step > _LONGEST_STEP and is_clock:
            raise file.error(f"has a value every {step:g} s; the limit is {_LONGEST_STEP} s")
        is_in_seconds = (
            is_clock
            or times[0] > 1e9
            or any("hz" in n.lower() or n.lower().startswith("f") for n in layout.names.values())
        )
        return (
            cls(file, encoding, layout, nominal)
            if is_in_seconds and 0.015 < step <= _LONGEST_STEP
            else None
        )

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
        if self._layout.kinds[self._time_column] != "clock":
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
        raise self._file.error(f"the date {date!r} is ambiguous; write its dates as 2026-01-31")

    def _time(self, cells: list[str]) -> float:
        if self._layout.kinds[self._time_column] != "clock":
            return number(cells[self._time_column], self._layout.dialect.decimal)
        date, seconds = self._date(cells)
        return (day_number(date, self._day_first) or 0) * DAY + seconds

    def _line_blocks(self) -> Iterator[tuple[int, list[str]]]:
        return line_blocks(
            Recording(self._file.name), self._file.path, self._encoding, skip=self._layout.first_row
        )

    def blocks(self) -> Iterator[tuple[Array, Array]]:
        strays, count, owner = Strays("line"), 0, Recording(self._file.name)
        for first, lines in self._line_blocks():
            for times, values in self._read(first, lines, strays):
                count += len(times)
                yield times, values * self._scale + self._zero
        strays.require_few(owner, count, at_end=True)
        strays.report(owner)

    def _read(self, first: int, lines: list[str], strays: Strays) -> Iterator[tuple[Array, Array]]:
        """Where the first and the last time leave room for no gap, those between are not read."""
        dialect = self._layout.dialect
        if len(lines) >= _FEWEST_PLAIN:
            with suppress(ValueError, IndexError):
                start, stop = (self._time(dialect.cells(lines[n])) for n in (0, -1))
                if abs(stop - start - (len(lines) - 1) * self._step) < self._step / 4:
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
