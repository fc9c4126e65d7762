"""A microcontroller on a serial port."""

import os
import select
import termios
import time
import tty

import numpy as np

from ...checks import InputError
from ..formats.pcm import PCM_FORMATS, decode_pcm
from .pipe import Pipe

_GATHER = 0.02  # seconds; a read for each line would cost more than the measurement
_FEWEST_JUDGED = 16  # samples


def _open(name: str, device: str, baud: int) -> int:
    speed = getattr(termios, f"B{baud}", None)
    if not speed:
        raise InputError(f"--baud must be a standard rate such as 115200 or 1000000, got {baud}")
    try:
        descriptor = os.open(device, os.O_RDONLY | os.O_NOCTTY | os.O_NONBLOCK)
    except OSError as error:
        raise InputError(f"{name}: cannot be opened: {error.strerror}") from None
    try:
        tty.setraw(descriptor, termios.TCSANOW)
        settings = termios.tcgetattr(descriptor)
        settings[tty.CFLAG] |= termios.CLOCAL | termios.CREAD
        settings[tty.ISPEED] = settings[tty.OSPEED] = speed
        termios.tcsetattr(descriptor, termios.TCSANOW, settings)
    except termios.error:
        os.close(descriptor)
        raise InputError(f"{name}: is not a serial port, or refuses {baud} baud") from None
    return descriptor


class SerialPort(Pipe):
    stall_limit = 5

    def __init__(
        self, device: str, baud: int, format: str | None, sample_rate: float | None, channels: int
    ) -> None:
        self._port, self._patience = (f"serial:{device}", device, baud), 2.0 * self.stall_limit
        self._descriptor = _open(*self._port)
        try:
            super().__init__(self._port[0], self._descriptor, format, sample_rate, channels)
        except BaseException:
            self._release()
            raise
        self._patience = np.inf

    def reopen(self) -> None:
        self._release()
        self._descriptor = _open(*self._port)

    def close(self) -> None:
        super().close()
        self._release()

    def _release(self) -> None:
        descriptor, self._descriptor = self._descriptor, -1
        if descriptor >= 0:
            os.close(descriptor)

    def _take(self, most: int) -> bytes:
        began = time.monotonic()
        try:
            if not select.select([self._descriptor], [], [], 0)[0]:
                while not select.select([self._descriptor], [], [], 0.05)[0]:
                    if self._closing.is_set() or time.monotonic() - began > self._patience:
                        raise self.error("sends nothing")
                time.sleep(_GATHER)
            if data := os.read(self._descriptor, most):
                return data
        except OSError:
            pass
        raise self.error("is gone")

    def _aligned(self, data: bytes) -> bytes:
        """A port may be opened, or lose a byte, within a sample. The smoothest reading is right."""
        size, count = PCM_FORMATS[self._format].size, len(self.channels)
        length = (len(data) // size - 1) // count * count * size
        if length < _FEWEST_JUDGED * size * count:
            return data
        with np.errstate(all="ignore"):
            readings = (decode_pcm(data[n : n + length], self._format, count) for n in range(size))
            roughness = [
                np.nan_to_num(np.abs(np.diff(x, 2, axis=0)).mean(), nan=np.inf) for x in readings
            ]
        best = int(np.argmin(roughness))
        return data[best:] if 0 < 4 * roughness[best] < roughness[0] else data
