"""Reading back a log of reports or intervals, also after a spreadsheet has saved it."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from ...reports import FULL_REPORT, ZERO, Array, Instant, Status
from ..recording import Recording
from .strays import Strays
from .text.cells import instant, number
from .text.encoding import detect_encoding
from .text.rows import is_blank, line_blocks, split

_FIELDS = {
    "time_s": "time",
    "frequency_hz": "frequency",
    "rocof_hz_s": "rocof",
    "magnitude_rms": "magnitude",
    "uncertainty_hz": "uncertainty",
}
_NEEDED = {"time_s", "frequency_hz", "status"}
_HEAD_LINES = 50
_UNKNOWN = np.array((*[np.nan] * 5, 0, np.nan, 0), FULL_REPORT)


class ReportLog:
    """One file. JSON Lines have no `names`."""

    def __init__(
        self, path: Path, encoding: str, delimiter: str | None, names: list[str], skip: int
    ) -> None:
        self.path = path
        self._encoding, self._delimiter, self._names, self._skip = encoding, delimiter, names, skip

    @classmethod
    def open(cls, path: Path) -> "ReportLog | None":
        """None unless the file has our columns."""
        if not path.is_file():
            return None
        with path.open("rb") as file:
            head = file.read(1 << 14)
        encoding = detect_encoding(head)
        for index, line in enumerate(head.decode(encoding, "replace").splitlines()[:_HEAD_LINES]):
            if line.startswith("{") and all(f'"{name}"' in line for name in _NEEDED):
                return cls(path, encoding, None, [], index)
            for delimiter in ",;\t|":
                names = [name.lower() for name in split(line, delimiter)]
                if {*names} >= _NEEDED and "channel" not in names:
                    return cls(path, encoding, delimiter, names, index + 1)
        return None

    def blocks(self) -> Iterator[tuple[Array, list[str]]]:
        """Rows with the file's own times, and their lines. A cut line is skipped."""
        owner, strays, count = Recording(str(self.path)), Strays("line"), 0
        for first, lines in line_blocks(owner, self.path, self._encoding, skip=self._skip):
            try:
                rows = self._plain_rows(lines)
            except (ValueError, KeyError, TypeError, AttributeError):
                rows, lines = self._rows(first, lines, strays)
            count += len(rows)
            if len(rows):
                yield rows, lines
        strays.require_few(owner, count, at_end=True)
        strays.report(owner)

    @property
    def has_intervals(self) -> bool:
        with self.path.open(encoding=self._encoding, errors="replace") as file:
            return "good_share" in file.read(1 << 14).lower()

    def utc_of(self, line: str) -> Instant | None:
        with suppress(ValueError, AttributeError):
            stamp = instant(self._cells(line).get("utc") or "")
            return stamp if stamp and stamp.is_utc else None
        return None

    def _plain_rows(self, lines: list[str]) -> Array:
        """As we write them, and fast."""
        if self._names:
            cells = (self._delimiter or "").join(lines).split(self._delimiter)
            if len(cells) != len(lines) * len(self._names):
                raise ValueError
            columns: Any = {
                name: cells[n :: len(self._names)] for n, name in enumerate(self._names)
            }
        else:
            objects = json.loads(f"[{','.join(lines)}]")
            columns = {
                name: [row[name] for row in objects]
                for name in (*_FIELDS, "status")
                if name in objects[0]
            }
        rows = np.full(len(lines), _UNKNOWN)
        for name in columns.keys() & _FIELDS.keys():
            values = columns[name]
            rows[_FIELDS[name]] = _bounded(
                np.array([cell or "nan" for cell in values] if self._names else values, float)
            )
        rows["status"] = list(map(_status, columns["status"]))
        if np.isnan(rows["time"]).any():
            raise ValueError
        return rows

    def _rows(self, first: int, lines: list[str], strays: Strays) -> tuple[Array, list[str]]:
        rows, kept = np.full(len(lines), _UNKNOWN), list[str]()
        for place, line in enumerate(lines, first):
            if is_blank(line.strip()):
                continue
            try:
                cells, row = self._cells(line), rows[len(kept)]
                for name, field in _FIELDS.items():
                    cell = cells.get(name)
                    row[field] = _bounded(
                        number("" if cell is None else str(cell).replace(",", "."))
                    )
                row["status"] = _status(cells["status"])
                if np.isnan(row["time"]):
                    raise ValueError
                kept.append(line)
            except (ValueError, KeyError, AttributeError):
                strays.add(place, f"{line[:40]!r} is not a row of the log")
        return rows[: len(kept)], kept

    def _cells(self, line: str) -> dict[str, Any]:
        if not self._names:
            return json.loads(line)
        return dict(zip(self._names, split(line, self._delimiter), strict=False))


@lru_cache(maxsize=256)
def _status(words: str) -> int:
    return sum(Status[word.strip()] for word in words.upper().split("+"))


def _bounded(values: Any) -> Any:
    if np.any(np.abs(values) > 1e12):
        raise ValueError
    return values


class LogSeries:
    """Logs in a row. Times count on through runs that were appended, by ``utc`` if they have it."""

    def __init__(self, logs: Sequence[ReportLog]) -> None:
        firsts = [next((log.utc_of(lines[0]) for _, lines in log.blocks()), None) for log in logs]
        order = sorted(range(len(logs)), key=lambda n: firsts[n] or ZERO)
        self.logs, self.origin = [logs[n] for n in order], ZERO
        self.step = 0.0  #: seconds between rows

    def blocks(self) -> Iterator[Array]:
        shift, previous, last = 0.0, np.nan, None
        for log in self.logs:
            for rows, lines in log.blocks():
                times = rows["time"].copy()
                steps = np.diff(times, prepend=previous)
                self.step = float(np.median(steps[steps > 0])) if (steps > 0).any() else self.step
                starts = np.flatnonzero(~((steps > 0) & (steps < 1.5 * self.step))).tolist()
                for start, stop in pairwise(sorted({0, *starts, len(rows)})):
                    if start or starts[:1] == [0]:
                        shift = self._shift(log.utc_of(lines[start]), times[start], shift, last)
                    rows["time"][start:stop] += shift
                    last = rows["time"][stop - 1]
                previous = times[-1]
                yield rows

    def _shift(self, stamp: Instant | None, time: float, shift: float, last: float | None) -> float:
        if stamp and (last is None or self.origin.is_utc):
            self.origin = stamp.plus(-time) if last is None else self.origin
            # A spreadsheet may have rounded the stamps to seconds or minutes.
            by_stamp = stamp.since(self.origin) - time
            if last is None or time + shift <= last or abs(by_stamp - shift) > 60:
                shift = by_stamp
        return shift if last is None or time + shift > last else last + self.step - time
