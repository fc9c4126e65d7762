"""Reading back a log of reports or intervals, also after a spreadsheet has saved it."""

import json
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ...checks import InputError
from ...reports import FULL_REPORT, ZERO, Array, Status
from .text.cells import instant, number
from .text.encoding import detect_encoding
from .text.rows import LONGEST_LINE, is_blank, split

_FIELDS = {
    "time_s": "time",
    "frequency_hz": "frequency",
    "rocof_hz_s": "rocof",
    "magnitude_rms": "magnitude",
    "uncertainty_hz": "uncertainty",
}
_NEEDED = {"time_s", "frequency_hz", "status"}
_HEAD_LINES, _BLOCK_ROWS = 50, 1 << 14


class ReportLog:
    """Times count on through runs that were appended, by ``utc`` if the log has it."""

    def __init__(
        self, path: Path, encoding: str, delimiter: str | None, names: list[str], skip: int
    ) -> None:
        self.path, self.origin = path, ZERO
        self._encoding, self._delimiter, self._names, self._skip = encoding, delimiter, names, skip

    @classmethod
    def open(cls, path: Path) -> "ReportLog | None":
        """None unless the file has our columns. JSON Lines have no `names`."""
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

    def blocks(self) -> Iterator[Array]:
        rows = self._rows()
        while block := list(islice(rows, _BLOCK_ROWS)):
            yield np.array(block, FULL_REPORT)

    def _rows(self) -> Iterator[tuple[Any, ...]]:
        shift, last, step, previous = 0.0, None, 0.0, np.nan
        broken = None
        with self.path.open(encoding=self._encoding, errors="replace") as file:
            lines = iter(lambda: file.readline(LONGEST_LINE), "")
            for index, line in islice(enumerate(lines, 1), self._skip, None):
                if is_blank(line.strip()):
                    continue
                if broken:
                    raise InputError(
                        f"{self.path}: line {broken}: is not a row of the log; mend or delete it"
                    )
                try:
                    cells = self._cells(line.strip("\r\n"))
                    row = {field: _number(cells.get(name)) for name, field in _FIELDS.items()}
                    status = sum(
                        Status[word.strip()] for word in cells["status"].upper().split("+")
                    )
                    # A run that was appended begins its time_s again.
                    if not 0 < row["time"] - previous < 1.5 * step:
                        shift = self._shift(cells.get("utc"), row["time"], shift, last, step)
                except (ValueError, KeyError, AttributeError):
                    broken = index  # only a last line may be cut
                    continue
                step = row["time"] - previous if row["time"] > previous else step
                previous, last = row["time"], row["time"] + shift
                yield (
                    last,
                    row["frequency"],
                    row["rocof"],
                    row["magnitude"],
                    np.nan,
                    status,
                    row["uncertainty"],
                    0,
                )

    def _cells(self, line: str) -> dict[str, Any]:
        if not self._names:
            return json.loads(line)
        return dict(zip(self._names, split(line, self._delimiter), strict=False))

    def _shift(
        self, utc: str | None, time: float, shift: float, last: float | None, step: float
    ) -> float:
        if not abs(time) < 1e12:
            raise ValueError
        try:
            stamp = instant(utc) if utc else None
        except ValueError:
            stamp = None
        if stamp and stamp.is_utc and (last is None or self.origin.is_utc):
            self.origin = stamp.plus(-time) if last is None else self.origin
            # A spreadsheet may have rounded the stamps to seconds or minutes.
            by_stamp = stamp.since(self.origin) - time
            if last is None or time + shift <= last or abs(by_stamp - shift) > 60:
                shift = by_stamp
        return shift if last is None or time + shift > last else last + step - time


def _number(cell: Any) -> float:
    value = np.nan if cell in (None, "") else number(str(cell).replace(",", "."))
    if abs(value) > 1e30:
        raise ValueError
    return value
