"""A record's files and its samples."""

import dataclasses
import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from ....checks import InputError
from ....reports import GRIDS, Array
from ...clips import on_rail
from ...recording import MOST_CHANGES, Digital
from ...timing.timed import TimedRecording
from ...timing.timeline import Timeline, TimelineError, fit_timeline
from ..file import File
from ..text.encoding import decode, detect_encoding
from .ascii_rows import AsciiRows
from .config import FORMATS, parse_config
from .timing import choose_timeline, table_timeline, unwrapped

MAX_CONFIG_BYTES = 16 << 20
_BLOCK_BYTES = 4 << 20
_SECTION = re.compile(rb"-{2,}\s*file type:\s*(\w+)[^\r\n]*(?:\r\n|\n|\r)", re.I)


def sibling(path: Path, suffix: str) -> Path | None:
    """The file beside this one with another extension, in any letter case."""
    for candidate in (path.with_suffix(suffix), path.with_suffix(suffix.upper())):
        if candidate.is_file():
            return candidate
    wanted = (path.stem + suffix).lower()
    return next((file for file in path.parent.iterdir() if file.name.lower() == wanted), None)


class Comtrade(TimedRecording):
    """The analog channels of a .cfg with its .dat, or of a .cff, scaled and without skew."""

    is_fault_record = True

    def __init__(self, source: File) -> None:
        super().__init__(source.name)
        path = source.path
        text, self._data, self._offset, lines_before = self._locate(path)
        config = self._config = parse_config(text, self)
        self.kind = f"COMTRADE {config.revision}, {config.format}"
        self.details["station"] = config.station
        self.channels = [analog.channel for analog in config.analogs]
        self.start, self.nominal = config.start, config.nominal
        self.trigger = config.trigger
        self._sample_type = FORMATS[config.format]
        with self._data.open("rb") as file:
            file.seek(self._offset)
            encoding = detect_encoding(file.read(4096))
        # Status cells are often left out, but no row has more than the header declares.
        width = 2 + len(config.analogs)
        self._text = AsciiRows(
            self,
            self._data,
            encoding,
            width=width,
            most_cells=width + config.status_count,
            offset=self._offset,
            lines_before=lines_before,
        )

        self._settle_time(source.sample_rate)
        self.skews = [analog.skew for analog in config.analogs]
        if max(map(abs, self.skews)) * self.sample_rate > 16:
            self.warn("ignored the channel skews, which are many samples long")
            self.skews = ()

    def rows(self, columns: Sequence[int]) -> Iterator[Array]:
        analogs = [self._config.analogs[column] for column in columns]
        gain, offset = np.array([(analog.gain, analog.offset) for analog in analogs]).T
        if self._sample_type is None:
            code = 999999 if self._config.revision == "1991" else 99999
            missing = np.array([code if analog.largest <= code else np.nan for analog in analogs])
            blocks = self._text.read([2 + column for column in columns])
        else:
            is_float = self._config.format == "FLOAT32"
            missing = np.array(np.finfo("f4").min if is_float else np.iinfo(self._sample_type).min)
            blocks = (rows["analog"][:, list(columns)] for rows in self._binary_rows())
        for raw in blocks:
            with np.errstate(all="ignore"):
                scaled = np.where(raw == missing, np.nan, raw * gain + offset)
            yield scaled

    def clipped(self, rows: Array, columns: Sequence[int]) -> Array:
        is_float = self._config.format == "FLOAT32"
        # The lowest whole number is the code for a missing value.
        top = np.inf if is_float or self._sample_type is None else np.iinfo(self._sample_type).max
        per_cycle = self.sample_rate / (self.nominal or GRIDS[0])
        found = np.zeros(len(rows), bool)
        for values, column in zip(rows.T, columns, strict=True):
            analog = self._config.analogs[column]
            low, high = max(analog.smallest, -top), min(analog.largest, top)
            is_whole = not is_float and low % 1 == high % 1 == 0 and high - low > 100
            with np.errstate(all="ignore"):
                stored = (values - analog.offset) / analog.gain
                found |= on_rail(
                    stored, low, high, 1 if is_whole else 1e-6 * (high - low), per_cycle
                )
        return found

    def resolution(self, column: int) -> float:
        return abs(self._config.analogs[column].gain) if self._holds_whole_numbers[column] else 0

    @cached_property
    def _holds_whole_numbers(self) -> Array:
        if self._sample_type is not None:
            return np.full(len(self.channels), self._config.format != "FLOAT32")
        raw = next(self._text.read(range(2, 2 + len(self.channels))))
        return (np.nan_to_num(raw) % 1 == 0).all(axis=0)

    def digitals(self) -> list[Digital]:
        found: list[Digital] = []
        last = np.empty(0)
        for times, states in self.with_times(self._status_rows()):
            if not found:
                last = states[0]
                found = [
                    Digital(name, bool(state), [])
                    for name, state in zip(self._config.status_names, last, strict=True)
                ]
            has_changed = states != np.vstack([last, states[:-1]])
            for column in np.flatnonzero(has_changed.any(axis=0)):
                changes = found[column].changes
                changes += times[has_changed[:, column]][: MOST_CHANGES - len(changes)].tolist()
            last = states[-1]
        return found

    def _status_rows(self) -> Iterator[Array]:
        count, first = self._config.status_count, 2 + len(self.channels)
        if count and self._sample_type is not None:
            for rows in self._binary_rows():
                words = np.ascontiguousarray(rows["status"]).view(np.uint8)
                yield np.unpackbits(words, axis=1, count=count, bitorder="little")
        elif count:
            text = dataclasses.replace(self._text, width=first + count)
            try:
                yield from (block > 0 for block in text.read(range(first, first + count)))
            except InputError:
                self.warn("its rows lack some of the status channels, so those are left out")

    def stamps(self) -> Iterator[Array]:
        return (block * self._config.tick for block in unwrapped(self._raw_stamps()))

    def _raw_stamps(self) -> Iterator[Array]:
        if self._sample_type is None:
            return (block[:, 0] for block in self._text.read([1]))
        return (rows["stamp"].astype(float) for rows in self._binary_rows())

    def _row_type(self) -> np.dtype[np.void]:
        analog = ("analog", self._sample_type, (len(self.channels),))
        status = ("status", "<u2", (-(-self._config.status_count // 16),))
        return np.dtype([("number", "<u4"), ("stamp", "<u4"), analog, status])

    def _binary_rows(self) -> Iterator[Array]:
        row = self._row_type()
        is_numbered = False
        with self._data.open("rb") as file:
            file.seek(self._offset)
            while (
                len(data := file.read(_BLOCK_BYTES // row.itemsize * row.itemsize)) >= row.itemsize
            ):
                rows = np.frombuffer(data, row, len(data) // row.itemsize)
                is_padding = (rows["number"] == 0x1A1A1A1A) & (rows["stamp"] == 0x1A1A1A1A)
                is_numbered = is_numbered or bool(rows["number"][~is_padding].any())
                if is_numbered:
                    is_padding[-(-len(data.rstrip(b"\0")) // row.itemsize) :] = True
                rows = rows[~is_padding]
                if len(rows):
                    yield rows

    def _locate(self, path: Path) -> tuple[str, Path, int, int]:
        """The configuration, the data's file, and the bytes and lines before the data."""
        is_combined = path.suffix.lower() == ".cff"
        found = {
            suffix: path if is_combined or path.suffix.lower() == suffix else sibling(path, suffix)
            for suffix in (".cfg", ".dat")
        }
        config, data = found.values()
        if config is None or data is None:
            raise self.error(f"its {'.cfg' if config is None else '.dat'} file is not beside it")
        if not is_combined:
            self.require_within(
                "the configuration's size in bytes", config.stat().st_size, 1, MAX_CONFIG_BYTES
            )
        with config.open("rb") as file:
            head = file.read(MAX_CONFIG_BYTES)
        if not is_combined:
            return decode(head), data, 0, 0
        start, text = 0, None
        for section in _SECTION.finditer(head):
            if start and text is None:
                text = decode(head[start : section.start()])
            if section[1].upper() == b"CFG":
                start = section.end()
            elif section[1].upper() == b"DAT" and text is not None:
                return text, data, section.end(), head.count(b"\n", 0, section.end())
        raise self.error("lacks a '--- file type: CFG ---' or a '--- file type: DAT ---' section")

    def _count_rows(self) -> int:
        rows = sum(map(len, self._raw_stamps()))
        if rows == 0:
            raise self.error("holds no samples")
        if self._sample_type is not None:
            # A wrong channel count or format shifts every row but the first.
            steps = np.diff(next(self._binary_rows())["number"].astype(np.int64))
            if len(steps) > 4 and np.mean((steps == 1) | (steps == 0)) < 0.5:
                raise self.error(
                    f"its data is not in rows of {self._row_type().itemsize} bytes, as the "
                    "channels and format in its configuration require"
                )
        declared = self._config.rates[-1][1] if self._config.rates else rows
        if declared not in (0, rows) and sum(end for _, end in self._config.rates) != rows:
            cut = "truncated: " if rows < declared - 1 else ""
            self.warn(
                f"{cut}{rows} samples where {declared} are declared; using all that are there"
            )
        return rows

    def _settle_time(self, sample_rate: float | None) -> None:
        rows = self._count_rows()
        if sample_rate is not None:
            self.details["time from"] = "--sample-rate"
            return self.use_timeline(Timeline.uniform(sample_rate, rows))
        table = table_timeline(self._config.rates, rows)
        try:
            if table is None:
                self.details["time from"] = "the time stamps"
                return self.use_stamps()
            timeline, source = choose_timeline(
                self, table, fit_timeline(self.stamps()), self._config.tick
            )
        except TimelineError as error:
            if table is None:
                raise self.error(f"states no rate, and {error}; give --sample-rate") from None
            if "backwards" in str(error):
                self.warn(f"by the time stamps {error}; using the rate table")
            timeline, source = table, "the rate table"
        self.details["time from"] = source
        self.use_timeline(timeline)
