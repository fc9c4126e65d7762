"""Releasing samples no faster than the clock."""

import time
from collections.abc import Iterable, Iterator

from ..chunks import Chunk

TICK = 0.004  # seconds; the stock throttle waits for a whole buffer, 10 s at 800 samples/s


def paced(chunks: Iterable[Chunk], sample_rate: float) -> Iterator[Chunk]:
    """Cut chunks into short pieces and give each when its last sample is due."""
    piece = max(1, round(TICK * sample_rate))
    began, given = time.monotonic(), 0
    for chunk in chunks:
        if len(chunk.samples) == 0:
            yield chunk
        start = 0
        while start < len(chunk.samples):
            wait = (given + piece) / sample_rate - (time.monotonic() - began)
            time.sleep(max(wait, 0))
            # After a delay, give all that is due at once.
            samples = chunk.samples[start : start + piece + int(max(-wait, 0) * sample_rate)]
            clipped = None if chunk.clipped is None else chunk.clipped[start : start + len(samples)]
            yield (Chunk(samples) if start else chunk)._replace(samples=samples, clipped=clipped)
            start += len(samples)
            given += len(samples)
