"""A generator with a governor, which stands in for the papers' EMTP models."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..reports import Array

_INERTIA = 3  # seconds
_DROOP, _GOVERNOR_LAG, _DAMPING = 0.05, 0.3, 1.0


class Run(NamedTuple):
    time: Array
    speed: Array  #: Hz
    voltage: Array


def swing(
    sample_rate: float,
    seconds: float,
    load: Callable[[float], float],
    magnitude: Callable[[float], float] = lambda time: 1,
    start: float = 60,
) -> Run:
    """Integrate the swing equation from half a second before time 0. Power is per unit."""
    time = np.arange(-0.5 * sample_rate, seconds * sample_rate) / sample_rate
    slip, mechanical = np.zeros(len(time)), 1.0
    for n in range(1, len(time)):
        surplus = mechanical - load(time[n]) - _DAMPING * slip[n - 1]
        slip[n] = slip[n - 1] + surplus / (2 * _INERTIA) / sample_rate
        mechanical += (1 - slip[n] / _DROOP - mechanical) / _GOVERNOR_LAG / sample_rate
    speed = start * (1 + slip)
    phase = 2 * np.pi * (np.cumsum(speed) - speed / 2) / sample_rate
    return Run(time, speed, np.array([magnitude(t) for t in time]) * np.cos(phase))
