"""Dips, swells and phase jumps, from phasors and stretches."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..reports import Array, runs

# Shares of the level before, as in EN 50160, and IEC 61000-4-30's hysteresis.
_DIP, _SWELL, _INTERRUPTION, _HYSTERESIS = 0.9, 1.1, 0.05, 0.02
_LONGEST_JUMP = 10  # cycles between two stretches, over which the frequency is taken to hold
_LEAST_JUMP = 0.1  # degrees
_MOST_CHANGE = 0.01  # of the frequency, across a jump


class Excursion(NamedTuple):
    kind: str  #: dip, interruption or swell
    start: float
    stop: float
    has_ended: bool
    share: float  #: the furthest of any phase, of the level before
    phase: int
    time: float  #: of that


def excursions(times: Array, magnitudes: Array, reference: Array) -> list[Excursion]:
    """Each lasts from when one phase leaves its `reference` until all are back."""
    is_known = np.isfinite(magnitudes).all(axis=1)
    times, shares = times[is_known], magnitudes[is_known] / reference
    found = []
    for sign, limit in ((-1, _DIP), (1, _SWELL)):
        beyond = (sign * (shares - limit)).max(axis=1, initial=-np.inf)
        for start, stop in runs(beyond > -_HYSTERESIS):
            if beyond[start:stop].max() > 0:
                start += int(np.argmax(beyond[start:stop] > 0))
                worst = start + int(np.argmax(beyond[start:stop]))
                phase = int(np.argmax(sign * shares[worst]))
                is_out = shares[start:stop].max(axis=1).min() < _INTERRUPTION
                kind = "swell" if sign > 0 else "interruption" if is_out else "dip"
                end = times[min(stop, len(times) - 1)]
                found.append(
                    Excursion(
                        kind,
                        times[start],
                        end,
                        stop < len(times),
                        shares[worst, phase],
                        phase,
                        times[worst],
                    )
                )
    return sorted(found, key=lambda excursion: excursion.start)


class Jump(NamedTuple):
    start: float
    stop: float
    degrees: float
    uncertainty: float  #: degrees, by that of the two frequencies
    level: float  #: after over before


def jumps(stretches: Array) -> Iterator[Jump]:
    """Between stretches that lie close in time and in frequency."""
    for before, after in pairwise(stretches):
        last, first = before["last"], after["first"]
        seconds, hertz = first["time"] - last["time"], (last["frequency"] + first["frequency"]) / 2
        change = abs(first["frequency"] - last["frequency"])
        if seconds * hertz <= _LONGEST_JUMP and change <= _MOST_CHANGE * hertz:
            turns = first["turns"] - last["turns"] - hertz * seconds
            doubt = (change + before["uncertainty"] + after["uncertainty"]) / 2 * seconds
            degrees, level = 360 * (turns - round(turns)), first["magnitude"] / last["magnitude"]
            if abs(degrees) > max(360 * doubt, _LEAST_JUMP):
                yield Jump(before["stop"], after["start"], degrees, 360 * doubt, level)
