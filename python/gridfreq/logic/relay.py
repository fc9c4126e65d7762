"""A frequency relay for study and monitoring. It is not a certified protection device."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from ..checks import WrongType, require_choice, require_range
from ..reports import (
    FULL_REPORT,
    Array,
    Status,
    as_rows,
    has_measured,
    is_within_tolerance,
    status_words,
)

# Uncertainties. Noise passes one of them in a hundred reports, and two in ten million.
_UNCERTAIN_MARGIN = 2
_LONGEST_RETUNING = 0.15  # seconds


@dataclass(frozen=True)
class Stage:
    """One setting of a relay.

    Attributes
    ----------
    kind : {"under", "over", "rocof"}
    pickup : float
        Hz; or Hz/s, in either direction.
    delay : float
        Seconds from pickup to trip.
    hysteresis : float
        How far back from `pickup` the stage resets, in the same unit.
    name : str
        For messages; made from the setting by default.
    is_clearing_time : bool
        `delay` then counts from the event itself, and the trip is out within it, latency included.
    """

    kind: str
    pickup: float
    delay: float = 0
    hysteresis: float = 0.02
    name: str = ""
    is_clearing_time: bool = False

    def __post_init__(self) -> None:
        unit = (
            "Hz/s"
            if require_choice("kind", self.kind, ("under", "over", "rocof")) == "rocof"
            else "Hz"
        )
        require_range("pickup", self.pickup, 0.001, 1e5, unit)
        require_range("delay", self.delay, 0, 1e6, "s")
        require_range("hysteresis", self.hysteresis, 0, self.pickup, unit)
        if not self.name:
            object.__setattr__(self, "name", f"{self.kind} {self.pickup:g} {unit}")


PRESETS = {
    "ieee1547": (
        Stage("over", 62.0, 0.16, is_clearing_time=True),
        Stage("over", 61.2, 300, is_clearing_time=True),
        Stage("under", 58.5, 300, is_clearing_time=True),
        Stage("under", 56.5, 0.16, is_clearing_time=True),
    ),
    "g99": (
        Stage("over", 52.0, 0.5),
        Stage("under", 47.5, 20),
        Stage("under", 47.0, 0.5),
        Stage("rocof", 1.0, 0.5),
    ),
}


PRESET_NOMINALS = {"ieee1547": 60, "g99": 50}


def preset_warning(preset: str | None, nominal: float) -> str:
    own = PRESET_NOMINALS.get(preset or "", nominal)
    return f"the {preset} preset is for {own} Hz, but the nominal is {nominal:g} Hz" * (
        own != nominal
    )


class Event(NamedTuple):
    time: float
    event: str  #: pickup, trip or reset
    stage: str
    value: float
    reason: str = ""  #: of a reset: recovered, undervoltage, a flag, or removed


UNDERVOLTAGE = 256  #: beside the flags, why a relay is blocked


def blocking_word(cause: int) -> str:
    return "undervoltage" if cause == UNDERVOLTAGE else status_words(cause)


class _StageState:
    def __init__(self, stage: Stage) -> None:
        self.stage = stage
        self.since: float | None = None
        self.tripped = False

    def run(
        self,
        time: Array,
        value: Array,
        doubt: Array,
        blocked: Array,
        trips: Array,
        lag: float,
        breaks: Array,
    ) -> list[Event]:
        """`value` is NaN where there is nothing new to act on; the timer runs on meanwhile.

        `lag` is the most that passes between an event and a trip with no delay being out. `breaks`
        are the times of recent ``disturbed`` reports.
        """
        stage = self.stage
        delay = stage.delay - lag * stage.is_clearing_time
        beyond = {"under": -value, "over": value, "rocof": np.abs(value)}[stage.kind]
        beyond = beyond - (-stage.pickup if stage.kind == "under" else stage.pickup)
        pickups = np.flatnonzero((beyond > doubt) & (blocked == 0))
        resets = np.flatnonzero((beyond < -np.maximum(stage.hysteresis, doubt)) | (blocked != 0))
        fresh = np.flatnonzero(beyond > doubt - stage.hysteresis)
        events = []

        def first(indices: Array, start: int) -> int:
            place = np.searchsorted(indices, start)
            return int(indices[place]) if place < len(indices) else len(time)

        def note(index: int, event: str, reason: str = "") -> None:
            events.append(Event(float(time[index]), event, stage.name, float(value[index]), reason))

        at = 0
        while at < len(time):
            if self.since is None:
                if (at := first(pickups, at)) == len(time):
                    break
                self.since = float(time[at])
                if stage.is_clearing_time:  # a large step is a break until the tracker has retuned
                    recent = breaks[breaks > self.since - _LONGEST_RETUNING] + lag / 2
                    self.since = float(recent.min(initial=self.since))
                note(at, "pickup")
            end = first(resets, at)
            if not self.tripped:
                due = at + int(np.searchsorted(time[at:end], self.since + delay - 1e-9))
                if (at := first(fresh, due)) < end:
                    self.tripped = True
                    note(at, "trip")
            trips[at:end] = True
            if (at := end) < len(time):
                self.since, self.tripped = None, False
                note(at, "reset", blocking_word(blocked[at]) if blocked[at] else "recovered")
        return events


def _doubts(reports: Array) -> Array:
    """How far past a setting each report must be. With no uncertainty, its flag decides."""
    stated, is_sure = as_rows(reports, FULL_REPORT)["uncertainty"], is_within_tolerance(reports)
    margin = np.where(is_sure, 1, _UNCERTAIN_MARGIN) * stated
    return np.where(np.isnan(stated), np.where(is_sure, 0, np.inf), margin)


def _listed(stage: Any) -> tuple[Any, ...]:
    return () if isinstance(stage, str) else tuple(stage)


class Relay:
    """Stages that act on measured reports only.

    A stage picks up or resets only when the report is past its setting by more than the report's
    uncertainty, or twice that if it is ``uncertain``. So it acts in a large event, and not on
    noise. While reports are ``disturbed`` nothing picks up, trips or resets. Without a signal, or
    with the magnitude under `block_below`, every stage resets.
    """

    def __init__(
        self,
        stages: Sequence[Stage | Sequence[Any]] = (),
        preset: str | None = None,
        block_below: float = 0,
        rocof_window: float = 0.1,
    ) -> None:
        self._states: list[_StageState] = []
        self._retired: list[_StageState] = []
        self.set_stages(stages, preset)
        self.set_block_below(block_below)
        self.set_rocof_window(rocof_window)
        self._recent, self._breaks = np.empty((2, 0)), np.empty(0)
        #: Seconds. An event shows in full one latency after it, and that is out another later.
        self.latency = 2 / 60

    def set_stages(
        self, stages: Sequence[Stage | Sequence[Any]], preset: str | None = None
    ) -> None:
        chosen = [*(PRESETS[require_choice("preset", preset, PRESETS)] if preset else ())]
        try:
            chosen += [
                stage if isinstance(stage, Stage) else Stage(*_listed(stage)) for stage in stages
            ]
        except TypeError:
            raise WrongType(
                f"stages must be a list such as [('under', 49.0, 0.2)], got {stages!r}"
            ) from None
        if not chosen:
            raise ValueError(f"a relay needs stages, or a preset: {', '.join(PRESETS)}")
        states = [_StageState(stage) for stage in chosen]
        for old, new in zip_longest(self._states, states):
            if old and new and old.stage.kind == new.stage.kind:
                new.since, new.tripped = old.since, old.tripped
            elif old and old.since is not None:
                self._retired.append(old)
        self._states, self.names = states, [stage.name for stage in chosen]

    def set_block_below(self, block_below: float) -> None:
        self.block_below = require_range("block_below", block_below, 0, 1e30)

    def set_rocof_window(self, rocof_window: float) -> None:
        self._rocof_window = require_range("rocof_window", rocof_window, 0.001, 10, "s")

    def blocking(self, reports: Array) -> Array:
        """For each report: the flags that block all stages, else `UNDERVOLTAGE`, else zero."""
        flags = reports["status"].astype(int) & int(
            Status.NO_SIGNAL | Status.GAP | Status.OUT_OF_RANGE
        )
        return np.where(flags, flags, UNDERVOLTAGE * (reports["magnitude"] < self.block_below))

    @property
    def stages(self) -> list[Stage]:
        return [state.stage for state in self._states]

    def add(self, reports: Array, report_rate: float) -> tuple[Array, list[Event]]:
        """Returns, for each report, whether any stage is tripped; and the events in order."""
        frequency = np.where(has_measured(reports), reports["frequency"], np.nan)
        # An opened line rings far from nominal, and the step back from that is no ROCOF.
        frequency[self.blocking(reports) != 0] = np.nan
        # A single report's ROCOF is too noisy for a threshold near 1 Hz/s.
        lag = max(1, round(self._rocof_window * report_rate))
        doubt = _doubts(reports)
        joined = np.c_[np.full((2, lag), np.nan), self._recent, [frequency, doubt]]
        before = joined[:, -(lag + len(frequency)) : -lag]
        self._recent = joined[:, -lag:]
        rocof = (frequency - before[0]) * report_rate / lag
        rocof_doubt = np.hypot(doubt, before[1]) * report_rate / lag

        blocked = self.blocking(reports)
        breaks = np.r_[self._breaks, reports["time"][reports["status"] & Status.DISTURBED != 0]]
        self._breaks = breaks[breaks > breaks.max(initial=0) - _LONGEST_RETUNING]
        trips, events = np.zeros(len(reports), bool), []
        while self._retired and len(reports):
            name = self._retired.pop().stage.name
            events.append(Event(float(reports["time"][0]), "reset", name, np.nan, "removed"))
        for state in self._states:
            is_rocof = state.stage.kind == "rocof"
            value, margin = (rocof, rocof_doubt) if is_rocof else (frequency, doubt)
            events += state.run(
                reports["time"],
                value,
                margin,
                blocked,
                trips,
                2 * (self.latency + 1 / report_rate),
                breaks,
            )
        return trips, sorted(events, key=lambda event: event.time)
