"""The status and uncertainty of reports that come without their status port."""

import math
from typing import Any

import numpy as np

from ..reports import Array
from .tags import Tag


class Verdicts:
    """Has the block that reports tag each item, and reads those tags. Make it in `begin`."""

    def __init__(self, upstream: Any) -> None:
        upstream.ask_for_verdicts()
        self._upstream = upstream
        self._last = 0, math.nan
        self._ages = np.full(8, np.inf)  # items since each flag was last raised

    def read(self, tags: list[Tag], count: int) -> tuple[Array, Array]:
        """For each item. A flag lasts as long as the smoothers on the way remember its report."""
        status, uncertainty = np.empty(count, np.uint8), np.empty(count)
        done = 0
        for item, key, value in tags:
            if key == "verdict":
                status[done:item], uncertainty[done:item] = self._last
                if item < done:  # a stock decimator has put several on one item
                    value = value[0] | self._last[0], np.fmax(value[1], self._last[1])
                status[item], uncertainty[item] = self._last = value
                done = item + 1
        status[done:], uncertainty[done:] = self._last
        if count and (memory := self._upstream.memory()) > 1:
            items = np.arange(count)[:, None]
            is_raised = np.unpackbits(status[:, None], axis=1).astype(bool)
            ages = items - np.maximum.accumulate(np.where(is_raised, items, -1 - self._ages))
            status, self._ages = np.packbits(ages < memory, axis=1)[:, 0], ages[-1]
        return status, uncertainty
