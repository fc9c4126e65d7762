"""Tables that have a row for each channel."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path

from ..file import File

_MOST_ROWS, _FEWEST_CELLS = 24, 32
_MOST_BYTES = 1 << 28


def _separator(line: str) -> str:
    return next((mark for mark in "\t;," if line.count(mark) >= _FEWEST_CELLS), " ")


def _is_long(line: str) -> bool:
    start = line[:4000]
    return (
        sum(bool(re.search(r"\d", cell)) for cell in start.split(_separator(start)))
        >= _FEWEST_CELLS
    )


def lies_in_rows(lines: Sequence[str]) -> bool:
    """Too few rows for a waveform. The lines may be only the first of very long ones."""
    long = [line for line in lines[: 8 * _MOST_ROWS] if _is_long(line)]
    return 0 < len(long) <= _MOST_ROWS and len(lines) < 8 * _MOST_ROWS and max(map(len, long)) > 100


def _cells(line: str) -> Iterator[str]:
    separator = _separator(line[:4000])
    pattern = r"\s*(\S+)" if separator == " " else rf' *("[^"]*"|[^{separator}]*)(?:{separator}|$)'
    return (cell[1].strip('"[] ') for cell in re.finditer(pattern, line))


def transpose(file: File, encoding: str, target: Path) -> None:
    """Short lines stay, as a preamble."""
    if file.path.stat().st_size > _MOST_BYTES:
        raise file.error(f"its table lies in rows; the limit for that is {_MOST_BYTES >> 20} MB")
    with (
        file.path.open(encoding=encoding, errors="replace") as text,
        target.open("w", encoding="utf-8") as copy,
    ):
        rows = []
        for line in text:
            if _is_long(line):
                rows.append(_cells(line.rstrip()))
            else:
                copy.write(line.rstrip() + "\n")
        copy.writelines("\t".join(cells) + "\n" for cells in zip_longest(*rows, fillvalue=""))
