"""The names and units of a table's columns."""

import re
from collections.abc import Sequence
from pathlib import Path

from ..units import is_unit, unit_in
from .encoding import decode

Headings = tuple[dict[int, str], dict[int, str]]
_NAME_KEY = re.compile(r"((trace|channel|signal|ch)[ _]?)?(name|label|title)s?:?", re.I)
_UNIT_KEY = re.compile(r"((v|y|vert|vertical)[ _]?)?units?([ _]label)?:?", re.I)
_PSCAD_COLUMNS = 10  # in each of a run's files


def find_headings(above: Sequence[list[str]], columns: Sequence[int]) -> Headings:
    """From the one or two full rows just above the data, or from rows whose first cell says so."""
    # A key may stand before the names, in a cell that the data has no column for.
    if any(len(row) == max(columns) + 2 and row[1].lower() == "time" and row[-1] for row in above):
        above = [
            row[1:]
            for row in above
            if len(row) == max(columns) + 2
            and (row[1].lower() == "time" or _UNIT_KEY.fullmatch(row[0]))
        ]
    wide = [row for row in above if len(row) > max(columns) and any(row[c] for c in columns)]
    near = [row for row in wide[-2:] if any(row is other for other in above[-4:])]
    names, units = {}, {}
    if near and not (len(columns) == 1 and re.search(r"[:=]|.{40}", near[-1][columns[0]])):
        cells = [near[-1][column] for column in columns]
        has_units_row = len(near) == 2 and 2 * sum(map(is_unit, cells)) >= sum(map(bool, cells))
        names = {column: near[-2 if has_units_row else -1][column] for column in columns}
        units = {c: near[-1][c].strip("()[] ") for c in columns} if has_units_row else {}
    for row in wide:
        if _NAME_KEY.fullmatch(row[0]) and (min(columns) > 0 or not names) and len(row) > 1:
            names = {c: row[c] for c in columns if c}
        elif _UNIT_KEY.fullmatch(row[0]):
            units |= {c: row[c] for c in columns if c}
    return names, {c: units.get(c) or unit_in(names.get(c, "")) for c in columns}


def pscad_headings(path: Path) -> Headings:
    """The columns of ``run_01.out`` are named in ``run.inf``."""
    part = re.fullmatch(r"(.*)_(\d\d+)\.out", path.name, re.I)
    names, units = {}, {}
    for index in (path.with_name(part[1] + suffix) for suffix in (".inf", ".INF") if part):
        if part and index.is_file():
            with index.open("rb") as file:
                text = decode(file.read(1 << 20))
            for number, name, unit in re.findall(
                r'(?m)^PGB\((\d{1,6})\).*?Desc="([^"\n]*)".*Units="([^"\n]*)"', text
            ):
                if (column := int(number) - _PSCAD_COLUMNS * (int(part[2]) - 1)) > 0:
                    names[column], units[column] = name, unit
    return names, units
