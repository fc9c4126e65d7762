"""Means of neighbouring samples, for a rate above what the blocks take."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..chunks import Chunk


def averaged(chunks: Iterable[Chunk], factor: int, clip_level: float) -> Iterator[Chunk]:
    """At 10 million samples a second, the half sample by which the means are late is nothing."""
    left, tags = None, None
    for chunk in chunks:
        is_clipped = np.zeros(len(chunk.samples)) if chunk.clipped is None else chunk.clipped
        rails = np.maximum(
            is_clipped, (np.abs(chunk.samples) >= (clip_level or np.inf)).any(axis=1)
        )
        rows = np.c_[chunk.samples, rails]
        rows = rows if left is None or chunk.time else np.r_[left, rows]
        tags = chunk if chunk.time or tags is None else tags
        whole = len(rows) // factor * factor
        means, left = rows[:whole].reshape(-1, factor, rows.shape[1]).mean(axis=1), rows[whole:]
        if whole:
            yield tags._replace(
                samples=means[:, :-1],
                rate=tags.rate and tags.rate / factor,
                clipped=means[:, -1] > 0,
            )
            tags = None
