"""Guards on a command's output files."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..checks import InputError
from ..reports import Array, Instant
from ..sinks.log_file import LogFile
from ..sinks.writer import Writer
from ..sources.formats.catalogue import files_of
from ..sources.recording import log

_MOST_HELD_BYTES = 32 << 20
_PROMISES = {
    **dict.fromkeys((".png", ".svg", ".pdf", ".jpg", ".jpeg"), "--plot draws a picture"),
    **dict.fromkeys((".xlsx", ".xls", ".ods"), "a spreadsheet opens a .csv"),
    **dict.fromkeys((".json", ".jsonl"), "a .jsonl gets a JSON object on each line"),
    ".html": "gridfreq report makes a page",
    **dict.fromkeys((".csv", ".mat", ".npy", ".npz", ".h5", ".parquet"), ""),
    **dict.fromkeys((".wav", ".cfg", ".xml", ".gz", ".zip", ".db"), ""),
}


def _is_same_file(a: str | Path, b: str | Path) -> bool:
    try:
        return os.path.samefile(a, b) and os.path.isfile(a)
    except OSError:
        return os.path.realpath(a) == os.path.realpath(b)


def require_apart(inputs: Sequence[str], outputs: Sequence[str | Path | None]) -> None:
    """An output never overwrites an input, under whatever name."""
    sources = [file for name in inputs for file in files_of(name)]
    named = [output for output in outputs if output not in (None, "-") and output]
    for index, output in enumerate(named):
        if any(_is_same_file(output, source) for source in sources):
            raise InputError(
                f"{output}: is an input, and would be overwritten; name another output"
            )
        if any(_is_same_file(output, other) for other in named[:index]):
            raise InputError(f"{output}: is named for two outputs")


def warn_of_name(output: str | None, format: str) -> None:
    suffix = Path(output or "").suffix.lower()
    if suffix in _PROMISES and suffix != f".{format}":
        hint = _PROMISES[suffix] and f"; {_PROMISES[suffix]}"
        log.warning("%s: will hold %s, whatever its name says%s", output, format.upper(), hint)


class AfterFirstMeasurement:
    """Holds rows back until one is measured, so that a file with no mains leaves no output."""

    def __init__(self, writer: Writer) -> None:
        self._writer = writer
        self._held: list[Array] | None = []

    def write(self, rows: Array, origin: Instant) -> None:
        if self._held is not None:
            self._held.append(rows)
            if (
                not _has_frequency(rows)
                and sum(part.nbytes for part in self._held) < _MOST_HELD_BYTES
            ):
                return
            rows, self._held = np.concatenate(self._held), None
        self._writer.write(rows, origin)

    def close(self) -> None:
        if self._held is None:
            self._writer.close()


class ReaderWatch:
    """Ends a live run whose pipe has no reader, though it has no row to write."""

    def __init__(self, file: LogFile) -> None:
        self._file = file

    def write(self, rows: Array, origin: Instant) -> None:
        self._file.require_reader()

    def close(self) -> None:
        pass


def _has_frequency(rows: Array) -> bool:
    return bool(np.isfinite(rows["frequency"]).any())
