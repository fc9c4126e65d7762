"""Reading lines and cells from text of any length, a block at a time."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ....reports import Array
from ...recording import Recording

LONGEST_LINE = 1 << 20
_BLOCK = 1 << 20  # characters
LONGEST_FOOTER = 50  # lines
_COMMENT = re.compile(r"\s*(//|#(?!N/A|[A-Z/0]+[!?]))")  # but no spreadsheet error
_PADDING = " \t\x1a\x00\ufeff"  # 0x1A ends a DOS file


def split(line: str, delimiter: str | None) -> list[str]:
    """The cells of a line; `delimiter` None is any white space."""
    line = line.strip("\x1a\x00\ufeff")
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    text = line if delimiter else line.strip().replace("\t", " ")
    try:
        return [
            cell.strip()
            for cell in next(csv.reader([text], delimiter=delimiter or " ", skipinitialspace=True))
        ]
    except csv.Error:
        return [line]


def is_blank(line: str) -> bool:
    return not line.strip(_PADDING + ',;|"') or _COMMENT.match(line) is not None


def join_quoted(lines: list[str]) -> list[str]:
    """Puts a cell with line breaks on one line, and leaves empty lines so that the count holds."""
    odd = [index for index, line in enumerate(lines) if line.count('"') % 2]
    for start, stop in zip(odd[::2], odd[1::2], strict=False):
        if stop - start < LONGEST_FOOTER and re.search(r'(^|[,;|\t])"[^"]*$', lines[start]):
            lines[start : stop + 1] = [" ".join(lines[start : stop + 1]), *[""] * (stop - start)]
    return lines


def line_blocks(
    owner: Recording,
    path: Path,
    encoding: str,
    offset: int = 0,
    lines_before: int = 0,
    skip: int = 0,
) -> Iterator[tuple[int, list[str]]]:
    """The number of a block's first line, and its lines. `lines_before` lie in `offset` bytes."""
    with path.open("rb") as file:
        file.seek(offset)
        text = io.TextIOWrapper(file, encoding, "replace")
        count = 0
        while block := text.read(_BLOCK):
            rest = "" if block.endswith("\n") else text.readline(LONGEST_LINE)
            lines = (block + rest).removesuffix("\n").split("\n")
            if len(rest) == LONGEST_LINE:
                where = lines_before + count + len(lines)
                raise owner.error(f"line {where} is over the limit of {LONGEST_LINE} characters")
            lines = join_quoted(lines) if '"' in block else lines
            skipped = min(max(skip - count, 0), len(lines))
            yield lines_before + count + skipped + 1, lines[skipped:]
            count += len(lines)


def read_plain(
    lines: list[str], delimiter: str | None, decimal: str, columns: Sequence[int]
) -> Array | None:
    """NumPy's parser, if all lines have as many cells, and plain numbers in these columns."""
    widths = (
        {line.count(delimiter) for line in lines}
        if delimiter
        else {len(line.split()) for line in lines}
    )
    if len(widths) != 1 or decimal == delimiter:
        return None
    if decimal == ",":  # a point becomes a letter, which fails as it should
        lines = [line.replace(".", "x").replace(",", ".") for line in lines]
    try:
        return np.loadtxt(lines, delimiter=delimiter, usecols=columns, comments=None, ndmin=2)
    except ValueError:
        return None
