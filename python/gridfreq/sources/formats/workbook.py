"""Excel workbooks, as the text of their first sheet that holds a table."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

from ..recording import Recording
from .file import File
from .text.layout import find_layout
from .text.table import open_text
from .text.transposed import lies_in_rows

_MOST_STRINGS = 1 << 27  # bytes; the library keeps all but the sheets in memory
_MOST_ROWS = 1 << 20  # Excel's own
_EPOCH = datetime.datetime(1899, 12, 30)


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, int | float) and re.search("ss", cell.number_format or "") and value >= 0:
        moment = _EPOCH + datetime.timedelta(days=value)
        return (moment if value > 366 else moment.time()).isoformat(timespec="microseconds")
    return "" if value is None else re.sub(r'[\t\r\n"]', " ", str(value))


def _lines(sheet: Any) -> Iterator[str]:
    sheet.reset_dimensions()  # writers state them wrongly
    return ("\t".join(map(_text, row)) for row in islice(sheet.iter_rows(), _MOST_ROWS))


def open_workbook(file: File) -> Recording:
    openpyxl = file.library("openpyxl", "apt install python3-openpyxl")
    with zipfile.ZipFile(file.path) as archive:
        sizes = {member.filename: member.file_size for member in archive.infolist()}
    file.require_unpackable(sum(sizes.values()))
    file.require_unpackable(
        sum(size for name, size in sizes.items() if "worksheets/" not in name), _MOST_STRINGS
    )
    titles: list[str] = []

    def write(target: Path) -> None:
        with file.path.open("rb") as stream, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions
            with closing(openpyxl.load_workbook(stream, read_only=True, data_only=True)) as book:
                book._date_formats = set()  # it would round times to a millisecond
                for sheet in book.worksheets:
                    head = list(islice(_lines(sheet), 400))
                    if lies_in_rows(head) or len(getattr(find_layout(head), "rows", ())) > 24:
                        titles.append(sheet.title)
                if not titles:
                    raise file.error("none of its sheets holds a table of samples")
                with target.open("w", encoding="utf-8") as copy:
                    copy.writelines(f"{line}\n" for line in _lines(book[titles[0]]))

    recording = file.through_copy("sheet.txt", write, open_text)
    recording.kind = "Excel workbook"
    recording.details = {"sheet": titles[0], "time from": recording.details["time from"]}
    if len(titles) > 1:
        recording.warn(f"{len(titles)} sheets hold tables; using the first, {titles[0]!r}")
    return recording
