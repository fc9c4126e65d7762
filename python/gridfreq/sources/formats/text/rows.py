"""Reading columns of numbers from text of any length, a block at a time."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ....reports import Array
from ...recording import Recording
from .cells import number

LONGEST_LINE = 1 << 20
_BLOCK = 1 << 20  # characters
_LONGEST_FOOTER = 50  # lines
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
        if stop - start < _LONGEST_FOOTER and re.search(r'(^|[,;|\t])"[^"]*$', lines[start]):
            lines[start : stop + 1] = [" ".join(lines[start : stop + 1]), *[""] * (stop - start)]
    return lines


@dataclass
class TextRows:
    """Where a table's rows are, and how they are written."""

    owner: Recording  #: for messages
    path: Path
    encoding: str = "latin-1"
    delimiter: str | None = ","
    decimal: str = "."
    width: int = 1  #: cells that a row must have
    most_cells: int | None = None  #: more than this is a broken row, unless the rest are empty
    offset: int = 0  #: bytes before the text
    lines_before: int = 0  #: lines in those bytes
    skip: int = 0  #: lines before the first row
    converters: Mapping[int, Callable[[str], float]] = field(default_factory=dict)

    def read(self, columns: Sequence[int]) -> Iterator[Array]:
        """Blocks of rows. A broken row is an error, unless no sound row follows it."""
        broken: tuple[int, str] | None = None
        for first, lines in self._line_blocks():
            block = None if broken else self._read_fast(lines, columns)
            if block is None:
                rows = []
                for line_number, line in enumerate(lines, first):
                    if is_blank(line):
                        continue
                    try:
                        rows.append(self._read_row(line, columns))
                    except ValueError as error:
                        broken = broken or (line_number, str(error))
                        if line_number - broken[0] < _LONGEST_FOOTER:
                            continue
                    if broken:
                        raise self.owner.error(
                            f"line {broken[0]}: {broken[1]}; mend or delete that line"
                        )
                block = np.array(rows).reshape(-1, len(columns))
            if len(block):
                yield block
        if broken:
            self.owner.warn(f"ignored the end, from line {broken[0]}: {broken[1]}")

    def _line_blocks(self) -> Iterator[tuple[int, list[str]]]:
        with self.path.open("rb") as file:
            file.seek(self.offset)
            text = io.TextIOWrapper(file, self.encoding, "replace")
            count = 0
            while block := text.read(_BLOCK):
                rest = "" if block.endswith("\n") else text.readline(LONGEST_LINE)
                lines = (block + rest).removesuffix("\n").split("\n")
                if len(rest) == LONGEST_LINE:
                    where = self.lines_before + count + len(lines)
                    raise self.owner.error(
                        f"line {where} is over the limit of {LONGEST_LINE} characters"
                    )
                lines = join_quoted(lines) if '"' in block else lines
                skipped = min(max(self.skip - count, 0), len(lines))
                yield self.lines_before + count + skipped + 1, lines[skipped:]
                count += len(lines)

    def _read_fast(self, lines: list[str], columns: Sequence[int]) -> Array | None:
        """NumPy's parser, for blocks in which every row is plain."""
        lines = [line for line in lines if line]
        if not lines or any(column in self.converters for column in columns):
            return None
        delimiter = self.delimiter
        widths = (
            {line.count(delimiter) + 1 for line in lines}
            if delimiter
            else {len(line.split()) for line in lines}
        )
        try:
            self._read_row(lines[0], columns)
            if len(widths) > 1 or (self.decimal == "," and delimiter == ","):
                return None
            if self.decimal == ",":  # a point becomes a letter, which fails as it should
                lines = [line.replace(".", "x").replace(",", ".") for line in lines]
            return np.loadtxt(lines, delimiter=delimiter, usecols=columns, comments=None, ndmin=2)
        except ValueError:
            return None

    def _read_row(self, line: str, columns: Sequence[int]) -> list[float]:
        cells = split(line, self.delimiter)
        if len(cells) < self.width or (self.most_cells and any(cells[self.most_cells :])):
            raise ValueError(
                f"{len(cells)} cells where {self.most_cells or self.width} are expected"
            )
        row = []
        for column in columns:
            try:
                convert = self.converters.get(column)
                row.append(
                    convert(cells[column]) if convert else number(cells[column], self.decimal)
                )
            except ValueError:
                kind = "date-time" if column in self.converters else "number"
                raise ValueError(f"{cells[column][:40]!r} is not a {kind}") from None
        return row
