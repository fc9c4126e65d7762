"""Rows as text: CSV and JSON Lines."""

import json
import logging
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from .. import _native
from ..checks import require_choice
from ..reports import Array, Instant, reason_word, status_words

log = logging.getLogger("gridfreq")

FORMATS = ("csv", "jsonl")
TEXT = "%s"
_RECENT = 120  # seconds; a first row of this age is from a live source


class Column(NamedTuple):
    name: str
    field: str
    format: str  #: TEXT, or of the form %.6f or %.7g
    item: int | None = None  #: within a vector field


TIME = Column("time_s", "time", "%.6f")
FREQUENCY = Column("frequency_hz", "frequency", "%.6f")
MAGNITUDE = Column("magnitude_rms", "magnitude", "%.7g")
STATUS = Column("status", "status", TEXT)
REPORT_COLUMNS = (
    TIME,
    FREQUENCY,
    Column("rocof_hz_s", "rocof", "%.5f"),
    MAGNITUDE,
    Column("angle_rad", "angle", "%.6f"),
    STATUS,
)
INTERVAL_COLUMNS = (
    TIME,
    FREQUENCY,
    Column("frequency_min_hz", "minimum", "%.6f"),
    Column("frequency_max_hz", "maximum", "%.6f"),
    MAGNITUDE,
    Column("good_share", "good_share", "%.4f"),
    STATUS,
)
#: Columns that come only when asked for. They follow ``utc``, so that no other column moves.
REASON = Column("reason", "reason", TEXT)
UNCERTAINTY = Column("uncertainty_hz", "uncertainty", "%.6f")
_SPELLINGS: dict[str, Callable[[int], str]] = {"status": status_words, "reason": reason_word}


def row_for(formats: dict[str, str]) -> np.dtype[Any]:
    """For a table whose columns are given as names and formats."""
    return np.dtype([(name, object if own == TEXT else float) for name, own in formats.items()])


def columns_for(formats: dict[str, str]) -> list[Column]:
    return [Column(name, name, own) for name, own in formats.items()]


def spectrum_columns(orders: int, has_interharmonics: bool) -> list[Column]:
    each = range(orders + 1)
    return [
        *(TIME, FREQUENCY, Column("thd", "thd", "%.6g"), STATUS),
        *(Column(f"h{k}_rms", "magnitude", "%.6g", k) for k in each),
        *(Column(f"h{k}_rad", "phase", "%.5f", k) for k in each),
        *(Column(f"ih{k}_rms", "interharmonic", "%.6g", k) for k in each if has_interharmonics),
    ]


class Destination(Protocol):
    is_live: bool

    def amend(self, edit: Callable[[list[str]], list[str]]) -> bool: ...
    def write(self, header: str, lines: str, day: str | None) -> None: ...
    def close(self) -> None: ...


def csv_text(text: str) -> str:
    """A cell that a spreadsheet shows as text and never runs as a formula."""
    if text[:1] in ("=", "+", "-", "@", "\t", "\r"):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\r\n]', text) else text


class TableWriter:
    """Formats rows. A ``utc`` column is added when the time of the first sample is known.

    Of `extras`, those whose field the rows have come last.
    """

    def __init__(
        self,
        destination: Destination,
        columns: Sequence[Column],
        format: str = "csv",
        extras: Sequence[Column] = (),
    ) -> None:
        self._destination = destination
        self.columns, self._extras = columns, extras
        self._is_json = require_choice("format", format, FORMATS) == "jsonl"
        self._has_rows = False
        self._has_utc: bool | None = False  # None if it became known and cannot be added

    def write(self, rows: Array, origin: Instant) -> None:
        if not self._has_rows:
            self._has_rows, self._has_utc = True, origin.is_utc
            if origin.is_utc and abs(origin.plus(rows["time"][0]).since(Instant.now())) < _RECENT:
                self._destination.is_live = True
        elif origin.is_utc and self._has_utc is False:
            self._has_utc = self._is_json or self._add_utc(origin)
        if not self._has_utc or "time" not in (rows.dtype.names or ()):
            self._destination.write(*self._format(rows, None), None)
            return
        stamps = origin.datetimes(rows["time"])
        days = stamps.astype("datetime64[D]")
        for day in np.unique(days):
            self._destination.write(*self._format(rows[days == day], stamps[days == day]), str(day))

    def close(self) -> None:
        try:
            if not self._has_rows:
                self._destination.write(self._header([c.name for c in self.columns]), "", None)
        finally:
            self._destination.close()

    def _add_utc(self, origin: Instant) -> bool | None:
        """The time of day has become known, and every row of a CSV file has the same columns."""
        place = len(self.columns)

        def with_utc(cells: list[str]) -> list[str]:
            utc = "utc" if cells[0] == TIME.name else origin.plus(float(cells[0])).isoformat()
            return [*cells[:place], utc, *cells[place:]]

        if self._destination.amend(with_utc):
            return True
        log.warning(
            "the time of day came after the header was out; time_s counts from %s",
            origin.isoformat(),
        )
        return None

    def _header(self, names: list[str]) -> str:
        return "" if self._is_json else ",".join(names) + "\n"

    def _format(self, rows: Array, stamps: Array | None) -> tuple[str, str]:
        cells = {column.name: self._cells(rows, column) for column in self.columns}
        if stamps is not None:
            texts = np.datetime_as_string(stamps, timezone="UTC").tolist()
            cells["utc"] = ([f'"{text}"' for text in texts] if self._is_json else texts,)
        for column in self._extras:
            if column.field in (rows.dtype.names or ()):
                cells[column.name] = self._cells(rows, column)
        leads = ["," * bool(index) for index in range(len(cells))]
        if self._is_json:
            leads = [f'{lead or "{"}"{name}":' for lead, name in zip(leads, cells, strict=True)]
        columns = [(lead, *column) for lead, column in zip(leads, cells.values(), strict=True)]
        missing, end = ("null", "}\n") if self._is_json else ("", "\n")
        return self._header(list(cells)), _native.join_rows(columns, len(rows), missing, end)

    def _cells(self, rows: Array, column: Column) -> tuple[object, ...]:
        """Finished cells, or numbers and their format."""
        values = rows[column.field] if column.item is None else rows[column.field][:, column.item]
        if column.format != TEXT:
            return np.ascontiguousarray(values, float), column.format
        spell = _SPELLINGS.get(column.field, str)
        quote = json.dumps if self._is_json else csv_text
        items = values.tolist()
        # A file's name need not be valid text.
        texts = {item: quote(spell(item)).encode(errors="replace") for item in set(items)}
        return (list(map(texts.__getitem__, items)),)


class JsonTexts:
    """Rows as the objects of a JSON Lines log."""

    is_live = False

    def __init__(self, columns: Sequence[Column], extras: Sequence[Column] = ()) -> None:
        self._table, self._lines = TableWriter(self, columns, "jsonl", extras), ""

    def of(self, rows: Array, origin: Instant) -> list[str]:
        self._lines = ""
        self._table.write(rows, origin)
        return self._lines.splitlines()

    def write(self, header: str, lines: str, day: str | None) -> None:
        self._lines += lines

    def amend(self, edit: Callable[[list[str]], list[str]]) -> bool:
        return False

    def close(self) -> None:
        pass
