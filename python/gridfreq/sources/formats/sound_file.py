"""WAV, FLAC, RF64 and whatever else libsndfile reads."""

import os
import re
from collections.abc import Iterator, Sequence

import numpy as np
import soundfile

from ...reports import GRIDS, Array
from ..chunks import Chunk
from ..clips import on_rail
from ..recording import CHUNK_VALUES, Recording, pick
from .file import File
from .pcm import SIXTEEN_BIT_CLIP, as_shares

# One step under full scale, by sample format. Floating-point files have no full scale.
_CLIP_LEVELS = {"PCM_U8": 127 / 128, "PCM_S8": 127 / 128, "ULAW": 0.98, "ALAW": 0.98}
_SALVAGE_FRAMES = 256


class _Forward(soundfile.SoundFile):
    """soundfile seeks after each read, which upsets the MP3 decoder; GSM and G.721 cannot seek."""

    def seekable(self) -> bool:
        return False


class SoundFile(Recording):
    """Samples as shares of full scale."""

    def __init__(self, file: File) -> None:
        super().__init__(file.name)
        self._path = os.fsencode(file.path)
        try:
            info = soundfile.info(self._path)
        except RuntimeError as error:
            cause = str(error).rpartition(": ")[2].rstrip(".")
            raise self.error(f"not a readable sound file ({cause})") from None
        usual = SIXTEEN_BIT_CLIP if info.subtype.startswith("PCM") else 0
        self.describe_pcm(
            f"{info.format}, {info.subtype}",
            file.sample_rate or info.samplerate,
            info.channels,
            _CLIP_LEVELS.get(info.subtype, usual),
        )
        # NumPy scales 16-bit samples several times faster than libsndfile does.
        self._read_as = "int16" if info.subtype == "PCM_16" else "float32"
        # A FLAC stream that was never finished states the largest possible length.
        self.length = info.frames if info.frames < 2**62 else None
        if self.length == 0:
            raise self.error("holds no samples")
        # libsndfile calls any GSM file with an odd number of blocks truncated.
        signs = r"(data|SSND) *: *\d+ \(should be \d+\)|not match" + "|truncated" * (
            "GSM" not in self.kind
        )
        if re.search(signs, info.extra_info):
            self._warn_truncated(self.length or 0)

    def chunks(self, columns: Sequence[int]) -> Iterator[Chunk]:
        done = 0
        # A read that fails gives nothing, so the damaged stretch is read again in small pieces.
        for frames in (max(CHUNK_VALUES // len(self.channels), 1), _SALVAGE_FRAMES):
            try:
                with _Forward(self._path) as file:
                    if done:
                        file.seek(done)
                    while len(samples := file.read(frames, self._read_as, always_2d=True)):
                        done += len(samples)
                        shares = as_shares(pick(samples, columns))
                        yield Chunk(shares, clipped=self._cut_at_full_scale(shares))
                break
            except RuntimeError:
                continue
        # An MP3 file's length is an estimate.
        if self.length is not None and done < self.length * (0.98 if "MP" in self.kind else 1):
            self._warn_truncated(done)

    def _cut_at_full_scale(self, shares: Array) -> Array | None:
        """Floating point may pass full scale, but what came through a converter is flat there."""
        if self.clip_level or not (np.abs(shares) == 1).any():
            return None
        per_cycle = self.sample_rate / GRIDS[0]
        return np.any([on_rail(column, -1, 1, 2.0**-23, per_cycle) for column in shares.T], axis=0)

    def _warn_truncated(self, frames: int) -> None:
        self.warn(f"truncated; using the {frames / self.sample_rate:.1f} s that can be read")
