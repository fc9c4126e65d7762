"""CSV, TSV and other text from oscilloscopes, DAQs, simulators and microcontrollers."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from ....reports import Array, Instant
from ...recording import MAX_CHANNELS, Recording
from ...timing.timeline import ENDLESS
from ..file import File
from ..settings import stated_rate
from ..strays import Strays
from ..table import Table
from ..time_column import Column
from .cells import DAY, clock_time, day_number, kind_of_cell, number
from .encoding import detect_encoding
from .headings import pscad_headings
from .layout import find_layout
from .rows import LONGEST_LINE, is_blank, join_quoted, line_blocks, read_plain
from .transposed import lies_in_rows, transpose

_HEAD = 1 << 18  # bytes in which the table must begin
_MOST_COUNTED = 64 << 20  # bytes; a smaller file may be a short capture, whose length matters
_FEWEST_PLAIN = 256  # lines that are worth NumPy's parser
_RUN_HEADING = re.compile(r"\b(run|step|sweep)\b.*\d", re.I)


def first_lines(file: File) -> tuple[str, list[str]]:
    """Its encoding, and its first whole lines."""
    with file.path.open("rb") as stream:
        head = stream.read(_HEAD)
        if head.count(b"\n") + head.count(b"\r") <= 20:
            head += stream.read(8 * LONGEST_LINE)
        is_whole = not stream.read(1)
    encoding = detect_encoding(head)
    lines = re.split(r"\r\n|\r|\n", head.decode(encoding, "replace"))
    return encoding, join_quoted((lines if is_whole else lines[:-1] or lines)[:4000])


def open_text(file: File) -> Recording:
    encoding, lines = first_lines(file)
    if lies_in_rows(lines):
        return file.through_copy("table.txt", partial(transpose, file, encoding), TextTable)
    return TextTable(file)


def _without_numbers(line: str) -> str:
    return re.sub(r"[-+\d.,:/\s]|(?<=\d)[eE]", "", line[:300]) or re.sub(
        r".*\d.*", "", line[:300].strip()
    )


class TextTable(Table):
    kind, place = "text table", "line"

    def __init__(self, file: File) -> None:
        super().__init__(file.name)
        self._path = file.path
        self._encoding, lines = first_lines(file)
        layout = find_layout(lines)
        if layout is None:
            raise self.error("is text, but holds no table of numbers in its first 256 kB")
        self.require_within("the number of columns", layout.width, 1, MAX_CHANNELS)
        self._layout, dialect = layout, layout.dialect
        separator = "labels" if dialect.template else repr(dialect.delimiter or " ")
        self.details = {"encoding": self._encoding, "separator": separator}
        self._headings = {_without_numbers(line) for line in layout.preamble} - {""}
        self._readers = {
            c: self._clock_reader(c)
            if kind == "clock"
            else partial(number, decimal=dialect.decimal)
            for c, kind in layout.kinds.items()
        }
        names, units = pscad_headings(file.path)
        columns = self._columns(layout.names | names, layout.units | units)
        self._own_rate = None if file.sample_rate else stated_rate(layout.settings, dialect.decimal)
        self.arrange(columns, self._own_rate, file.sample_rate)

    def count_rows(self) -> int:
        return super().count_rows() if self._path.stat().st_size < _MOST_COUNTED else ENDLESS

    def numbered_rows(
        self, numbers: Sequence[int], strays: Strays, is_timed: bool
    ) -> Iterator[tuple[Array, Array]]:
        for first, lines in line_blocks(
            self, self._path, self._encoding, skip=self._layout.first_row
        ):
            yield self.parse(first, lines, numbers, strays, is_timed)

    def parse(
        self, first: int, lines: list[str], numbers: Sequence[int], strays: Strays, is_timed: bool
    ) -> tuple[Array, Array]:
        """The places and the rows among some lines, the first of which has the number `first`."""
        places = first + np.flatnonzero(np.fromiter(map(len, lines), int, len(lines)))
        parts = list(self._read(places, [*filter(None, lines)], numbers, strays, is_timed))
        return np.concatenate([p for p, _ in parts]), np.concatenate([rows for _, rows in parts])

    @property
    def first_line(self) -> int:
        return self._layout.first_row + 1

    def _read(
        self,
        places: Array,
        lines: list[str],
        numbers: Sequence[int],
        strays: Strays,
        is_timed: bool,
    ) -> Iterator[tuple[Array, Array]]:
        """Halves a block until its lines are plain, or few."""
        layout, dialect = self._layout, self._layout.dialect
        may_be_plain = not dialect.template and all(layout.kinds[n] == "number" for n in numbers)
        if may_be_plain and len(lines) >= _FEWEST_PLAIN:
            has_keys = layout.has_margin and any(line[0] != dialect.delimiter for line in lines)
            if not has_keys and layout.fits(dialect.cells(lines[0])):
                block = read_plain(lines, dialect.delimiter, dialect.decimal, numbers)
                if block is not None:
                    yield places, block
                    return
            for half in (slice(len(lines) // 2), slice(len(lines) // 2, None)):
                yield from self._read(places[half], lines[half], numbers, strays, is_timed)
            return
        rows = [
            self._row(place, line, numbers, strays, is_timed)
            for place, line in zip(places.tolist(), lines, strict=True)
        ]
        is_kept = np.array([row is not None for row in rows], bool)
        yield places[is_kept], np.array([*filter(None, rows)]).reshape(-1, len(numbers))

    def _row(
        self, place: int, line: str, numbers: Sequence[int], strays: Strays, is_timed: bool
    ) -> list[float] | None:
        if is_blank(line):
            return None
        cells, row, broken = self._layout.dialect.cells(line), [], []
        for column in numbers if self._layout.fits(cells) else ():
            try:
                row.append(self._readers[column](cells[column]))
            except ValueError:
                row.append(math.nan)
                broken.append(cells[column])
        if row and not broken:
            return row
        if _without_numbers(line) in self._headings:
            self._note_heading(place, line, strays, is_timed)
            return None
        if broken:
            strays.add(place, f"{broken[0][:40]!r} is not a number")
        else:
            strays.add(place, f"{line.strip()[:40]!r} is not a row of {self._layout.width} cells")
        # Without a time column a row's place is its time, so a damaged one stays as missing.
        is_damaged = len(broken) < len(row) or any(cell.startswith("#") for cell in broken)
        return row if is_damaged and not is_timed else None

    def _note_heading(self, place: int, line: str, strays: Strays, is_timed: bool) -> None:
        if _RUN_HEADING.search(line[:300]):
            strays.run_headings.append(place)
        if self._own_rate and not is_timed:
            rate = stated_rate([self._layout.preamble_cells(line)], self._layout.dialect.decimal)
            if rate and not math.isclose(rate, self._own_rate, rel_tol=0.005):
                raise self.error(f"line {place} states another sample rate; split the file there")

    def _columns(self, names: dict[int, str], units: dict[int, str]) -> list[Column]:
        layout, columns = self._layout, []
        for column, kind in layout.kinds.items():
            head = np.full(len(layout.rows), np.nan)
            for index, row in enumerate(layout.rows):
                with suppress(ValueError):
                    head[index] = self._readers[column](row[column])
            is_in_cells = kind == "number" and layout.rows[0][column].endswith("s")
            unit = "s" if is_in_cells else units.get(column, "")
            columns.append(Column(column, names.get(column, ""), unit, head, kind == "clock"))
        return columns

    def _clock_reader(self, column: int) -> Callable[[str], float]:
        """Reads seconds since the first row's midnight."""
        layout = self._layout
        row = next(row for row in layout.rows if kind_of_cell(row[column], ".") == "clock")
        date, first = clock_time(row[column])
        day = None
        with suppress(ValueError):
            beside = row[column - 1] if column and column - 1 not in layout.kinds else ""
            day = day_number(date or beside)
        if day is not None:
            self.start = self.start or Instant(day * DAY, 0).plus(first)
        elif date:
            self.warn(f"the date {date!r} is ambiguous, so there is no utc column; give --start")

        def read(cell: str) -> float:
            this_date, seconds = clock_time(cell)
            this_day = day_number(this_date) if day is not None else None
            if (
                day is None or this_day is None
            ):  # then a time long before the first is past midnight
                return seconds + DAY * (seconds < first - 3600)
            return (this_day - day) * DAY + seconds

        return read
