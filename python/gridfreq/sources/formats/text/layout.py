"""Finding the table in an export: its separator, first row, names and units."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from .cells import clock_time, number
from .rows import is_blank, split

TIME_UNITS = {
    1.0: "s sec secs second seconds с сек",
    1e-3: "ms msec millisecond milliseconds мс",
    1e-6: "us µs μs usec microsecond microseconds мкс",
    1e-9: "ns nsec nanosecond nanoseconds",
}
SECONDS_IN = {unit: seconds for seconds, units in TIME_UNITS.items() for unit in units.split()}
_UNIT = re.compile(r"[mkµμu]?(v|a|w|va|var|hz|volts?|amps?|amperes?)|p\.?u\.?|к?в|а|sequence", re.I)
_UNIT_IN_NAME = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]|(.*\S)\s*(?:/|_| in )\s*(\w+)")
_DIALECTS = [(delimiter, decimal) for delimiter in ("\t", ";", ",", "|", None) for decimal in ".,"]
_PROBE_LINES = 60


@dataclass
class Layout:
    delimiter: str | None
    decimal: str
    first_row: int  #: lines before it
    kinds: dict[int, str]  #: "number" or "clock" for each column that holds data
    width: int
    names: dict[int, str]
    units: dict[int, str]
    preamble: list[list[str]]  #: the cells of all lines that may hold settings
    rows: list[list[str]]  #: the first rows


def _kind(cell: str, decimal: str) -> str:
    if not cell:
        return ""
    try:
        number(cell, decimal)
        return "number"
    except ValueError:
        pass
    try:
        clock_time(cell)
        return "clock"
    except ValueError:
        return "text"


def _column_kinds(rows: Sequence[list[str]], decimal: str) -> dict[int, str]:
    """Columns in which most rows hold one kind of value."""
    votes = Counter(
        (column, _kind(cell, decimal)) for row in rows for column, cell in enumerate(row)
    )
    return {
        column: kind
        for (column, kind), count in sorted(votes.items())
        if kind in ("number", "clock") and 2 * count > len(rows)
    }


def _is_one_decimal_column(lines: Sequence[str], header: str) -> bool:
    """Whether lines such as ``12,5`` are one number each, and not two."""
    if not all(re.fullmatch(r"\s*[-+]?\d+(,\d+([eE][-+]?\d+)?)?\s*", line) for line in lines):
        return False
    if header:
        return "," not in header
    firsts = [int(line.split(",")[0]) for line in lines]
    return firsts != sorted(set(firsts))  # two columns would begin with a counter or a time


def _dialect(probe: Sequence[str], header: str) -> tuple[str | None, str]:
    if any("," in line for line in probe) and _is_one_decimal_column(probe, header):
        return ";", ","

    def score(dialect: tuple[str | None, str]) -> tuple[int, float]:
        rows = [split(line, dialect[0]) for line in probe]
        kinds = _column_kinds(rows, dialect[1])
        parsed = sum(
            _kind(row[column], dialect[1]) == kind
            for row in rows
            for column, kind in kinds.items()
            if column < len(row)
        )
        texts = sum(_kind(cell, dialect[1]) == "text" for cell in rows[-1])
        # 1,234 reads either way. Thousands are seldom grouped, and never in every row.
        mark = sum(
            dialect[1] in row[column] for row in rows for column in kinds if column < len(row)
        )
        return round(parsed / len(rows)) * 2 - texts, parsed + 0.001 * mark

    return max(_DIALECTS, key=score)


def is_unit(cell: str) -> bool:
    text = cell.strip("()[] ")
    return text.lower() in SECONDS_IN or _UNIT.fullmatch(text) is not None


def _unit_in(name: str) -> str:
    match = _UNIT_IN_NAME.fullmatch(name[:200])
    if match is None:
        return ""
    if match[2] is not None:
        return match[2].strip()
    # U_a is phase A, not amperes.
    return match[4] if is_unit(match[4]) and match[4].lower() not in ("a", "а", "в", "с") else ""


def _headings(
    above: list[list[str]], columns: Sequence[int]
) -> tuple[dict[int, str], dict[int, str]]:
    """Names and units from the one or two rows just above the data."""
    rows = [row for row in above[-2:] if len(row) > max(columns) and any(row[c] for c in columns)]
    if not rows or rows[-1] is not above[-1]:
        return {}, {}
    cells = [rows[-1][column] for column in columns]
    has_units_row = len(rows) == 2 and 2 * sum(map(is_unit, cells)) >= sum(map(bool, cells))
    names = {column: rows[-2 if has_units_row else -1][column] for column in columns}
    if has_units_row:
        return names, {column: rows[-1][column].strip("()[] ") for column in columns}
    return names, {column: _unit_in(name) for column, name in names.items()}


def find_layout(lines: Sequence[str]) -> Layout | None:
    """From a file's first lines; None if they hold no table of numbers."""
    filled = [(index, line) for index, line in enumerate(lines) if not is_blank(line)]
    tail = [line for _, line in filled[len(filled) // 2 :]]
    if not tail:
        return None
    probe = tail[:: max(1, len(tail) // _PROBE_LINES)][: max(4, 200_000 // len(tail[0]))]
    header = next(
        (line for _, line in reversed(filled) if re.search(r"[^\W\deE]{2}|^\s*[^\W\d]", line)), ""
    )
    delimiter, decimal = _dialect(probe, header)
    probed = [split(line, delimiter) for line in probe]
    kinds = _column_kinds(probed, decimal)
    if "number" not in kinds.values():
        return None

    lead = min(kinds)

    def is_row(cells: list[str]) -> bool:
        found = [
            _kind(cells[column], decimal) == kind
            for column, kind in kinds.items()
            if column < len(cells)
        ]
        return (
            len(found) == len(kinds)
            and _kind(cells[lead], decimal) == kinds[lead]
            and 2 * sum(found) >= len(found)
        )

    # LabVIEW's two headers hold numbers in the columns of the samples.
    header_end = max([i for i, line in filled if "***End_of_Header" in line][:2], default=-1)
    first = next(
        (i for i, line in filled if i > header_end and is_row(split(line, delimiter))), None
    )
    if first is None:
        return None
    # A first row whose time is damaged must be reported, not taken for the header.
    before = [index for index, _ in filled if index < first][-2:]
    if before:
        *heading, cells = (split(lines[index], delimiter) for index in before)
        values = [cells[c] for c in kinds if c != lead and c < len(cells)]
        has_values = len(values) == len(kinds) - 1 > 0 and all(
            decimal in v and _kind(v, decimal) == "number" for v in values
        )
        follows_header = all(_kind(cell, decimal) != "number" for row in heading for cell in row)
        if has_values and follows_header and not re.fullmatch(r"[^\W\d][^\d]*", cells[lead]):
            first = before[-1]
    # A header is often commented out.
    above = [
        split(line.lstrip("#%/ "), delimiter) for line in lines[:first] if line.strip(' \t,;|"')
    ]
    rows = [split(line, delimiter) for index, line in filled if index >= first]
    width = Counter(map(len, probed)).most_common(1)[0][0]
    names, units = _headings(above, list(kinds))
    # Tektronix puts its settings beside the first rows.
    beside = [row[:lead] for row in rows[:30]]
    return Layout(
        delimiter,
        decimal,
        first,
        kinds,
        max(width, len(above[-1]) if names else 0),
        names,
        units,
        above + beside,
        rows,
    )
