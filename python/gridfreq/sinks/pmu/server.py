"""Serving frames over TCP and UDP without ever making the measurement wait."""

import contextlib
import itertools
import logging
import selectors
import socket
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from ...checks import InputError, require_count
from ...reports import MEASURED, Array, Instant
from ..listening import listening
from .frames import Command, Frames, take_commands

log = logging.getLogger("gridfreq")

MAX_CLIENTS = 32  # for each of TCP and UDP
MAX_QUEUED_BYTES = 256 << 10  # for each TCP client: over two minutes at 50 reports/s
MAX_RECEIVED_BYTES = 16 << 10  # a second, from each TCP client
_POLL = 0.05


@dataclass
class _Client:
    streaming: bool = False
    received: bytearray = field(default_factory=bytearray)
    queued: bytearray = field(default_factory=bytearray)
    second: int = 0
    bytes_this_second: int = 0


def _bind(host: str, port: int) -> tuple[socket.socket, socket.socket]:
    with listening(host, port) as tcp, contextlib.ExitStack() as on_failure:
        udp = on_failure.enter_context(socket.socket(tcp.family, socket.SOCK_DGRAM))
        udp.bind(tcp.getsockname())
        on_failure.pop_all()
    tcp.setblocking(False)
    udp.setblocking(False)
    return tcp, udp


class _Spontaneous:
    """Datagrams to a concentrator that never asks, with the configuration each minute."""

    def __init__(self, host: str, port: int) -> None:
        try:
            family, *_, self._address = socket.getaddrinfo(
                host or "127.0.0.1", require_count("port", port, 1, 65535), type=socket.SOCK_DGRAM
            )[0]
        except OSError as error:
            raise InputError(f"cannot send to {host}: {error.strerror}") from None
        self.socket, self._due = socket.socket(family, socket.SOCK_DGRAM), 0.0
        self.socket.setblocking(False)

    def send(self, data: list[bytes], frames: Frames) -> None:
        if time.monotonic() >= self._due:
            data, self._due = [frames.reply(Command.SEND_CONFIG_2), *data], time.monotonic() + 60
        for frame in data:
            with contextlib.suppress(OSError):  # the network may come back
                self.socket.sendto(frame, self._address)


