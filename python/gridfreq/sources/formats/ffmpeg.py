"""Phone recordings, videos and whatever else has sound that ffmpeg decodes."""

import json
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from typing import Any

from ..chunks import Chunk
from ..recording import CHUNK_VALUES, Recording, pick
from .file import File
from .pcm import decode_pcm

_PLAYLISTS = {"hls", "dash", "concat", "imf", "sdp", "lavfi"}  # these name other files or hosts
_SURE_SCORE = 51  # raw samples pass for one format or another, with less


def _input_arguments(file: File) -> list[str]:
    """With its protocol spelt out, no name is an option or a URL."""
    return ["-v", "error", "-protocol_whitelist", "file", "-i", f"file:{file.path.resolve()}"]


def _probe(file: File) -> dict[str, Any]:
    entries = "format=format_name,probe_score:stream=codec_name,sample_rate,channels,duration"
    command = ["ffprobe", *_input_arguments(file), "-select_streams", "a:0", "-of", "json"]
    result = subprocess.run(
        [*command, "-show_entries", entries],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=60,
    )
    return json.loads(result.stdout or "{}") if result.returncode == 0 else {}


def is_decodable(file: File) -> bool:
    found = _probe(file) if shutil.which("ffprobe") else {}
    return bool(found.get("streams")) and found["format"]["probe_score"] >= _SURE_SCORE


class DecodedFile(Recording):
    def __init__(self, file: File) -> None:
        super().__init__(file.name)
        if not (shutil.which("ffprobe") and shutil.which("ffmpeg")):
            raise self.error("reading this format needs ffmpeg: apt install ffmpeg")
        found = _probe(file)
        if not found or {*found["format"]["format_name"].split(",")} & _PLAYLISTS:
            raise self.error(
                "is a playlist" if found else "ffmpeg cannot read it; it may be damaged"
            )
        if not found.get("streams"):
            raise self.error("holds no sound")
        stream = found["streams"][0]
        self._file, self._rate = file, int(stream["sample_rate"])
        kind = f"{stream.get('codec_name')}, through ffmpeg"
        self.describe_pcm(kind, file.sample_rate or self._rate, int(stream["channels"]), 0)
        self.length = round(float(stream.get("duration", 0)) * self._rate) or None

    def chunks(self, columns: Sequence[int]) -> Iterator[Chunk]:
        count = len(self.channels)
        output = ["-map", "0:a:0", "-ac", str(count), "-ar", str(self._rate), "-f", "f32le", "-"]
        with (
            tempfile.TemporaryFile() as messages,
            subprocess.Popen(
                ["ffmpeg", "-nostdin", *_input_arguments(self._file), *output],
                stdout=subprocess.PIPE,
                stderr=messages,
                start_new_session=True,  # Ctrl-C is ours to handle
            ) as decoder,
        ):
            assert decoder.stdout is not None
            try:
                while data := decoder.stdout.read(4 * count * max(CHUNK_VALUES // 4 // count, 1)):
                    whole = data[: len(data) - len(data) % (4 * count)]
                    yield Chunk(pick(decode_pcm(whole, "float32", count), columns))
                if decoder.wait() or messages.tell():
                    self.warn("is damaged or truncated; using what ffmpeg can decode")
            finally:
                decoder.kill()
