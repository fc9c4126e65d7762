"""The phasors of all of a recording's channels, and their sequences."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .analysis import run_tracking
from .logic.cycle_phasors import phasors_at
from .reports import FULL_REPORT, Array, has_measured
from .sinks.writer_sink import Collector
from .sources.naming import Kind, ThreePhases, kind_of, named_sets
from .sources.selection import Input

SEQUENCES = ("zero", "positive", "negative")


class Phasors(NamedTuple):
    reports: Array  #: of the record profile, with the uncertainty and the reason
    phasors: dict[str, Array]  #: by name: complex RMS at each report's time, with a report's angle
    stretches: Array  #: as `tracker.stretches` gives them


class PhasorSurvey:
    """Tracks an input, and then reads it again for every channel's phasor at that frequency."""

    def __init__(
        self, source: Input, report_rate: float | None = None, tolerance: float | None = None
    ) -> None:
        recording = source.recording
        if recording.live:
            raise recording.error("this reads its input twice; save it to a file")
        self._source, collector = source, Collector(FULL_REPORT)
        self.signal_number, _, self.stretches = run_tracking(
            source, [collector], profile="record", report_rate=report_rate, tolerance=tolerance
        )
        self.reports, self.origin = collector.rows, collector.origin
        channels = recording.channels
        self.columns = [
            c
            for c, channel in enumerate(channels)
            if kind_of(channel) is not Kind.OTHER or c in source.columns
        ]
        self.sets = self._sets()
        plain = [channels[column].name for column in self.columns]
        names = [
            channels[c].label if plain.count(channels[c].name) > 1 else channels[c].name
            for c in self.columns
        ]
        stems = [found.stem for found in self.sets]
        for found in self.sets:
            is_shared = stems.count(found.stem) > 1
            stem = f"{channels[found.columns[0]].number} {found.stem}" if is_shared else found.stem
            names += [f"{stem} {sequence}".strip() for sequence in SEQUENCES]
        self.names = names
        self.units = [
            channels[c].unit
            for c in (*self.columns, *(c for found in self.sets for c in found.columns))
        ]

    def _sets(self) -> list[ThreePhases]:
        """The measured set first, in the order in which it turns; the others in that order too."""
        source = self._source
        named = [
            found
            for found in named_sets(source.recording.channels)
            if {*found.columns} <= {*self.columns}
        ]
        if source.phases == 1:
            return named
        own = next((found for found in named if {*found.columns} == {*source.columns}), None)
        order = [own.columns.index(column) for column in source.columns] if own else range(3)
        others = [
            ThreePhases(tuple(found.columns[n] for n in order), found.stem)
            for found in named
            if not {*found.columns} & {*source.columns}
        ]
        return [ThreePhases(tuple(source.columns), own.stem if own else ""), *others]

    def blocks(self) -> Iterator[tuple[slice, Array]]:
        """Slices of the reports, with a column for each of `names`."""
        source, reports = self._source, self.reports
        times, is_measured = reports["time"], has_measured(reports)
        known = reports[is_measured]
        # Within a break the frequency is that of the nearest stretch.
        middles = (known["time"][1:] + known["time"][:-1]) / 2
        hertz = (
            known["frequency"][np.searchsorted(middles, times)]
            if len(known)
            else np.full(len(times), source.nominal)
        )
        is_steady = np.zeros(len(times), bool)
        for stretch in self.stretches:
            margin = 0.6 / stretch["frequency"]
            is_steady[
                slice(
                    *np.searchsorted(times, [stretch["start"] + margin, stretch["stop"] - margin])
                )
            ] = True
        samples = source.in_time(source.chunks(self.columns), source.sample_rate)
        for rows, phasors in phasors_at(samples, times, hertz, is_steady):
            phasors = phasors * np.exp(
                -2j * np.pi * source.nominal * (times[rows, None] + self.origin.fraction)
            )
            places = (
                [self.columns.index(column) for column in found.columns] for found in self.sets
            )
            yield rows, np.hstack([phasors, *(np.fft.ifft(phasors[:, place]) for place in places)])

    def all(self) -> Array:
        phasors = np.full((len(self.reports), len(self.names)), np.nan, np.complex64)
        for rows, block in self.blocks():
            phasors[rows] = block
        return phasors
