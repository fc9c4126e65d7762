"""IEEE C37.118.2 frames: polar phasors, frequency, ROCOF and a word of status bits."""

import binascii
import cmath
import math
import struct
import time
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from ... import __version__
from ...checks import require_choice, require_count, require_range
from ...reports import Status

SYNC = 0xAA
_VERSION = 1  # the 2011 standard keeps it for the frames that 2005 defined
_PREFIX = struct.Struct(">BBHHII")
SHORTEST_COMMAND = _PREFIX.size + 4
_LONGEST_COMMAND = 1024
_FLOATING_POLAR = 0x000F
_TRIGGER, _MODIFIED = 1 << 11, 1 << 9
_FLAGS = [name.lower() for name, flag in Status.__members__.items() if flag]
_SYNCHRONISED = 26e-6  # seconds; at 60 Hz this alone is 1 % TVE


class Kind(IntEnum):
    DATA = 0
    HEADER = 1
    CONFIG_1 = 2
    CONFIG_2 = 3
    COMMAND = 4
    CONFIG_3 = 5


class Command(IntEnum):
    STOP = 1
    START = 2
    SEND_HEADER = 3
    SEND_CONFIG_1 = 4
    SEND_CONFIG_2 = 5
    SEND_CONFIG_3 = 6


class Phasor(NamedTuple):
    name: str
    is_current: bool = False
    component: int = 1  #: 0 to 2 for the sequences, 4 to 6 for phases A to C


def _checksum(data: bytes | bytearray) -> bytes:
    return binascii.crc_hqx(data, 0xFFFF).to_bytes(2, "big")


def _name(text: str) -> bytes:
    return "".join(c if " " <= c <= "~" else "?" for c in text[:16]).ljust(16).encode()


def _counted(text: str) -> bytes:
    data = text.encode(errors="replace")[:255].decode(errors="ignore").encode()
    return bytes([len(data)]) + data


@dataclass(frozen=True, kw_only=True)
class Frames:
    """What a stream says of itself. `time_error` bounds the stamps' error in s; None is unknown."""

    nominal: float
    report_rate: float
    id_code: int = 1
    station: str = "gridfreq"
    phasor_name: str = "V1"
    time_error: float | None = None
    is_current: bool = False  #: the first phasor
    phases: int = 3
    more_phasors: tuple[Phasor, ...] = ()
    sends_disturbed: bool = False
    service_class: str = "M"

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
        return min(decade + 10, 11), 1 << 13 | estimate | 3 << 4

    def data(
        self,
        ticks: int,
        frequency: float,
        rocof: float,
        magnitude: float,
        angle: float,
        status: int,
        more: Sequence[complex] = (),
    ) -> bytes:
        """`ticks` counts `time_base` a second since 1970."""
        stat = self._clock_bits[1]
        if status:  # trigger reasons from 8 up are the maker's own
            stat |= 7 + (status & -status).bit_length()
        if status == Status.DISTURBED and self.sends_disturbed:
            stat |= _TRIGGER | _MODIFIED
        elif status:  # 10 is absent data and 11 an error
            stat |= (0b10 if status & Status.GAP else 0b11) << 14
        values = (
            magnitude,
            angle,
            *(part for z in more for part in cmath.polar(z)),
            frequency,
            rocof,
        )
        return self._frame(
            Kind.DATA, ticks, struct.pack(f">H{len(values)}fH", stat, *values, status)
        )

    def reply(self, command: int) -> bytes:
        """The frame that a command asks for; nothing for any other command."""
        now = round(time.time() * self.time_base)
        if command == Command.SEND_HEADER:
            text = f"gr-gridfreq {__version__}: for study and monitoring, not a certified PMU"
            return self._frame(Kind.HEADER, now, text.encode())
        if command in (Command.SEND_CONFIG_1, Command.SEND_CONFIG_2):
            return self._frame(Kind(command - 2), now, self._config())
        if command == Command.SEND_CONFIG_3:
            return self._frame(Kind.CONFIG_3, now, self._config_3())
        return b""

    @property
    def _phasors(self) -> list[Phasor]:
        return [
            Phasor(self.phasor_name, self.is_current, 1 if self.phases == 3 else 4),
            *self.more_phasors,
        ]

    def _counts(self) -> bytes:
        return struct.pack(">4H", _FLOATING_POLAR, len(self._phasors), 0, 1)

    def _names(self) -> list[str]:
        return [*(phasor.name for phasor in self._phasors), *_FLAGS, *[""] * (16 - len(_FLAGS))]

    def _config_end(self) -> bytes:
        rate = round(self.report_rate) if self.report_rate >= 1 else -round(1 / self.report_rate)
        return struct.pack(">2Hh", self.nominal == 50, 0, rate)

    def _config(self) -> bytes:
        return b"".join(
            [
                struct.pack(">IH", self.time_base, 1),
                _name(self.station),
                struct.pack(">H", self.id_code),
                self._counts(),
                *map(_name, self._names()),
                *(struct.pack(">I", phasor.is_current << 24 | 100_000) for phasor in self._phasors),
                struct.pack(">2H", 0, 2 ** len(_FLAGS) - 1),
                self._config_end(),
            ]
        )

    def _config_3(self) -> bytes:
        """The place is unspecified, which is infinity. The window is centred on the time stamp."""
        cycles = (
            3.4
            if self.service_class == "P"
            else 13.4 * min(max(self.nominal / self.report_rate, 1), 6)
        )
        window = round(1e6 * cycles / self.nominal)
        return b"".join(
            [
                struct.pack(">HIH", 0, self.time_base, 1),
                _counted(self.station),
                struct.pack(">H", self.id_code),
                uuid.uuid5(uuid.NAMESPACE_OID, f"{self.station!a} {self.id_code}").bytes,
                self._counts(),
                *map(_counted, self._names()),
                *(
                    struct.pack(">H2B2f", 0, p.is_current << 3 | p.component, 0, 1, 0)
                    for p in self._phasors
                ),
                struct.pack(">2H3f", 0, 2 ** len(_FLAGS) - 1, *[math.inf] * 3),
                struct.pack(">c2i", self.service_class.encode(), window, window // 2),
                self._config_end(),
            ]
        )

    def _frame(self, kind: Kind, ticks: int, body: bytes) -> bytes:
        second, fraction = divmod(ticks, self.time_base)
        size, fraction = _PREFIX.size + len(body) + 2, self._clock_bits[0] << 24 | fraction
        frame = (
            _PREFIX.pack(
                SYNC,
                kind << 4 | _VERSION + (kind == Kind.CONFIG_3),
                size,
                self.id_code,
                second % 2**32,
                fraction,
            )
            + body
        )
        return frame + _checksum(frame)


def take_commands(
    received: bytearray, id_code: int, on_other: Callable[[int], object] = int
) -> list[int]:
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
                else:
                    on_other(int.from_bytes(frame[4:6], "big"))
                start, waiting = start + size - 1, None
        start = received.find(SYNC, start + 1)
    del received[: waiting if waiting is not None else start if start >= 0 else len(received)]
    return commands
