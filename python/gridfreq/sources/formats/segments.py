"""Binary samples in pieces that each have a time and a rate, as GNU Radio and SigMF store them."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...reports import ZERO, Array, Instant
from ..chunks import Chunk
from ..recording import CHUNK_VALUES, Recording, pick
from .file import File
from .pcm import SIXTEEN_BIT_CLIP, as_shares


class Piece(NamedTuple):
    offset: int  #: bytes
    size: int  #: bytes, which the file may not hold
    rate: float
    time: Instant | None  #: None if it follows on
    centre: float = 0  #: Hz that complex samples are tuned to


class SegmentedFile(Recording):
    """Complex samples are shifted back to the frequencies that they stand for, and made real."""

    def __init__(
        self,
        file: File,
        kind: str,
        data: Path,
        pieces: Sequence[Piece],
        value: np.dtype,  # type: ignore[type-arg]
        is_complex: bool,
        channels: int,
    ) -> None:
        super().__init__(file.name)
        rate = file.sample_rate or pieces[0].rate
        if not rate > 1:  # GNU Radio's default
            raise self.error("states no sample rate; give --sample-rate")
        top = {1: 127 / 128, 2: SIXTEEN_BIT_CLIP, 4: SIXTEEN_BIT_CLIP}.get(value.itemsize, 0)
        self.describe_pcm(kind, rate, channels, top * (value.kind != "f" and not is_complex))
        self._data, self._value, self._is_complex = data, value, is_complex
        self._frame = value.itemsize * channels * (1 + is_complex)
        size = data.stat().st_size
        if pieces[-1].offset + pieces[-1].size > size:
            self.warn("truncated; using what is there")
        self._pieces = [
            piece._replace(
                size=min(piece.size, size - piece.offset),
                rate=file.sample_rate or piece.rate,
                time=None if file.sample_rate and index else piece.time,
            )
            for index, piece in enumerate(pieces)
            if min(piece.size, size - piece.offset) >= self._frame
        ]
        self.length = sum(piece.size // self._frame for piece in self._pieces)
        if self.length == 0:
            raise self.error("holds no samples")
        for piece in self._pieces:
            self.require_within("a later sample rate", piece.rate, 0.995 * rate, 1.005 * rate)
            if not abs(piece.centre) < rate / 2:
                raise self.error(
                    f"is tuned to {piece.centre:.10g} Hz; give its samples to the Tracker "
                    "block, which takes IQ"
                )
        first = self._pieces[0].time
        self.start = first if first and first.is_utc else None

    def chunks(self, columns: Sequence[int]) -> Iterator[Chunk]:
        step = max(CHUNK_VALUES // len(self.channels), 1) * self._frame
        first = self._pieces[0].time or ZERO
        expected, done = first, 0
        with self._data.open("rb") as file:
            for piece in self._pieces:
                jumps = piece.time and abs(piece.time.since(expected)) * piece.rate > 0.5
                expected = piece.time if piece.time and jumps else expected
                time = (self.start or ZERO).plus(expected.since(first)) if jumps else None
                file.seek(piece.offset)
                size = piece.size - piece.size % self._frame
                for at in range(0, size, step):
                    samples = self._decoded(file.read(min(step, size - at)), piece, done)
                    yield Chunk(pick(samples, columns), None if at else time)
                    done += len(samples)
                expected = expected.plus(size // self._frame / piece.rate)

    def _decoded(self, data: bytes, piece: Piece, done: int) -> Array:
        values = as_shares(np.frombuffer(data, self._value)).reshape(len(data) // self._frame, -1)
        if not self._is_complex:
            return values
        turn = 2 * np.pi * piece.centre / piece.rate * (done + np.arange(len(values)))[:, None]
        with np.errstate(invalid="ignore"):
            return values[:, ::2] * np.cos(turn) - values[:, 1::2] * np.sin(turn)
