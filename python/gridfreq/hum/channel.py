"""Which of a recording's channels hums most clearly."""

from collections.abc import Iterable

import numpy as np

from ..reports import GRIDS, Array
from .stream import LONGEST_DELAY, TOLERANCE, HumStream

_SECONDS = 55  # within one window


def clearness(blocks: Iterable[Array], sample_rate: float, nominal: float | None) -> float:
    """Of one channel's beginning: its harmonics' carrier to noise, summed over the good reports."""
    rate = round(sample_rate)
    nominals = [int(grid) for grid in ([nominal] if nominal else GRIDS)]
    stream, left = HumStream(rate, nominals, LONGEST_DELAY, TOLERANCE), _SECONDS * rate
    for samples in blocks:
        list(stream.add(samples[:left]))
        if (left := left - len(samples)) <= 0:
            break
    stream.reports(np.arange(stream.finish()))
    return float(stream.ratios.sum())
