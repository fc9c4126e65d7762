"""Standard input or a named pipe: a WAV stream, raw samples, or lines of text."""

import os
import time
from collections.abc import Iterator
from itertools import chain

from ...reports import Array
from ..formats.pcm import PCM_FORMATS, decode_pcm
from ..formats.text.encoding import is_text
from ..formats.wav_header import read_wav_header
from .stream import Stream
from .text_lines import TextLines

_UNKNOWN_SIZE = 0x7FFF0000  # and above: what a writer puts when it cannot seek back
_SNIFFED = 4096  # bytes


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
        self._read_at = time.time()
        self._text: TextLines | None = None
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
        elif format is None and self._take_as_text(sample_rate):
            return
        if format is None or sample_rate is None:
            raise self.error(
                "is neither a WAV stream nor text; for raw samples give --raw and --sample-rate, "
                "and save anything else to a file"
            )
        self._format = format
        self.describe_pcm(
            f"stream of {format}", sample_rate, channels, PCM_FORMATS[format].clip_level
        )

    def _take_as_text(self, sample_rate: float | None) -> bool:
        head = self._held + self._exactly(_SNIFFED)
        if not (is_text(head[len(head) // 2 :]) and b"\n" in head):
            return False
        self._text = TextLines(self, chain([head], self._pieces()), sample_rate)
        table, self.kind = self._text.table, "lines of text"
        self.channels, self.details = table.channels, table.details
        self.sample_rate, self.rate_uncertainty = table.sample_rate, table.rate_uncertainty
        self.start = table.start
        return True

    def buffers(self) -> Iterator[tuple[Array, bool]]:
        if self._text is not None:
            yield from ((block, False) for block in self._text.blocks(self._pieces()))
            return
        frame = PCM_FORMATS[self._format].size * len(self.channels)
        held, self._held = self._held, b""
        for data in self._pieces():
            held = self._aligned(held + data)
            if whole := len(held) - len(held) % frame:
                yield decode_pcm(held[:whole], self._format, len(self.channels)), False
                held = held[whole:]
        if held or self._left:
            self.warn("truncated; using what arrived")

    def arrival(self) -> float:
        return self._read_at  # the first lines of text wait until their layout is known

    def _aligned(self, data: bytes) -> bytes:
        return data

    def _take(self, most: int) -> bytes:
        return os.read(self._descriptor, most)

    def _pieces(self) -> Iterator[bytes]:
        while self._left != 0 and (data := self._take(min(1 << 16, self._left or 1 << 16))):
            self._left = None if self._left is None else self._left - len(data)
            self._read_at = time.time()
            yield data

    def _exactly(self, size: int) -> bytes:
        data = b""
        while len(data) < size and (more := self._take(size - len(data))):
            data += more
        return data
