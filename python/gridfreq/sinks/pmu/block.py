"""The C37.118.2 sink block."""

import dataclasses
from typing import Any

from ...checks import checked
from ...reports import Array
from ..writer_sink import follow_clock, writer_sink
from .frames import Frames
from .server import PmuServer


@checked
class pmu_sink(writer_sink):
    """Serve reports as IEEE C37.118.2, over TCP and UDP on one port.

    Only the frequency input is needed, and it may be an estimator's. What is not wired is NaN.

    Parameters
    ----------
    nominal : {50, 60}
        Hz, unless the block that measures tells its own.
    report_rate : float, optional
        Frames/s for an estimator's stream, or for one that does not tell its rate; nominal by
        default.
    host, port
        Where to listen. The protocol has no authentication, so the default is loopback.
    udp_to : tuple, optional
        A host and a port that get the stream as datagrams, unasked.
    **identity
        The parameters below.
    id_code, station, phasor_name
        How the stream names itself.
    time_error : float, optional
        A bound on the time stamps' error in seconds. Without it they are marked as unreliable.
        A `pps_clock` on the message port ``clock`` sets it.
    is_current : bool
        Whether the phasor is of a current.
    sends_disturbed : bool
        Mark a ``disturbed`` report usable, with the trigger and data-modified bits.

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
        udp_to: tuple[str, int] | None = None,
        **identity: Any,
    ) -> None:
        rate = nominal if report_rate is None else report_rate
        self._server = PmuServer(
            Frames(nominal=nominal, report_rate=rate, **identity), host, port, udp_to
        )
        self.address = self._server.address
        super().__init__([self._server], report_rate=report_rate, name="pmu_sink")
        self.report_rate, server = rate, self._server
        follow_clock(self, lambda clock: server.set_time_error(clock.time_error))

    def begin(self, lost: int) -> None:
        super().begin(lost)
        upstream = self._inlet.upstream
        # Before the first report, since a client may ask for the configuration at any time.
        nominal = self.nominal if upstream.nominal() in (50, 60) else self._server.frames.nominal
        self._describe(
            nominal, upstream.rate() if upstream.has_reports() else self._stated_rate or nominal
        )

    def read(self, inputs: list[Array], limit: int | None = None) -> Array:
        rows = super().read(inputs, limit)
        self._describe(self._server.frames.nominal, self.report_rate)
        return rows

    def _describe(self, nominal: float, report_rate: Any) -> None:
        frames = self._server.frames
        if (nominal, report_rate) != (frames.nominal, frames.report_rate):
            self._server.frames = dataclasses.replace(
                frames, nominal=nominal, report_rate=report_rate
            )

    def finish(self) -> None:
        """Clients stay through a flowgraph's lock() and unlock(); `close` lets them go."""

    def close(self) -> None:
        self._server.close()

    def __del__(self) -> None:
        if "_server" in vars(self):
            self.close()
