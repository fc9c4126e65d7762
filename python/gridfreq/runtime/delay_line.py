"""Holding one field of the reports back, to match another that a smoother has made late."""

import math

import numpy as np

from ..reports import Array


class DelayLine:
    """By any number of items. Between two it interpolates, for an angle the short way round."""

    def __init__(self, is_angle: bool) -> None:
        self._is_angle, self._past = is_angle, np.empty(0)

    def delayed(self, values: Array, items: float) -> Array:
        whole = math.floor(items)
        missing = np.full(max(whole + 1 - len(self._past), 0), np.nan)
        joined = np.r_[missing, self._past[-whole - 1 :], values]
        self._past = joined[len(values) :]
        before, later = joined[: len(values)], joined[1 : len(values) + 1]
        if items == whole:
            return later
        if self._is_angle:
            step = np.angle(np.exp(1j * (before - later)))
            return np.angle(np.exp(1j * (later + (items - whole) * step)))
        return later + (items - whole) * (before - later)
