"""The status and uncertainty of reports that come without their status port."""

import math
from typing import Any

import numpy as np

from ..reports import Array, Status
from .tags import Tag

_AGREEMENTS = 5  # in a row; a ringing filter passes the right value on its way


class Verdicts:
    """Has the block that reports tag each item, and reads those tags. Make it in `begin`."""

    def __init__(self, upstream: Any) -> None:
        upstream.ask_for_verdicts()
        self._upstream, self._channel = upstream, upstream.channel()
        self._last = 0, math.nan, math.nan
        self._agreed = 0
        self._ages = np.full(8, np.inf)  # items since each flag was last raised

    def read(self, tags: list[Tag], count: int) -> tuple[Array, Array]:
        """For each item. A flag lasts as long as the smoothers on the way remember its report."""
        verdicts, done = np.empty((count, 3)), 0
        for item, key, value in tags:
            if key == "verdict":
                value = self._own(*value)
                verdicts[done:item] = self._last
                if item < done:  # a stock decimator has put several on one item
                    value = value[0] | self._last[0], np.fmax(value[1], self._last[1]), value[2]
                verdicts[item] = self._last = value
                done = item + 1
        verdicts[done:] = self._last
        status, uncertainty, self._reported = verdicts[:, 0].astype(np.uint8), *verdicts.T[1:]
        status[[item for item, key, _ in tags if key == "restart"]] |= int(Status.SETTLING)
        if count and (memory := self._upstream.memory()) > 1:
            items = np.arange(count)[:, None]
            is_raised = np.unpackbits(status[:, None], axis=1).astype(bool)
            ages = items - np.maximum.accumulate(np.where(is_raised, items, -1 - self._ages))
            status, self._ages = np.packbits(ages < memory, axis=1)[:, 0], ages[-1]
        return status, uncertainty

    def _own(
        self, status: int, uncertainty: float, hertz: float, by_channel: list[float]
    ) -> tuple[int, float, float]:
        if self._channel is not None and len(by_channel) >= 3 * self._channel + 3:
            flags, uncertainty, hertz = by_channel[3 * self._channel : 3 * self._channel + 3]
            status = int(flags)
        return status, uncertainty, hertz

    def unsettled(self, hertz: Array, tolerance: float) -> int:
        """How many of the items just read come before a stock filter, which starts from zero, has
        caught up with the reports."""
        count = 0
        while self._agreed < _AGREEMENTS and count < len(hertz):
            agrees = abs(hertz[count] - self._reported[count]) <= tolerance
            self._agreed, count = (self._agreed + 1) * agrees, count + 1
        return count