class PmuServer:
    """A writer of reports. A client that passes a limit is dropped, and no other notices.

    With no `port` it only sends to `udp_to`.
    """

    def __init__(
        self,
        frames: Frames,
        host: str = "127.0.0.1",
        port: int | None = 4712,
        udp_to: tuple[str, int] | None = None,
    ) -> None:
        self.frames = frames
        #: Gives the phasors beside the first, for some reports and their origin.
        self.more_phasors: Callable[[Array, Instant], Array] | None = None
        self._spontaneous = _Spontaneous(*udp_to) if udp_to else None
        self._has_named_id = False
        self._clients: dict[socket.socket, _Client] = {}
        self._subscribers: dict[Any, None] = {}  # UDP addresses, the oldest first
        self._epoch: int | None = None
        self._lock = threading.Lock()
        self._closing = threading.Event()
        self.address: tuple[str, int] | None = None
        if port is None:
            return
        self._tcp, self._udp = _bind(host, port)
        self.address = self._tcp.getsockname()[:2]
        self._selector = selectors.DefaultSelector()
        for listener in (self._tcp, self._udp):
            self._selector.register(listener, selectors.EVENT_READ)
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def write(self, rows: Array, origin: Instant) -> None:
        if self._epoch is None or origin.is_utc:
            # An input with no time of day plays as if it began now, on a whole second.
            self._epoch = origin.seconds if origin.is_utc else round(time.time() - rows["time"][0])
        more = self.more_phasors(rows, origin) if self.more_phasors else [()] * len(rows)
        if not (self._clients or self._subscribers or self._spontaneous):
            return
        base = self.frames.time_base
        frames = [
            self.frames.data(
                self._epoch * base + round((origin.fraction + offset) * base),
                f,
                rocof,
                size,
                angle,
                status,
                others,
            )
            for (offset, f, rocof, size, angle, status), others in zip(
                rows[["time", *MEASURED, "status"]].tolist(), more, strict=True
            )
        ]
        if self._spontaneous:
            self._spontaneous.send(frames, self.frames)
        with self._lock:
            for connection, client in list(self._clients.items()):
                if client.streaming:
                    self._send(connection, b"".join(frames))
            for frame, address in itertools.product(frames, self._subscribers):
                self._send_datagram(frame, address)

    def set_time_error(self, seconds: float | None) -> None:
        self.frames = replace(
            self.frames, time_error=seconds if seconds and seconds <= 10 else None
        )

    def _name_other_id(self, id_code: int) -> None:
        if not self._has_named_id:
            self._has_named_id = True
            log.warning(
                "a PMU client asks for ID code %d, but ours is %d", id_code, self.frames.id_code
            )

    def close(self) -> None:
        if self._closing.is_set():
            return
        self._closing.set()
        if self._spontaneous:
            self._spontaneous.socket.close()
        if self.address is None:
            return
        self._thread.join()
        with self._lock:
            for connection in list(self._clients):
                self._drop(connection)
            self._subscribers.clear()
        for resource in (self._selector, self._tcp, self._udp):
            resource.close()

    def _serve(self) -> None:
        while not self._closing.is_set():
            ready = [key.fileobj for key, _ in self._selector.select(_POLL)]
            with self._lock:
                for connection in list(self._clients):
                    if connection in ready:
                        self._receive(connection)
                    else:
                        self._send(connection, b"")
                with contextlib.suppress(OSError):
                    if self._tcp in ready:
                        self._accept()
                    if self._udp in ready:
                        self._receive_datagram()
            time.sleep(0.001)  # so that a flood cannot keep the interpreter from the measurement

    def _accept(self) -> None:
        connection, _ = self._tcp.accept()
        if len(self._clients) >= MAX_CLIENTS:
            idle = next((c for c, client in self._clients.items() if not client.streaming), None)
            if idle is None:
                return connection.close()
            self._drop(idle)
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 32 << 10)
        self._clients[connection] = _Client()
        self._selector.register(connection, selectors.EVENT_READ)

    def _receive(self, connection: socket.socket) -> None:
        client, second = self._clients[connection], int(time.monotonic())
        try:
            data = connection.recv(2048)
        except BlockingIOError:
            return
        except OSError:
            return self._drop(connection)
        client.bytes_this_second = len(data) + client.bytes_this_second * (client.second == second)
        client.second = second
        if not data and client.streaming:
            self._selector.unregister(connection)  # it has no more to say, but may still listen
            return
        if not data or client.bytes_this_second > MAX_RECEIVED_BYTES:
            return self._drop(connection)
        client.received += data
        replies = b""
        for command in take_commands(client.received, self.frames.id_code, self._name_other_id):
            if command in (Command.START, Command.STOP):
                client.streaming = command == Command.START
            replies += self.frames.reply(command)
        self._send(connection, replies)

    def _receive_datagram(self) -> None:
        data, address = self._udp.recvfrom(256)
        for command in take_commands(bytearray(data), self.frames.id_code, self._name_other_id):
            if command in (Command.START, Command.STOP):
                self._subscribers.pop(address, None)
            if command == Command.START:
                # UDP never tells of a client that has gone, so the oldest makes room.
                if len(self._subscribers) >= MAX_CLIENTS:
                    del self._subscribers[next(iter(self._subscribers))]
                self._subscribers[address] = None
            if reply := self.frames.reply(command):
                self._send_datagram(reply, address)

    def _send(self, connection: socket.socket, data: bytes) -> None:
        queued = self._clients[connection].queued
        queued += data
        try:
            del queued[: connection.send(queued) if queued else 0]
        except BlockingIOError:
            pass
        except OSError:
            return self._drop(connection)
        if len(queued) > MAX_QUEUED_BYTES:
            self._drop(connection)

    def _send_datagram(self, frame: bytes, address: Any) -> None:
        with contextlib.suppress(OSError):
            self._udp.sendto(frame, address)

    def _drop(self, connection: socket.socket) -> None:
        del self._clients[connection]
        with contextlib.suppress(KeyError):
            self._selector.unregister(connection)
        connection.close()
