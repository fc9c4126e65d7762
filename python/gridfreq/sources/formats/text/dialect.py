"""How a table's lines divide into cells."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .cells import kind_of_cell
from .rows import split

_DELIMITED = [(delimiter, decimal) for delimiter in ("\t", ";", ",", "|", None) for decimal in ".,"]
_CLOCK = r"(?:\d{4}-\d\d-\d\d[ T])?\d\d?:\d\d:\d\d(?:[.:]\d+)?"
_DATE_IN_WORDS = re.compile(r"(\d\d?\.? [^\W\d]{3,9}\.?|[^\W\d]{3,9}\.? \d\d?,?) \d{4} ")
_VALUE = r"[-+]?(?:\d+(?:\.\d*)?(?:[eE][-+]?\d+)?|\.\d+|(?:inf|nan|ovf)\b)"
_FIELD = re.compile(rf"(?<![\w.])({_CLOCK}|{_VALUE})")
#: A label, a monitor's time before the line, or a tuple's bracket.
_DECORATION = re.compile(r"[^\W\d][\w\"')\]]* ?[:=] ?\0|^\0 ?-?>|^[\[(]\0")


@dataclass(frozen=True)
class Dialect:
    delimiter: str | None = "\t"
    decimal: str = "."
    #: In place of a delimiter: the text round the values, as a microcontroller prints it.
    template: tuple[str, ...] = ()

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        texts = (r"\s*".join(map(re.escape, text.split())) for text in self.template)
        return re.compile(rf"\s*{_FIELD.pattern}\s*".join(texts))

    def cells(self, line: str) -> list[str]:
        if not self.template:
            return split(line, self.delimiter)
        match = self._pattern.fullmatch(line.strip())
        return list(match.groups()) if match else [line.strip()]

    @property
    def labels(self) -> list[str]:
        """The last words before each value."""
        found = (
            re.search(r"([^\W\d][\w ()\[\]/]*)[\"']? ?[:=] ?$", text) for text in self.template[:-1]
        )
        return [label[1].strip() if label else "" for label in found]


def column_kinds(rows: Sequence[list[str]], decimal: str) -> dict[int, str]:
    """Columns in which most rows hold one kind of value."""
    votes = Counter(
        (column, kind_of_cell(cell, decimal)) for row in rows for column, cell in enumerate(row)
    )
    return {
        column: kind
        for (column, kind), count in sorted(votes.items())
        if kind in ("number", "clock") and 2 * count > len(rows)
    }


def _are_decimals(lines: Sequence[str], header: str) -> bool:
    """Whether consecutive lines such as ``12,5`` are one number each, and not two."""
    matches = [
        re.fullmatch(r"\s*([-+]?\d{1,18})(?:,(\d{1,30})([eE][-+]?\d+)?)?\s*", line)
        for line in lines
    ]
    pairs = [match for match in matches if match and match[2]]
    if sum(map(bool, matches)) < 0.9 * len(lines) or 2 * len(pairs) < len(lines):
        return False
    wholes, parts = (np.array([float(pair[n]) for pair in pairs]) for n in (1, 2))
    steps = np.diff(wholes)
    is_counting = np.sum(steps < 0) < 0.02 * len(steps) and np.sum(steps > 0) > 0.2 * len(steps)
    if is_counting or re.fullmatch(r"[^,]{1,20},[^, ][^,]{0,20}", header):
        return False
    if any(pair[1] == "-0" or pair[3] or re.match(r"0\d", pair[2]) for pair in pairs):
        return True
    # Decimals are like noise, and a second channel is a wave.
    return not (parts.max() > 9 and np.abs(np.diff(parts)).mean() < 0.6 * parts.std())


def _template(probe: Sequence[str]) -> tuple[str, ...]:
    shapes = Counter(" ".join(_FIELD.sub("\0", line).split()) for line in probe if len(line) < 2000)
    for shape, count in shapes.most_common(1):
        if 2 * count > len(probe) and _DECORATION.search(shape):
            return tuple(shape.split("\0"))
    return ()


def find_dialect(lines: Sequence[str], probe: Sequence[str], header: str) -> Dialect:
    """`lines` follow one another in the table, and `probe` are some of them."""
    if _are_decimals(lines, header):
        return Dialect(";", ",")

    def score(dialect: Dialect) -> tuple[int, float]:
        rows = [dialect.cells(line) for line in probe]
        kinds = column_kinds(rows, dialect.decimal)
        cells = [(row[c], kind) for row in rows for c, kind in kinds.items() if c < len(row)]
        parsed = sum(kind_of_cell(cell, dialect.decimal) == kind for cell, kind in cells)
        texts = sum(kind_of_cell(cell, dialect.decimal) == "text" for cell in rows[len(rows) // 2])
        # 1,234 reads either way. Thousands are seldom grouped, and never in every row.
        marks = sum(dialect.decimal in cell[:-1] for cell, _ in cells)
        # Split at its spaces, a date in words would count as two more numbers.
        dates = sum(kind == "clock" and bool(_DATE_IN_WORDS.match(cell)) for cell, kind in cells)
        return round((parsed + 2 * dates) / len(rows)) * 2 - texts, parsed + 0.001 * marks

    template = _template(probe)
    dialects = [
        *(Dialect(*pair) for pair in _DELIMITED),
        *[Dialect(template=template)] * bool(template),
    ]
    return max(dialects, key=score)
