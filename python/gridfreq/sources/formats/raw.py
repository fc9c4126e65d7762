"""Samples from a file that has no header, or a wrong one."""

import os
import re
from collections.abc import Iterator, Sequence

from ..chunks import Chunk
from ..recording import CHUNK_VALUES, Recording, pick
from .file import File
from .pcm import PCM_FORMATS, decode_pcm
from .wav_header import read_wav_header

_LEAST_SURPLUS = 4096  # bytes; less after the samples may be a tag


class RawFile(Recording):
    def __init__(
        self, file: File, format: str, sample_rate: float, channels: int, offset: int = 0
    ) -> None:
        super().__init__(file.name)
        path = file.path
        self.describe_pcm(f"raw {format}", sample_rate, channels, PCM_FORMATS[format].clip_level)
        self._path, self._format, self._offset = path, format, offset
        self._frame = PCM_FORMATS[format].size * channels
        self.length, spare = divmod(path.stat().st_size - offset, self._frame)
        if spare:
            self.warn(f"truncated: {spare} byte(s) follow the last whole sample")

    def chunks(self, columns: Sequence[int]) -> Iterator[Chunk]:
        size = max(CHUNK_VALUES // len(self.channels), 1) * self._frame
        with self._path.open("rb") as file:
            file.seek(self._offset)
            while len(data := file.read(size)) >= self._frame:
                whole = data[: len(data) - len(data) % self._frame]
                yield Chunk(pick(decode_pcm(whole, self._format, len(self.channels)), columns))


def open_unfinished_wav(sound: File) -> RawFile | None:
    """A recorder that died left too small a length in the header, which libsndfile believes."""
    with sound.path.open("rb") as file:
        if file.read(12)[:4] != b"RIFF":
            return None
        try:
            header = read_wav_header(file.read)
        except ValueError:
            return None
        offset = file.tell()
        file.seek(header.size + header.size % 2, os.SEEK_CUR)
        surplus = file.read(_LEAST_SURPLUS)
    is_chunk = re.match(rb"[\w ]{4}...\0|ID3", surplus, re.S) is not None
    if len(surplus) < _LEAST_SURPLUS or (header.size and (is_chunk or not any(surplus))):
        return None
    rate = sound.sample_rate or header.sample_rate
    recording = RawFile(sound, header.format, rate, header.channels, offset)
    recording.warn("holds more samples than its header states; using all of them")
    return recording
