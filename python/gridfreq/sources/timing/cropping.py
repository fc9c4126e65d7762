"""Chunks by their time from the first sample."""

import math
from collections.abc import Iterable, Iterator

from ...reports import ZERO, Instant
from ..chunks import Chunk


def timed(chunks: Iterable[Chunk], rate: float) -> Iterator[tuple[Chunk, Instant, float]]:
    """Each chunk with the time of its first sample, and its rate."""
    stamp, count = ZERO, 0
    for chunk in chunks:
        if chunk.time or chunk.rate:
            stamp, count, rate = chunk.time or stamp.plus(count / rate), 0, chunk.rate or rate
        yield chunk, stamp.plus(count / rate), rate
        count += len(chunk.samples)


def cropped(chunks: Iterator[Chunk], rate: float, start: float, stop: float) -> Iterator[Chunk]:
    """From `start` to `stop` seconds after the first sample. The first chunk states its time."""
    if (start, stop) == (0, math.inf):
        yield from chunks
        return
    origin, has_begun, doubt = None, False, 0.0
    for chunk, time, own_rate in timed(chunks, rate):
        count, doubt = len(chunk.samples), chunk.rate_uncertainty or doubt
        if count == 0:
            yield chunk
            continue
        origin = origin or time
        first, last = ((edge - time.since(origin)) * own_rate for edge in (start, stop))
        rows = slice(
            max(math.ceil(first - 1e-6), 0), math.floor(min(max(last + 1e-6, -1), count)) + 1
        )
        if len(samples := chunk.samples[rows]):
            chunk = chunk._replace(
                samples=samples, clipped=None if chunk.clipped is None else chunk.clipped[rows]
            )
            if not has_begun:
                chunk = chunk._replace(
                    time=time.plus(rows.start / own_rate), rate=own_rate, rate_uncertainty=doubt
                )
            has_begun = True
            yield chunk
        if last < count:
            return
