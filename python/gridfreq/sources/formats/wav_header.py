"""The start of a WAV file, for those that libsndfile cannot read to their end."""

import struct
from collections.abc import Callable
from typing import NamedTuple

_FORMATS = {
    (1, 8): "uint8",
    (1, 16): "int16",
    (1, 24): "int24",
    (1, 32): "int32",
    (3, 32): "float32",
    (3, 64): "float64",
}
_LONGEST_HEADER = 1 << 20


class WavHeader(NamedTuple):
    format: str
    sample_rate: int
    channels: int
    size: int  #: of the samples in bytes, as stated


def read_wav_header(read: Callable[[int], bytes]) -> WavHeader:
    """Reads from after the first twelve bytes up to the samples."""
    found, seen = None, 0
    while len(heading := read(8)) == 8:
        kind, size = struct.unpack("<4sI", heading)
        if kind == b"data" and found is not None:
            return WavHeader(*found, size)
        seen += size + 8
        if seen > _LONGEST_HEADER:
            raise ValueError(f"its WAV header is over the limit of {_LONGEST_HEADER} bytes")
        body = read(size + size % 2)
        if kind == b"fmt " and len(body) >= 16:
            code, channels, rate, _, _, bits = struct.unpack_from("<HHIIHH", body)
            code = body[24] if code == 0xFFFE and len(body) > 24 else code
            if (code, bits) not in _FORMATS:
                raise ValueError("a WAV stream must be PCM or floating point; save it to a file")
            found = _FORMATS[code, bits], rate, channels
    raise ValueError("ends inside its WAV header")
