"""The HTTP server, in a thread of its own so that no client can delay the measurement."""

import asyncio
import logging
import math
import socket
import threading
from collections.abc import Iterator
from importlib.resources import files
from typing import Any

from ...checks import InputError
from ..listening import listening
from .station import DAY, Station

_FILES = {"/": ("index.html", "text/html"), "/live.js": ("live.js", "text/javascript")}
_HEADERS = {
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "Content-Security-Policy": "default-src 'self'; style-src 'unsafe-inline'; img-src data:",
}


class _Metrics:
    """A value that is not good, or not fresh, is NaN."""

    def __init__(self, station: Station) -> None:
        self._station = station

    def collect(self) -> Iterator[Any]:
        from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily

        state = self._station.state()
        is_good = not state["is_stale"] and state["report"]["status"] == "ok"
        report, clock = state["report"] if is_good else {}, state["clock"] or {}
        for name, meaning, value in (
            ("frequency_hertz", "Of the newest report", report.get("frequency_hz")),
            (
                "uncertainty_hertz",
                "Of the frequency, for 99 reports of 100",
                report.get("uncertainty_hz"),
            ),
            ("rocof_hertz_per_second", "Rate of change of frequency", report.get("rocof_hz_s")),
            (
                "magnitude_rms",
                "Of the fundamental, in the input's unit",
                report.get("magnitude_rms"),
            ),
            ("good", "Whether the newest report is good and fresh", is_good),
            ("report_age_seconds", "Since the newest report", state["age_s"]),
            (
                "grid_time_error_seconds",
                "What a mains clock has gained",
                state["grid_time_error_s"],
            ),
            ("clock_error_seconds", "A bound on the time stamps' error", clock.get("time_error")),
        ):
            yield GaugeMetricFamily(
                f"gridfreq_{name}", meaning, math.nan if value is None else value
            )
        counts = CounterMetricFamily("gridfreq_reports", "Since the start", labels=["status"])
        for is_ok, label in ((True, "ok"), (False, "flagged")):
            counts.add_metric([label], self._station.counts[is_ok])
        yield counts


class WebServer:
    def __init__(self, station: Station, host: str, port: int) -> None:
        try:
            import prometheus_client
            from aiohttp import web
        except ImportError:
            raise InputError(
                "the live page needs aiohttp and prometheus_client: apt install "
                "python3-aiohttp python3-prometheus-client"
            ) from None
        self._station, self._web = station, web
        self._metrics = lambda: prometheus_client.generate_latest(_Metrics(station))  # type: ignore[arg-type,unused-ignore]
        with listening(host, port) as listener:
            self.address: tuple[str, int] = listener.getsockname()[:2]
        # A client's bad request is its own affair.
        logging.getLogger("aiohttp.server").disabled = True
        self._loop, self._closing = asyncio.new_event_loop(), asyncio.Event()
        self._thread = threading.Thread(
            target=self._loop.run_until_complete, args=(self._serve(listener),), daemon=True
        )
        self._thread.start()

    def close(self) -> None:
        if self._thread.is_alive():
            self._loop.call_soon_threadsafe(self._closing.set)
            self._thread.join(0.5)

    async def _serve(self, listener: socket.socket) -> None:
        application = self._web.Application()
        for path in (*_FILES, "/api/latest", "/api/state", "/api/trend", "/metrics"):
            application.router.add_get(path, self._answer)
        runner = self._web.AppRunner(application, access_log=None)
        await runner.setup()
        await self._web.SockSite(runner, listener).start()
        await self._closing.wait()
        await runner.cleanup()

    async def _answer(self, request: Any) -> Any:
        web, path = self._web, request.path
        if path in _FILES:
            name, kind = _FILES[path]
            response = web.Response(
                text=files(__package__).joinpath(name).read_text("utf-8"), content_type=kind
            )
        elif path == "/metrics":
            response = web.Response(text=self._metrics().decode())
        elif path == "/api/state":
            response = web.json_response(self._station.state())
        elif path == "/api/latest":
            latest = self._station.latest()
            response = web.json_response(
                text=latest or '{"error":"no report yet"}', status=200 if latest else 503
            )
            response.headers["Age"] = str(int(self._station.state()["age_s"] or 0))
        else:
            span = request.query.get("span", "60")
            if not (span.isdecimal() and len(span) < 7 and 1 <= int(span) <= DAY):
                raise web.HTTPBadRequest(text=f"span must be from 1 to {DAY} seconds")
            response = web.json_response(self._station.trend(int(span)))
        response.headers.update(_HEADERS)
        return response
