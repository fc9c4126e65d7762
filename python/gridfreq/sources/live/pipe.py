"""Standard input or a named pipe: raw samples, or a WAV stream as arecord and sox write it."""

import os
from collections.abc import Iterator

from ...reports import Array
from ..formats.pcm import PCM_FORMATS, decode_pcm
from ..formats.wav_header import read_wav_header
from .stream import Stream

_UNKNOWN_SIZE = 0x7FFF0000  # and above: what a writer puts when it cannot seek back


class Pipe(Stream):
    def __init__(
        self,
        name: str,
        descriptor: int,
        format: str | None,
        sample_rate: float | None,
        channels: int,
    ) -> None:
        super().__init__(name)
        self._descriptor = descriptor
        self._left: int | None = None
        self._held = self._exactly(12)
        if not self._held:
            raise self.error("holds no samples")
        if self._held[:4] in (b"RIFF", b"RF64") and self._held[8:] == b"WAVE":
            self._held = b""
            try:
                format, stated_rate, channels, size = read_wav_header(self._exactly)
            except ValueError as error:
                raise self.error(str(error)) from None
            self._left = size if 0 < size < _UNKNOWN_SIZE else None
            sample_rate = sample_rate or stated_rate
        elif format is None or sample_rate is None:
            raise self.error(
                "is not a WAV stream; for raw samples give --raw and --sample-rate, and save "
                "anything else to a file"
            )
        self._format = format
        self.describe_pcm(
            f"stream of {format}", sample_rate, channels, PCM_FORMATS[format].clip_level
        )

    def buffers(self) -> Iterator[tuple[Array, bool]]:
        frame = PCM_FORMATS[self._format].size * len(self.channels)
        held, left = self._held, self._left
        while left != 0 and (data := os.read(self._descriptor, min(1 << 16, left or 1 << 16))):
            left = None if left is None else left - len(data)
            held += data
            if whole := len(held) - len(held) % frame:
                yield decode_pcm(held[:whole], self._format, len(self.channels)), False
                held = held[whole:]
        if held or left:
            self.warn("truncated; using what arrived")

    def _exactly(self, size: int) -> bytes:
        data = b""
        while len(data) < size and (more := os.read(self._descriptor, size - len(data))):
            data += more
        return data
