"""Sink blocks that write a table. Each row reaches the file as it arrives."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt

from ..blocks.harmonics import spectrum_layout
from ..checks import checked
from ..logic.intervals import INTERVAL, INTERVAL_STREAMS
from ..reports import EXTRA_STREAMS, ZERO, Instant
from ..runtime.python_block import python_block
from .event_log import EVENT, EVENT_COLUMNS
from .log_file import LogFile
from .tables import (
    INTERVAL_COLUMNS,
    REASON,
    REPORT_COLUMNS,
    UNCERTAINTY,
    Column,
    TableWriter,
    spectrum_columns,
)
from .writer_sink import writer_sink


class _table_sink(writer_sink):
    def __init__(self, log: LogFile, columns: Sequence[Column], format: str, **layout: Any) -> None:
        self._log, self._table = log, TableWriter(log, columns, format, (REASON, UNCERTAINTY))
        super().__init__([self._table], name=type(self).__name__, **layout)

    def begin(self, lost: int) -> None:
        self._log.claim()
        super().begin(lost)

    def finish(self) -> None:
        try:
            super().finish()
        finally:
            self._log.release()


@checked
class csv_sink(_table_sink):
    """Log reports: frequency (Hz), ROCOF (Hz/s), RMS magnitude, angle (rad) and status.

    Only the frequency input is needed. An estimator's stream gives one row a nominal cycle, with
    its delay removed. A sixth input adds the column ``uncertainty_hz``, and a seventh ``reason``.

    Parameters
    ----------
    path : str
        The file, or ``-`` for standard output. No other running sink may write it.
    format : {"csv", "jsonl"}
    append : bool
        Continue a file that has the same columns.
    daily : bool
        Start a new file each UTC day, with the date in its name.
    report_rate : float, optional
        Reports/s to make of an estimator's stream, and the rate of a stream that does not tell it.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        format: str = "csv",
        append: bool = False,
        daily: bool = False,
        report_rate: float | None = None,
    ) -> None:
        log = LogFile(path, append=append, daily=daily)
        super().__init__(
            log, REPORT_COLUMNS, format, report_rate=report_rate, optional=tuple(EXTRA_STREAMS)
        )


@checked
class interval_sink(_table_sink):
    """Log the outputs of `interval`, with the columns of ``gridfreq track --interval``.

    Only the first input is needed. The seventh adds the column ``uncertainty_hz``.

    Parameters
    ----------
    path : str
        The file, or ``-`` for standard output. No other running sink may write it.
    format : {"csv", "jsonl"}
    append : bool
        Continue a file that has the same columns.
    daily : bool
        Start a new file each UTC day, with the date in its name.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        format: str = "csv",
        append: bool = False,
        daily: bool = False,
    ) -> None:
        super().__init__(
            LogFile(path, append=append, daily=daily),
            INTERVAL_COLUMNS,
            format,
            row=np.dtype(INTERVAL.descr[:-1]),
            streams=INTERVAL_STREAMS,
            optional=("uncertainty",),
        )

    def begin(self, lost: int) -> None:
        super().begin(lost)
        if (maker := self._inlet.upstream.quantity()[1]) not in ("", "interval"):
            raise ValueError(
                f"it logs intervals, but is wired to {maker}; put Interval Mean between them"
            )


@checked
class harmonics_sink(_table_sink):
    """Log the outputs of a harmonics block, with the columns of ``gridfreq harmonics``.

    Only the first input, the RMS by order, is needed. The sixth adds the interharmonics' columns.

    Parameters
    ----------
    path : str
        The file, or ``-`` for standard output. No other running sink may write it.
    format : {"csv", "jsonl"}
    append : bool
        Continue a file that has the same columns.
    daily : bool
        Start a new file each UTC day, with the date in its name.
    orders : int
        The highest, as in the block before.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        orders: int = 50,
        format: str = "csv",
        append: bool = False,
        daily: bool = False,
    ) -> None:
        log, layout = LogFile(path, append=append, daily=daily), spectrum_layout(orders)
        super().__init__(log, spectrum_columns(orders, False), format, **layout)
        self._orders = orders

    def begin(self, lost: int) -> None:
        super().begin(lost)
        self._table.columns = spectrum_columns(self._orders, "interharmonic" in self.ports)


@checked
class event_sink(python_block):
    """Log a relay's pickups, trips and resets, with the columns of ``gridfreq events``.

    Its input is the message port ``events``. Times are in seconds, and values in Hz or Hz/s.

    Parameters
    ----------
    path : str
        The file, or ``-`` for standard output. No other running sink may write it.
    format : {"csv", "jsonl"}
    append : bool
        Continue a file that has the same columns.
    daily : bool
        Start a new file each UTC day, with the date in its name.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        format: str = "csv",
        append: bool = False,
        daily: bool = False,
    ) -> None:
        super().__init__("event_sink", (), ())
        self._log = LogFile(path, append=append, daily=daily)
        self._table = TableWriter(self._log, EVENT_COLUMNS, format)
        self._port = pmt.intern("events")
        self.message_port_register_in(self._port)
        self.set_msg_handler(self._port, self._take)

    def begin(self, lost: int) -> None:
        self._log.claim()

    def _take(self, message: Any) -> None:
        try:
            if not self._has_failed:
                self._table.write(*_event_row(message))
        except Exception as error:
            self._fail(error)

    def finish(self) -> None:
        try:
            # The news of the flowgraph's end can overtake the last events.
            while self.nmsgs(self._port):
                self._take(self.delete_head_nowait(self._port))
            self._table.close()
        finally:
            self._log.release()


def _event_row(message: Any) -> tuple[Any, Instant]:
    try:
        event = pmt.to_python(message)
        row = np.array(
            [(event["time"], event["event"], event["stage"], event["value"], "", np.nan)], EVENT
        )
        if "utc" not in event:
            return row, ZERO
        micros = int(np.datetime64(event["utc"].removesuffix("Z"), "us").astype(np.int64))
        return row, Instant(micros // 10**6, micros % 10**6 / 1e6).plus(-event["time"])
    except (KeyError, IndexError, TypeError, ValueError):
        raise ValueError(f"it takes a relay's events, but got {message!s:.60}") from None
