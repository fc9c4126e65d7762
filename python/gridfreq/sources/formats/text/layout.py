"""Finding the table in an export: the rows of one shape, and what stands above them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ....reports import runs
from .cells import kind_of_cell
from .dialect import Dialect, column_kinds, find_dialect
from .headings import find_headings
from .rows import is_blank

_PROBE_LINES = 60
_STEADY_RUN = 8  # rows; a preamble seldom has as many of numbers alone
_NUMERIC = re.compile(r"[eEdD][-+]?\d|[-+\d.,\s\"]")


@dataclass
class Layout:
    dialect: Dialect
    kinds: dict[int, str]  #: "number" or "clock" for each column that holds data
    width: int
    #: The first column is empty, so that text in it is a key, whose values the row holds.
    has_margin: bool
    first_row: int = 0  #: lines before it
    names: dict[int, str] = field(default_factory=dict)
    units: dict[int, str] = field(default_factory=dict)
    preamble: list[str] = field(default_factory=list)
    settings: list[list[str]] = field(default_factory=list)  #: cells that may be keys and values
    rows: list[list[str]] = field(default_factory=list)  #: the first rows

    def fits(self, cells: list[str]) -> bool:
        return len(cells) > max(self.kinds) and not (
            any(cells[self.width :]) or (self.has_margin and cells[0])
        )

    def is_row(self, cells: list[str]) -> bool:
        if not self.fits(cells):
            return False
        found = [
            kind_of_cell(cells[c], self.dialect.decimal) == kind for c, kind in self.kinds.items()
        ]
        return found[0] and 2 * sum(found) >= len(found)

    def preamble_cells(self, line: str) -> list[str]:
        line = line.lstrip("#%/ ")  # a header is often commented out
        if self.dialect.delimiter is not None:
            return self.dialect.cells(line)
        words = self.dialect.cells(re.sub(r"(?<=\w) (?=[(\[])", "\xb7", line))
        words = [word.replace("\xb7", " ") for word in words]
        return (
            words if len(words) == self.width and not re.search("[:=]", line) else [" ".join(words)]
        )


def _of_one_shape(lines: Sequence[str]) -> list[str]:
    """Those that are alike but for their numbers. Where a column of notes varies, all of them."""
    lines = [line for line in lines if re.search(r"\d", line)]
    shapes = [_NUMERIC.sub("", line) for line in lines]
    for shape, count in Counter(shapes).most_common(1):
        if count > 0.2 * len(lines):
            return [line for line, own in zip(lines, shapes, strict=True) if own == shape]
    return lines


def _first_row(layout: Layout, filled: list[tuple[int, str]], is_row: list[bool]) -> int:
    """Among `filled`. What looks like a damaged row is part of the table, and so is reported."""
    spans = [(start, stop) for start, stop in runs(np.array(is_row)) if is_row[start]]
    longest = max(stop - start for start, stop in spans)
    steady = next(start for start, stop in spans if stop - start >= min(longest, _STEADY_RUN))
    first = next(start for start, stop in spans if stop - start > 2 or start == steady)
    lead, decimal = min(layout.kinds), layout.dialect.decimal
    while first > 0:
        line = filled[first - 1][1]
        cells = layout.dialect.cells(line)
        values = [cells[c] for c in layout.kinds if c != lead] if layout.fits(cells) else []
        has_values = bool(values) and all(kind_of_cell(v, decimal) == "number" for v in values)
        is_damaged = has_values and not re.fullmatch(r"[^\W\d].*", cells[lead])
        is_cut = _NUMERIC.sub("", filled[first][1]).endswith(_NUMERIC.sub("", line))
        if not (is_row[first - 1] or is_damaged or (is_cut and re.search(r"\d", line))):
            break
        first -= 1
    return first


def find_layout(lines: Sequence[str]) -> Layout | None:
    """From a file's first lines; None if they hold no table of numbers."""
    filled = [(index, line) for index, line in enumerate(lines) if not is_blank(line)]
    alike = _of_one_shape([line for _, line in filled])
    if not alike:
        return None
    tail = alike[len(alike) // 2 :]
    probe = tail[:: max(1, len(tail) // _PROBE_LINES)][: max(4, 200_000 // len(tail[0]))]
    header = next((line for _, line in reversed(filled) if re.search(r"[^\W\deE]", line)), "")
    dialect = find_dialect(tail, probe, header)
    probed = [dialect.cells(line) for line in probe]
    kinds = column_kinds(probed, dialect.decimal)
    if "number" not in kinds.values():
        return None
    width = Counter(map(len, probed)).most_common(1)[0][0]
    has_margin = min(kinds) == 1 and 2 * sum(not row[0] for row in probed) > len(probed)
    layout = Layout(dialect, kinds, width, has_margin)

    cells = [dialect.cells(line) for _, line in filled]
    is_row = [layout.is_row(row) for row in cells]
    if not any(is_row):
        return None
    first = _first_row(layout, filled, is_row)
    layout.first_row = filled[first][0]
    layout.rows = [row for row, fits in zip(cells[first:], is_row[first:], strict=True) if fits]
    layout.preamble = [line for line in lines[: layout.first_row] if line.strip(' \t,;|"')]
    above = [layout.preamble_cells(line) for line in layout.preamble]
    labels = dialect.labels
    layout.names, layout.units = find_headings([labels] if any(labels) else above, list(kinds))
    if layout.names and not any(labels):  # a last column, such as a comment, is often left out
        layout.width = max(width, *map(len, above[-2:]))
    # Tektronix puts its settings beside the first rows.
    layout.settings = above + [row[: min(kinds)] for row in layout.rows[:30]]
    return layout
