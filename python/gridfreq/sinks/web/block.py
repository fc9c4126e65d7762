"""The live page as a sink block."""

from ...checks import checked
from ...reports import Array
from ..writer_sink import follow_clock, writer_sink
from .server import WebServer
from .station import Station


@checked
class web_sink(writer_sink):
    """Serve a live page at ``/``, the newest report at ``/api/latest``, and ``/metrics``.

    Only the frequency input is needed. A `pps_clock` on the message port ``clock`` is shown too.

    Parameters
    ----------
    host, port
        Where to listen. There is no authentication, so the default is loopback.
    station : str
        The page's title.
    report_rate : float, optional
        Reports/s to make of an estimator's stream, and the rate of a stream that does not tell it.

    Attributes
    ----------
    address : tuple
        The host and the port that it listens on.
    """

    def __init__(
        self,
        *,
        host: str = "127.0.0.1",
        port: int = 8050,
        station: str = "gridfreq",
        report_rate: float | None = None,
    ) -> None:
        shown = self._station = Station(station, 50, report_rate or 50)
        super().__init__(
            [shown],
            report_rate=report_rate,
            name="web_sink",
            optional=("uncertainty",),
            needs_uncertainty=True,
        )
        self._server = WebServer(shown, host, port)
        self.address = self._server.address
        follow_clock(self, lambda clock: setattr(shown, "clock", clock))

    def read(self, inputs: list[Array], limit: int | None = None) -> Array:
        rows = super().read(inputs, limit)
        self._station.nominal, self._station.report_rate = self.nominal, self.report_rate or 50
        return rows

    def close(self) -> None:
        """The page stays up after the flowgraph has stopped, until this is called."""
        self._server.close()

    def __del__(self) -> None:
        if "_server" in vars(self):
            self.close()
