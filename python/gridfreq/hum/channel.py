"""Which of a recording's channels hums most clearly."""

from collections.abc import Iterable

import numpy as np

from ..sources.chunks import Chunk
from .stream import HumStream

_SECONDS = 55  # within one window


def clearness(chunks: Iterable[Chunk], sample_rate: float, nominal: float | None) -> float:
    """Of one channel's beginning: its harmonics' carrier to noise, summed over the good reports."""
    rate = round(sample_rate)
    stream, left = (
        HumStream(rate, [int(nominal)] if nominal else [50, 60], 60, 0.05),
        _SECONDS * rate,
    )
    for chunk in chunks:
        list(stream.add(chunk.samples[:left, 0]))
        if (left := left - len(chunk.samples)) <= 0:
            break
    stream.reports(np.arange(stream.finish()))
    return float(stream.ratios.sum())
