"""A station's outputs beside its log: C37.118.2, the live page and MQTT."""

import argparse
import math
from collections.abc import Callable
from contextlib import ExitStack

from ..checks import require_range
from ..methods import HUM
from ..reports import Array, Instant, Status
from ..sinks.mqtt import MqttPublisher
from ..sinks.pmu.channel_phasors import ChannelPhasors
from ..sinks.pmu.frames import Frames
from ..sinks.pmu.server import PmuServer
from ..sinks.web.server import WebServer
from ..sinks.web.station import Station
from ..sinks.writer import Writer, close_all
from ..sources.channels import named_columns
from ..sources.naming import Kind, kind_of
from ..sources.selection import Input
from ..sources.timing.pulse_clock import ClockState
from .terminal import say


class _WithClock:
    """Tells a writer of each change in the clock's state, before the reports that follow it."""

    def __init__(self, source: Input, tell: Callable[[ClockState], None]) -> None:
        self._source, self._tell = source, tell
        self._told: ClockState | None = None
        self._is_adrift = False

    def write(self, rows: Array, origin: Instant) -> None:
        clock = self._source.clock
        # With no pulse to tell, a break in the waveform may be a loss of samples.
        is_holding = clock is not None and clock.state == "holdover"
        self._is_adrift = is_holding and (
            self._is_adrift or bool((rows["status"] & Status.DISTURBED).any())
        )
        clock = ClockState() if self._is_adrift else clock
        if clock and clock != self._told:
            self._tell(clock)
            self._told = clock

    def close(self) -> None:
        pass


class Turned:
    """Adds an angle to each report."""

    def __init__(self, degrees: float, writers: list[Writer]) -> None:
        self._angle = math.radians(require_range("--phase-offset", degrees, -360, 360, "degrees"))
        self._writers = writers

    def write(self, rows: Array, origin: Instant) -> None:
        rows = rows.copy()
        rows["angle"] = (rows["angle"] + self._angle + math.pi) % math.tau - math.pi
        for writer in self._writers:
            writer.write(rows, origin)

    def close(self) -> None:
        close_all(self._writers)


def _pmu(
    options: argparse.Namespace, source: Input, report_rate: float, resources: ExitStack
) -> list[Writer]:
    names = options.pmu_currents.split(",") if options.pmu_currents else []
    currents = [named_columns(source.recording, [name])[0] for name in names]
    more = ChannelPhasors(source, currents) if options.pmu_phasors or currents else None
    is_current = kind_of(source.channels[0]) is Kind.CURRENT
    frames = Frames(
        nominal=source.nominal,
        report_rate=report_rate,
        id_code=options.pmu_id,
        station=options.station,
        phasor_name=("I1" if is_current else "V1")
        if source.phases == 3
        else source.channels[0].name,
        time_error=options.time_error,
        is_current=is_current,
        phases=source.phases,
        more_phasors=more.described if more else (),
        sends_disturbed=options.pmu_send_disturbed,
        service_class="P" if options.profile == "protection" else "M",
    )
    host, port = options.serve_pmu or ("", None)
    server = PmuServer(frames, host, port, options.pmu_udp)
    resources.callback(server.close)
    if more:
        turn = complex(math.cos(angle := math.radians(options.phase_offset)), math.sin(angle))
        server.more_phasors = lambda rows, origin: turn * more.at(rows, origin)
    if server.address:
        say(
            f"serving C37.118.2 on {server.address[0]}:{server.address[1]}, TCP and UDP, ID "
            f"{options.pmu_id}"
        )

    def tell(clock: ClockState) -> None:
        server.set_time_error(clock.time_error and clock.time_error + (options.time_error or 0))

    return [_WithClock(source, tell), server]


def served(
    options: argparse.Namespace, source: Input, report_rate: float, resources: ExitStack
) -> list[Writer]:
    writers, unit = [], source.channels[0].unit
    if (
        options.method == HUM
        and not options.nominal
        and (options.serve_web or options.mqtt or options.serve_pmu or options.pmu_udp)
    ):
        raise source.recording.error("to serve what --method hum measures, give --nominal")
    if options.serve_pmu or options.pmu_udp:
        writers += _pmu(options, source, report_rate, resources)
    if options.serve_web:
        station = Station(options.station, source.nominal, report_rate, unit)
        server = WebServer(station, *options.serve_web)
        resources.callback(server.close)
        say(f"serving the live page on http://{server.address[0]}:{server.address[1]}/")
        writers += [_WithClock(source, lambda clock: setattr(station, "clock", clock)), station]
    if options.mqtt:
        writers.append(
            MqttPublisher(options.mqtt, options.station, source.nominal, report_rate, unit)
        )
    if writers and not (source.recording.live or options.realtime):
        source.recording.warn("without --realtime a file is over before a client can connect")
    return writers
