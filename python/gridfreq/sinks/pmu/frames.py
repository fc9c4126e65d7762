"""IEEE C37.118.2 frames: one polar phasor, frequency, ROCOF and a word of status bits."""

import binascii
import math
import struct
import time
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

from ... import __version__
from ...checks import require_choice, require_count, require_range
from ...reports import Status

SYNC = 0xAA
_VERSION = 1  # the 2011 standard keeps it for the frames that 2005 defined
_PREFIX = struct.Struct(">BBHHII")
SHORTEST_COMMAND = _PREFIX.size + 4
_LONGEST_COMMAND = 1024
_FLOATING_POLAR = 0x000F
_SYNCHRONISED = 26e-6  # seconds; at 60 Hz this alone is 1 % TVE


class Kind(IntEnum):
    DATA = 0
    HEADER = 1
    CONFIG_1 = 2
    CONFIG_2 = 3
    COMMAND = 4


class Command(IntEnum):
    STOP = 1
    START = 2
    SEND_HEADER = 3
    SEND_CONFIG_1 = 4
    SEND_CONFIG_2 = 5


def _checksum(data: bytes | bytearray) -> bytes:
    return binascii.crc_hqx(data, 0xFFFF).to_bytes(2, "big")


def _name(text: str) -> bytes:
    return "".join(c if " " <= c <= "~" else "?" for c in text[:16]).ljust(16).encode()


@dataclass(frozen=True, kw_only=True)
class Frames:
    """What a stream says of itself. `time_error` bounds the stamps' error in s; None is unknown."""

    nominal: float
    report_rate: float
    id_code: int = 1
    station: str = "gridfreq"
    phasor_name: str = "V1"
    time_error: float | None = None

    def __post_init__(self) -> None:
        require_choice("a PMU stream's nominal", self.nominal, (50, 60))
        require_count("id_code", self.id_code, 1, 65534)
        rate = require_range("report_rate", self.report_rate, 0.01, 32767, "reports/s")
        require_count(
            "a PMU stream's reports a second, or seconds a report,",
            round(max(rate, 1 / rate), 6),
            1,
            32767,
        )
        if self.time_error is not None:
            require_range("time_error", self.time_error, 1e-12, 10, "s")

    @cached_property
    def time_base(self) -> int:
        """A multiple of the rate, so that every time stamp is a whole count."""
        per_second = max(1, round(self.report_rate))
        return per_second * math.ceil(1_000_000 / per_second)

    @cached_property
    def _clock_bits(self) -> tuple[int, int]:
        """The time quality of FRACSEC, and STAT's sync, time-quality and unlocked bits."""
        if self.time_error is None:
            return 0xF, 1 << 13 | 7 << 6 | 3 << 4
        decade = math.ceil(math.log10(self.time_error) - 1e-9)
        estimate = min(max(decade + 8, 1), 7) << 6
        if self.time_error <= _SYNCHRONISED:
            return 0, estimate
        return decade + 10, 1 << 13 | estimate | 3 << 4

    def data(
        self,
        ticks: int,
        frequency: float,
        rocof: float,
        magnitude: float,
        angle: float,
        status: int,
    ) -> bytes:
        """`ticks` counts `time_base` a second since 1970."""
        stat = self._clock_bits[1]
        if status:
            # 10 is absent data and 11 an error. Trigger reasons from 8 up are the maker's own.
            stat |= (0b10 if status & Status.GAP else 0b11) << 14 | 7 + (
                status & -status
            ).bit_length()
        return self._frame(
            Kind.DATA, ticks, struct.pack(">H4fH", stat, magnitude, angle, frequency, rocof, status)
        )

    def reply(self, command: int) -> bytes:
        """The frame that a command asks for; nothing for any other command."""
        now = round(time.time() * self.time_base)
        if command == Command.SEND_HEADER:
            text = f"gr-gridfreq {__version__}: for study and monitoring, not a certified PMU"
            return self._frame(Kind.HEADER, now, text.encode())
        if command in (Command.SEND_CONFIG_1, Command.SEND_CONFIG_2):
            return self._frame(Kind(command - 2), now, self._config())
        return b""

    def _config(self) -> bytes:
        flags = [name.lower() for name, flag in Status.__members__.items() if flag]
        names = [self.phasor_name, *flags, *[""] * (16 - len(flags))]
        rate = round(self.report_rate) if self.report_rate >= 1 else -round(1 / self.report_rate)
        return b"".join(
            [
                struct.pack(">IH", self.time_base, 1),
                _name(self.station),
                struct.pack(">5H", self.id_code, _FLOATING_POLAR, 1, 0, 1),
                *map(_name, names),
                struct.pack(">I4Hh", 100_000, 0, 2 ** len(flags) - 1, self.nominal == 50, 0, rate),
            ]
        )

    def _frame(self, kind: Kind, ticks: int, body: bytes) -> bytes:
        second, fraction = divmod(ticks, self.time_base)
        size, fraction = _PREFIX.size + len(body) + 2, self._clock_bits[0] << 24 | fraction
        frame = (
            _PREFIX.pack(SYNC, kind << 4 | _VERSION, size, self.id_code, second % 2**32, fraction)
            + body
        )
        return frame + _checksum(frame)


def take_commands(received: bytearray, id_code: int) -> list[int]:
    """Remove the whole frames and the garbage from a buffer, and return the commands for us."""
    commands = []
    start, waiting = received.find(SYNC), None
    while 0 <= start <= len(received) - 4:
        size = int.from_bytes(received[start + 2 : start + 4], "big")
        frame = received[start : start + size]
        if (
            received[start + 1] >> 4 == Kind.COMMAND
            and SHORTEST_COMMAND <= size <= _LONGEST_COMMAND
        ):
            if len(frame) < size:
                # It may be garbage that only looks like a start, so look on behind it.
                waiting = start if waiting is None else waiting
            elif frame[-2:] == _checksum(frame[:-2]):
                if int.from_bytes(frame[4:6], "big") == id_code:
                    commands.append(int.from_bytes(frame[14:16], "big"))
                start, waiting = start + size - 1, None
        start = received.find(SYNC, start + 1)
    del received[: waiting if waiting is not None else start if start >= 0 else len(received)]
    return commands
