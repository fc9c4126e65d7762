"""Headerless samples from a file."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from .chunks import Chunk
from .pcm import PCM_FORMATS, decode_pcm
from .recording import CHUNK_VALUES, Recording, pick


class RawFile(Recording):
    def __init__(self, path: Path, format: str, sample_rate: float, channels: int) -> None:
        super().__init__(str(path))
        self.describe_pcm(f"raw {format}", sample_rate, channels, PCM_FORMATS[format].clip_level)
        self._path, self._format = path, format
        self._frame = PCM_FORMATS[format].size * channels
        self.length, spare = divmod(path.stat().st_size, self._frame)
        if spare:
            self.warn(f"truncated: {spare} byte(s) follow the last whole sample")

    def chunks(self, columns: Sequence[int]) -> Iterator[Chunk]:
        size = max(CHUNK_VALUES // len(self.channels), 1) * self._frame
        with self._path.open("rb") as file:
            while len(data := file.read(size)) >= self._frame:
                whole = data[: len(data) - len(data) % self._frame]
                yield Chunk(pick(decode_pcm(whole, self._format, len(self.channels)), columns))
