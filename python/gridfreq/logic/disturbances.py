"""Dips, swells and phase jumps, from phasors and stretches."""

from collections.abc import Iterator
from itertools import groupby, pairwise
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
    phases: list[int]


def excursions(times: Array, magnitudes: Array, reference: Array, cycle: float) -> list[Excursion]:
    """Each lasts while the same phases are away from their `reference`; NaN leaves one out."""
    is_known = np.isfinite(magnitudes).all(axis=1)
    times, shares = times[is_known], magnitudes[is_known] / reference
    found = []
    for sign, limit in ((-1, _DIP), (1, _SWELL)):
        beyond = np.nan_to_num(sign * (shares - limit), nan=-np.inf)
        is_out = np.fmax.reduce(shares, axis=1) < _INTERRUPTION
        for first, last in runs(beyond.max(axis=1, initial=-np.inf) > -_HYSTERESIS):
            if not (beyond[first:last] > 0).any():
                continue
            first += int(np.argmax((beyond[first:last] > 0).any(axis=1)))
            codes = (beyond[first:last] > 0) @ 2 ** np.arange(shares.shape[1]) + 8 * is_out[
                first:last
            ]
            for start, stop, settled in _lasting(times[first:last], codes, cycle):
                own, stop = slice(first + settled.start, first + settled.stop), first + stop
                kind = "swell" if sign > 0 else "interruption" if is_out[own].any() else "dip"
                share = sign * np.nanmax(sign * shares[own])
                phases = np.flatnonzero((beyond[own] > 0).any(axis=0)).tolist()
                end = times[min(stop, len(times) - 1)]
                found.append(
                    Excursion(kind, times[first + start], end, stop < len(times), share, phases)
                )
    return sorted(found, key=lambda excursion: excursion.start)


def _lasting(times: Array, codes: Array, cycle: float) -> Iterator[tuple[int, int, slice]]:
    """Parts that each hold one lasting state, and where that is clear of the next."""
    states = [(a, b) for a, b in runs(codes) if codes[a] and times[b - 1] - times[a] >= 1.5 * cycle]
    groups = [list(same) for _, same in groupby(states, lambda state: codes[state[0]])]
    spans = [(same[0][0], same[-1][1]) for same in groups] if len(groups) > 1 else [(0, len(times))]
    edges = [0, *(start for start, _ in spans[1:]), len(times)]
    for (start, stop), (first, last) in zip(pairwise(edges), spans, strict=True):
        clear = int(np.searchsorted(times, times[last - 1] - cycle)) if stop < len(times) else last
        yield start, stop, slice(first, max(clear, first + 1))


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
