"""The rows of an ASCII data file. A row's place gives its time, so none may be skipped."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ....reports import Array
from ...recording import Recording
from ..text.cells import number
from ..text.rows import LONGEST_FOOTER, is_blank, line_blocks, read_plain, split


@dataclass
class AsciiRows:
    owner: Recording  #: for messages
    path: Path
    encoding: str
    width: int  #: cells that a row must have
    most_cells: int  #: more than this is a broken row, unless the rest are empty
    offset: int  #: bytes before the text
    lines_before: int  #: lines in those bytes

    def read(self, columns: Sequence[int]) -> Iterator[Array]:
        """Blocks of rows. A broken row is an error, unless no sound row follows it."""
        broken: tuple[int, str] | None = None
        blocks = line_blocks(self.owner, self.path, self.encoding, self.offset, self.lines_before)
        for first, lines in blocks:
            filled = [line for line in lines if line]
            is_whole = (
                filled and self.width <= filled[0].rstrip(",").count(",") + 1 <= self.most_cells
            )
            block = read_plain(filled, ",", ".", columns) if is_whole and not broken else None
            if block is None:
                rows = []
                for line_number, line in enumerate(lines, first):
                    if is_blank(line):
                        continue
                    try:
                        rows.append(self._read_row(line, columns))
                    except ValueError as error:
                        broken = broken or (line_number, str(error))
                        if line_number - broken[0] < LONGEST_FOOTER:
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

    def _read_row(self, line: str, columns: Sequence[int]) -> list[float]:
        cells = split(line, ",")
        if len(cells) < self.width or any(cells[self.most_cells :]):
            raise ValueError(f"{len(cells)} cells where {self.most_cells} are expected")
        row = []
        for column in columns:
            try:
                row.append(number(cells[column]))
            except ValueError:
                raise ValueError(f"{cells[column][:40]!r} is not a number") from None
        return row
