"""Sink blocks for reports."""

import os
from typing import Any

from ..reports import EXTRA_STREAMS, Array
from .log_file import LogFile
from .pmu.frames import Frames
from .pmu.server import PmuServer
from .tables import REASON, REPORT_COLUMNS, UNCERTAINTY, TableWriter
from .writer_sink import writer_sink


class csv_sink(writer_sink):
    """Log the five report streams. Each row reaches the file as it arrives.

    A sixth input adds the column ``uncertainty_hz``, and a seventh ``reason``.

    Parameters
    ----------
    path : str
        The file, or ``-`` for standard output.
    format : {"csv", "jsonl"}
    append : bool
        Continue a file that has the same columns.
    daily : bool
        Start a new file each UTC day, with the date in its name.
    report_rate : float, optional
        Reports/s, only for streams without an ``rx_rate`` tag.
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
        table = TableWriter(
            LogFile(path, append=append, daily=daily), REPORT_COLUMNS, format, (REASON, UNCERTAINTY)
        )
        super().__init__(
            [table], report_rate=report_rate, name="csv_sink", optional=tuple(EXTRA_STREAMS)
        )


class pmu_sink(writer_sink):
    """Serve the five report streams as IEEE C37.118.2, over TCP and UDP on one port.

    Parameters
    ----------
    nominal : {50, 60}
    report_rate : float, optional
        That of the tracker; nominal by default.
    host, port
        Where to listen. The protocol has no authentication, so the default is loopback.
    id_code, station, phasor_name
        How the stream names itself.
    time_error : float, optional
        A bound on the time stamps' error in seconds. Without it they are marked as unreliable.

    Attributes
    ----------
    address : tuple
        The host and the port that it listens on.
    """

    def __init__(
        self,
        *,
        nominal: float = 50,
        report_rate: float | None = None,
        host: str = "127.0.0.1",
        port: int = 4712,
        **identity: Any,
    ) -> None:
        rate = nominal if report_rate is None else report_rate
        self._server = PmuServer(Frames(nominal=nominal, report_rate=rate, **identity), host, port)
        self._stated_rate, self.address = rate, self._server.address
        super().__init__([self._server], report_rate=rate, name="pmu_sink")

    def read(self, inputs: list[Array], limit: int | None = None) -> Array:
        rows = super().read(inputs, limit)
        if self.report_rate != self._stated_rate:
            raise ValueError(
                f"report_rate is {self._stated_rate:g}, but the reports come at "
                f"{self.report_rate:g}"
            )
        return rows

    def finish(self) -> None:
        """Clients stay through a flowgraph's lock() and unlock(); `close` lets them go."""

    def close(self) -> None:
        self._server.close()

    def __del__(self) -> None:
        if "_server" in vars(self):
            self.close()
