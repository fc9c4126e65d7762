"""Interleaved little-endian samples as shares of full scale."""

from typing import NamedTuple

import numpy as np

from ...reports import Array


class PcmFormat(NamedTuple):
    size: int  #: bytes a sample
    clip_level: float  #: one step under full scale; floating point has none


SIXTEEN_BIT_CLIP = 32767 / 32768  # also for wider formats, whose converters stop short of the top
PCM_FORMATS = {
    "uint8": PcmFormat(1, 127 / 128),
    "int16": PcmFormat(2, SIXTEEN_BIT_CLIP),
    "int24": PcmFormat(3, SIXTEEN_BIT_CLIP),
    "int24in32": PcmFormat(4, SIXTEEN_BIT_CLIP),  # ALSA's S24_LE, in the three low bytes
    "int32": PcmFormat(4, SIXTEEN_BIT_CLIP),
    "float32": PcmFormat(4, 0),
    "float64": PcmFormat(8, 0),
}


def decode_pcm(data: bytes, format: str, channels: int) -> Array:
    if format == "int24in32":
        data, format = (np.frombuffer(data, "<i4") << 8).tobytes(), "int32"
    if format == "int24":
        padded = np.zeros((len(data) // 3, 4), np.uint8)
        padded[:, 1:] = np.frombuffer(data, np.uint8).reshape(-1, 3)
        data, format = padded.tobytes(), "int32"
    return as_shares(np.frombuffer(data, np.dtype(format).newbyteorder("<")).reshape(-1, channels))


def as_shares(samples: Array) -> Array:
    if samples.dtype.kind == "f":
        return samples
    shares = samples.astype(np.float32)
    shares *= 2.0 ** (1 - 8 * samples.itemsize)
    return shares - np.float32(1) if samples.dtype.kind == "u" else shares
