"""Standard input or a named pipe: raw samples, or a WAV stream as arecord and sox write it."""

import os
import struct
from collections.abc import Iterator

from ...reports import Array
from ..pcm import PCM_FORMATS, decode_pcm
from .stream import Stream

_WAV_FORMATS = {
    (1, 8): "uint8",
    (1, 16): "int16",
    (1, 24): "int24",
    (1, 32): "int32",
    (3, 32): "float32",
    (3, 64): "float64",
}
_LONGEST_HEADER = 1 << 20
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
            format, stated_rate, channels = self._read_wav_header()
            sample_rate = sample_rate or stated_rate
        elif format is None or sample_rate is None:
            raise self.error("is not a WAV stream; for raw samples give --raw and --sample-rate")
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

    def _read_wav_header(self) -> tuple[str, int, int]:
        found, seen = None, 0
        while len(heading := self._exactly(8)) == 8:
            kind, size = struct.unpack("<4sI", heading)
            if kind == b"data" and found is not None:
                self._left = size if 0 < size < _UNKNOWN_SIZE else None
                return found
            seen += size + 8
            self.require_within("the WAV header's size in bytes", seen, 0, _LONGEST_HEADER)
            body = self._exactly(size + size % 2)
            if kind == b"fmt " and len(body) >= 16:
                code, channels, rate, _, _, bits = struct.unpack_from("<HHIIHH", body)
                code = body[24] if code == 0xFFFE and len(body) > 24 else code
                if (code, bits) not in _WAV_FORMATS:
                    raise self.error(
                        "a WAV stream must be PCM or floating point; save it to a file first"
                    )
                found = _WAV_FORMATS[code, bits], rate, channels
        raise self.error("ends inside its WAV header")
