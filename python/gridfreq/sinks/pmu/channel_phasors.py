"""The phasors of single channels beside the tracker's, as the samples go by."""

from collections import deque

import numpy as np

from ... import _native
from ...reports import Array, Instant
from ...sources.naming import Kind, kind_of, named_sets
from ...sources.selection import Input
from .frames import Phasor

_SHIFTS = -1 / 3, 0, 1 / 3  # of a cycle; their mean is near class P's triangle
_KEPT_CYCLES = 6


class ChannelPhasors:
    """Of the measured phases, and of every current or of the channels that are named."""

    def __init__(self, source: Input, currents: list[int]) -> None:
        channels, self._nominal = source.recording.channels, source.nominal
        currents = currents or [
            c for c, channel in enumerate(channels) if kind_of(channel) is Kind.CURRENT
        ]
        currents = [c for c in currents if c not in (*source.columns, *source.pulse_columns)]
        phases = {c: n for found in named_sets(channels) for n, c in enumerate(found.columns)}
        is_current = kind_of(source.channels[0]) is Kind.CURRENT
        self._first = 0 if source.phases == 3 else 1  # a single phase is the first phasor itself

        def name(column: int, letter: str, phase: int) -> str:
            return (
                letter + "ABC"[phase]
                if channels[column].name.isdecimal()
                else channels[column].name
            )

        self.described = (
            *(
                Phasor(name(c, "V", n), is_current, 4 + n)
                for n, c in enumerate(source.columns)
                if source.phases == 3
            ),
            *(
                Phasor(name(c, "I", n % 3), True, 4 + phases.get(c, n % 3))
                for n, c in enumerate(currents)
            ),
        )
        self._blocks: deque[tuple[Array, float, float]] = deque()
        source.tap = currents, lambda *block: self._blocks.append(block)

    def at(self, reports: Array, origin: Instant) -> Array:
        times, nominal = reports["time"], self._nominal
        hertz = np.clip(np.nan_to_num(reports["frequency"], nan=nominal), nominal / 5, 2 * nominal)
        phasors = np.full((len(times), len(self.described)), np.nan, complex)
        for samples, start, rate in self._runs(
            times[0] - _KEPT_CYCLES / nominal, times[-1] + _KEPT_CYCLES / nominal
        ):
            rows = (times > start) & (times < start + len(samples) / rate)
            centres, periods = (times[rows] - start) * rate, rate / hertz[rows]
            for column, x in enumerate(samples.T[self._first :]):
                phasors[rows, column] = sum(
                    _native.cycle_phasors(x, centres + s * periods, periods)
                    * np.exp(-2j * np.pi * s)
                    for s in _SHIFTS
                )
        turns = nominal * (times[:, None] + origin.fraction)
        return phasors * np.exp(-2j * np.pi * turns) / (len(_SHIFTS) * np.sqrt(2))

    def _runs(self, start: float, stop: float) -> list[tuple[Array, float, float]]:
        """Unbroken samples between two times. Earlier ones are dropped."""
        while len(self._blocks) > 1 and self._blocks[1][1] < start:
            self._blocks.popleft()
        runs: list[tuple[list[Array], float, float]] = []
        expected = -np.inf
        for samples, time, rate in self._blocks.copy():
            if time > stop:
                break
            if abs(time - expected) > 0.5 / rate:
                runs.append(([], time, rate))
            runs[-1][0].append(samples)
            expected = time + len(samples) / rate
        return [(np.concatenate(parts), time, rate) for parts, time, rate in runs]
