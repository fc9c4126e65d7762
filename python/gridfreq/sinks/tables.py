"""Rows as text: CSV and JSON Lines."""

import json
import re
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ..checks import require_choice
from ..reports import Array, Instant, status_words

FORMATS = ("csv", "jsonl")
TEXT = "%s"


class Column(NamedTuple):
    name: str
    field: str
    format: str
    item: int | None = None  #: within a vector field


TIME = Column("time_s", "time", "%.6f")
FREQUENCY = Column("frequency_hz", "frequency", "%.6f")
STATUS = Column("status", "status", TEXT)
REPORT_COLUMNS = (
    TIME,
    FREQUENCY,
    Column("rocof_hz_s", "rocof", "%.5f"),
    Column("magnitude_rms", "magnitude", "%.7g"),
    Column("angle_rad", "angle", "%.6f"),
    STATUS,
)


class Destination(Protocol):
    def write(self, header: str, lines: str, day: str | None) -> None: ...
    def close(self) -> None: ...


def csv_text(text: str) -> str:
    """A cell that a spreadsheet shows as text and never runs as a formula."""
    if text[:1] in ("=", "+", "-", "@", "\t", "\r"):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\r\n]', text) else text


class TableWriter:
    """Formats rows. A ``utc`` column is added when the time of the first sample is known."""

    def __init__(
        self, destination: Destination, columns: Sequence[Column], format: str = "csv"
    ) -> None:
        self._destination = destination
        self._columns = columns
        self._is_json = require_choice("format", format, FORMATS) == "jsonl"
        self._has_rows = False

    def write(self, rows: Array, origin: Instant) -> None:
        self._has_rows = True
        if not origin.is_utc or "time" not in (rows.dtype.names or ()):
            self._destination.write(*self._format(rows, None), None)
            return
        stamps = origin.datetimes(rows["time"])
        days = stamps.astype("datetime64[D]")
        for day in np.unique(days):
            self._destination.write(*self._format(rows[days == day], stamps[days == day]), str(day))

    def close(self) -> None:
        try:
            if not self._has_rows:
                self._destination.write(self._header([c.name for c in self._columns]), "", None)
        finally:
            self._destination.close()

    def _header(self, names: list[str]) -> str:
        return "" if self._is_json else ",".join(names) + "\n"

    def _format(self, rows: Array, stamps: Array | None) -> tuple[str, str]:
        names = [column.name for column in self._columns]
        cells = [self._cells(rows, column) for column in self._columns]
        if stamps is not None:
            names.append("utc")
            quoted = '"%s"' if self._is_json else "%s"
            cells.append((quoted, np.datetime_as_string(stamps, timezone="UTC").tolist()))
        formats = [format for format, _ in cells]
        if self._is_json:
            pairs = (f'"{name}":{format}' for name, format in zip(names, formats, strict=True))
            line = "{" + ",".join(pairs) + "}\n"
        else:
            line = ",".join(formats) + "\n"
        values = zip(*(values for _, values in cells), strict=True)
        return self._header(names), "".join([line % row for row in values])

    def _cells(self, rows: Array, column: Column) -> tuple[str, list[object]]:
        """A format and the values for it."""
        values = rows[column.field] if column.item is None else rows[column.field][:, column.item]
        if column.format == TEXT:
            spell = status_words if column.field == "status" else str
            quote = json.dumps if self._is_json else csv_text
            items = values.tolist()
            texts = {item: quote(spell(item)) for item in set(items)}
            return TEXT, [texts[item] for item in items]
        unknown = np.flatnonzero(~np.isfinite(values))
        if len(unknown) == 0:
            return column.format, values.tolist()
        cells = [column.format % value for value in np.nan_to_num(values).tolist()]
        for index in unknown.tolist():
            cells[index] = "null" if self._is_json else ""
        return TEXT, list(cells)
