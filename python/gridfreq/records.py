"""The phasors of all of a recording's channels, and their sequences."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .analysis import run_tracking
from .logic.cycle_phasors import phasors_at
from .reports import FULL_REPORT, Array, Status, has_measured
from .sinks.writer import Collector
from .sources.naming import Kind, ThreePhases, kind_of, named_sets
from .sources.selection import Input

SEQUENCES = ("zero", "positive", "negative")
_MOST_MOVE = 0.03  # of a steady phasor, in a quarter of a cycle


class Phasors(NamedTuple):
    reports: Array  #: of the record profile, with the uncertainty and the reason
    phasors: dict[str, Array]  #: by name: complex RMS at each report's time, with a report's angle
    stretches: Array  #: as `tracker.stretches` gives them
    status: dict[str, Array]  #: by name: the report's, and that channel's own breaks and clipping


class PhasorSurvey:
    """Tracks an input, and then reads it again for every channel's phasor at that frequency."""

    def __init__(
        self, source: Input, report_rate: float | None = None, tolerance: float | None = None
    ) -> None:
        recording = source.recording
        if recording.live:
            raise recording.error("this reads its input twice; save it to a file")
        self._source, collector = source, Collector(FULL_REPORT)
        self.signal_number, _, self.stretches, _ = run_tracking(
            source, [collector], profile="record", report_rate=report_rate, tolerance=tolerance
        )
        self.reports, self.origin = collector.rows, collector.origin
        channels = source.all_channels
        self.columns = [
            c
            for c, channel in enumerate(channels)
            if (kind_of(channel) is not Kind.OTHER and c not in source.pulse_columns)
            or c in source.columns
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

    def blocks(self) -> Iterator[tuple[slice, Array, Array]]:
        """Slices of the reports, with a phasor and a status for each of `names`."""
        source, reports = self._source, self.reports
        times, known = reports["time"], reports[has_measured(reports)]
        # Within a break the frequency is that of the nearest stretch.
        middles = (known["time"][1:] + known["time"][:-1]) / 2
        hertz = (
            known["frequency"][np.searchsorted(middles, times)]
            if len(known)
            else np.full(len(times), source.nominal)
        )
        places = [[self.columns.index(column) for column in found.columns] for found in self.sets]
        is_clipped = self._clipped(times, 0.5 / hertz)
        samples = source.in_time(source.chunks(self.columns), source.sample_rate)
        for rows, phasors, moves in phasors_at(samples, times, hertz):
            turns = source.nominal * (times[rows, None] + self.origin.fraction)
            phasors = phasors * np.exp(-2j * np.pi * turns)
            levels = np.abs(phasors)
            for place in places:  # an open phase's noise is no disturbance
                levels[:, place] = np.fmax.reduce(levels[:, place], axis=1, keepdims=True)
            status = (reports["status"][rows, None] & ~np.uint8(Status.CLIPPED)) | np.uint8(
                Status.CLIPPED
            ) * is_clipped[rows]
            is_moving = ~(moves <= _MOST_MOVE * levels) & has_measured(reports[rows])[:, None]
            flags = np.where(np.isnan(phasors), Status.GAP, Status.DISTURBED).astype(np.uint8)
            status |= flags * is_moving
            of_sets = [
                np.bitwise_or.reduce(status[:, place], axis=1)
                for place in places
                for _ in SEQUENCES
            ]
            sequences = (np.fft.ifft(phasors[:, place]) for place in places)
            yield rows, np.hstack([phasors, *sequences]), np.column_stack([status, *of_sets])

    def _clipped(self, times: Array, reach: Array) -> Array:
        """By instant and channel. A recording marks only rows, so each channel is read alone."""
        found = np.zeros((len(times), len(self.columns)), bool)
        if len(self._clip_times(self.columns)):
            for place, column in enumerate(self.columns):
                low, high = np.searchsorted(
                    self._clip_times([column]), [times - reach, times + reach]
                )
                found[:, place] = high > low
            names = ", ".join(np.array(self.names[: len(self.columns)])[found.any(axis=0)][:6])
            if names:
                self._source.recording.warn(
                    f"there is clipping in {names}, so their phasors are too small there"
                )
        return found

    def _clip_times(self, columns: list[int]) -> Array:
        source, level = self._source, self._source.clip_level or np.inf
        marks = (
            chunk._replace(
                samples=(np.abs(chunk.samples) >= level).any(axis=1)
                | (False if chunk.clipped is None else chunk.clipped)
            )
            for chunk in source.chunks(columns)
        )
        found = (
            start + np.flatnonzero(is_on) / rate
            for is_on, start, rate in source.in_time(marks, source.sample_rate)
        )
        return np.concatenate([np.empty(0), *(np.unique(times.round(3)) for times in found)])

    def all(self) -> tuple[Array, Array]:
        phasors = np.full((len(self.reports), len(self.names)), np.nan, np.complex64)
        statuses = np.full(phasors.shape, Status.GAP, np.uint8)
        for rows, *block in self.blocks():
            phasors[rows], statuses[rows] = block
        return phasors, statuses
