"""Capture through ALSA.

GNU Radio's audio source does not tell its caller of an overrun or of the rate that it got, and
mixes the channels of a stereo card; each of those would make a good report wrong.
"""

import ctypes
import errno
import os
from collections.abc import Iterator
from functools import cache
from typing import Any

from ...reports import Array
from ..formats.pcm import PCM_FORMATS, decode_pcm
from .stream import Stream

_CAPTURE, _READ_INTERLEAVED = 1, 3
_ALSA_FORMATS = {
    "int32": 10,
    "int24": 32,
    "int24in32": 6,
    "int16": 2,
    "float32": 14,
}  # the best first
_PERIOD_MICROSECONDS = 2500
_BUFFER_MICROSECONDS, _LEAST_BUFFER_MICROSECONDS = 2_000_000, 500_000


@cache
def _alsa() -> Any:
    library: Any = ctypes.CDLL("libasound.so.2")
    library.snd_pcm_readi.restype = ctypes.c_long
    # ALSA would print several lines of its own for each error that it also returns.
    library.quiet = ctypes.CFUNCTYPE(None)(lambda: None)
    library.snd_lib_error_set_handler(library.quiet)
    return library


class SoundCard(Stream):
    """An ALSA device by name, such as ``hw:1,0``, ``default`` or ``pulse``."""

    stall_limit = 5

    def __init__(self, device: str, sample_rate: float = 48000, channels: int = 1) -> None:
        super().__init__(f"audio:{device}")
        self.describe_pcm("sound card", sample_rate, channels, 0)
        self._device, self._pcm = device, ctypes.c_void_p()
        rate, channels = self._open(round(sample_rate), channels)
        self.describe_pcm(
            f"sound card, {self._format}", rate, channels, PCM_FORMATS[self._format].clip_level
        )
        if rate != sample_rate:
            self.warn(f"gives {rate} samples/s, not the {sample_rate:g} asked for; using {rate}")

    def _open(self, sample_rate: int, channels: int) -> tuple[int, int]:
        opened = _alsa().snd_pcm_open(
            ctypes.byref(self._pcm), os.fsencode(self._device), _CAPTURE, 1
        )
        self._check(opened, "cannot be opened (arecord -L lists the devices)")
        try:
            _alsa().snd_pcm_nonblock(self._pcm, 0)  # a busy card was to fail, not to wait
            self._format, rate, channels, self._period = self._configure(sample_rate, channels)
        except Exception:
            self._release()
            raise
        return rate, channels

    def reopen(self) -> None:
        before = round(self.sample_rate), len(self.channels)
        if self._open(*before) != before:
            self._release()
            raise ValueError(f"{self.name}: came back with another rate or other channels")

    def buffers(self) -> Iterator[tuple[Array, bool]]:
        frame = PCM_FORMATS[self._format].size * len(self.channels)
        buffer, after_loss = ctypes.create_string_buffer(self._period * frame), False
        try:
            while True:
                count = _alsa().snd_pcm_readi(self._pcm, buffer, ctypes.c_ulong(self._period))
                if count > 0:
                    yield (
                        decode_pcm(buffer.raw[: count * frame], self._format, len(self.channels)),
                        after_loss,
                    )
                    after_loss = False
                elif count < 0:
                    self._check(_alsa().snd_pcm_recover(self._pcm, count, 1), "is gone")
                    if count != -errno.EINTR:
                        after_loss = True
                        self.warn("lost samples in an overrun; reports there say gap")
        finally:
            self._release()

    def close(self) -> None:
        super().close()
        if self._reader is None:
            self._release()

    def _release(self) -> None:
        if self._pcm:
            _alsa().snd_pcm_close(self._pcm)
            self._pcm = ctypes.c_void_p()

    def _check(self, result: int, problem: str) -> None:
        if result < 0:
            raise self.error(f"{problem}: {os.strerror(-result)}")

    def _configure(self, sample_rate: int, channels: int) -> tuple[str, int, int, int]:
        alsa, wishes = _alsa(), ctypes.c_void_p()
        self._check(alsa.snd_pcm_hw_params_malloc(ctypes.byref(wishes)), "cannot be set up")

        def ask(setting: str, *values: Any) -> int:
            return getattr(alsa, f"snd_pcm_hw_params_{setting}")(self._pcm, wishes, *values)

        def nearest(setting: str, value: int) -> int:
            given = ctypes.c_uint(value)
            self._check(
                ask(f"set_{setting}_near", ctypes.byref(given), None), f"refuses its {setting}"
            )
            return given.value

        try:
            self._check(ask("any"), "cannot be set up")
            ask("set_rate_resample", 0)  # ALSA's own resampler distorts, and hides the card's clock
            self._check(ask("set_access", _READ_INTERLEAVED), "cannot be read; try its plughw name")
            format = next(
                (name for name, code in _ALSA_FORMATS.items() if ask("set_format", code) >= 0), None
            )
            if format is None:
                raise self.error("has no usable sample format; try its plughw name")
            channels, rate = nearest("channels", channels), nearest("rate", sample_rate)
            # A card with few periods would be left with a short buffer by a short period.
            ask(
                "set_buffer_time_min", ctypes.byref(ctypes.c_uint(_LEAST_BUFFER_MICROSECONDS)), None
            )
            period = nearest("period_time", _PERIOD_MICROSECONDS)
            nearest("buffer_time", _BUFFER_MICROSECONDS)
            self._check(alsa.snd_pcm_hw_params(self._pcm, wishes), "refuses its settings")
        finally:
            alsa.snd_pcm_hw_params_free(wishes)
        return format, rate, channels, max(1, round(period * rate / 1e6))
