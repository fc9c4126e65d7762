"""A relay's events, the flagged spans and the blocked ones as one table."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from ..logic.relay import UNDERVOLTAGE, Event, Relay
from ..reports import ZERO, Array, Instant, Status, runs, status_words
from .tables import TEXT, TIME, Column, JsonTexts
from .writer import Writer

EVENT = np.dtype(
    [
        ("time", "f8"),
        ("event", "O"),
        ("stage", "O"),
        ("value", "f8"),
        ("cause", "O"),
        ("duration", "f8"),
    ]
)
EVENT_COLUMNS = (
    TIME,
    Column("event", "event", TEXT),
    Column("stage", "stage", TEXT),
    Column("value", "value", "%.4f"),
    Column("duration_s", "duration", "%.3f"),
)
CAUSE = Column("reason", "cause", TEXT)
_NOTABLE = 0.2  # Hz at 50 Hz
_MOST_KEPT = 200
_OUTAGE = int(Status.NO_SIGNAL | Status.GAP | Status.OUT_OF_RANGE)


class _Spans:
    """Runs of a code other than zero. `name` gives a code's event and stage.

    A code with a bit of `announced` also gets a row, with no duration, as soon as it begins.
    """

    def __init__(self, name: Callable[[int], tuple[str, str]], announced: int) -> None:
        self._name, self._announced = name, announced
        self._code, self._since, self._until = 0, 0.0, 0.0

    def add(self, times: Array, codes: Array, step: float) -> list[Any]:
        """Returns the spans that have ended."""
        ended = []
        for start, stop in runs(codes):
            if codes[start] != self._code:
                ended += self.open()
                self._code, self._since = int(codes[start]), float(times[start])
                if self._code & self._announced:
                    ended.append((self._since, *self._name(self._code), np.nan, "", np.nan))
            self._until = float(times[stop - 1]) + step
        return ended

    def open(self) -> list[Any]:
        return (
            [(self._since, *self._name(self._code), np.nan, "", self._until - self._since)]
            if self._code
            else []
        )


class EventLog:
    """A writer of reports. A span is written when it ends, under the time when it began.

    Live, an outage is also written when it begins.

    With `learns_level`, the relay is blocked under half of the first good magnitude.
    """

    def __init__(
        self,
        relay: Relay,
        report_rate: float,
        table: Writer,
        learns_level: bool,
        is_live: bool = False,
    ) -> None:
        self._relay, self._report_rate, self._table = relay, report_rate, table
        self._learns_level = learns_level
        self._flagged = _Spans(lambda status: (status_words(status), ""), _OUTAGE * is_live)
        self._blocked = _Spans(lambda _: ("blocked", "undervoltage"), is_live)
        self._origin = ZERO
        self.counts: Counter[str] = Counter()
        self.resets: Counter[str] = Counter()  #: by reason
        self.first_events: list[Event] = []  #: of the relay, for a plot

    def write(self, rows: Array, origin: Instant) -> None:
        self._origin, step = origin, 1 / self._report_rate
        levels = rows["magnitude"][(rows["status"] == 0) & np.isfinite(rows["magnitude"])]
        if self._learns_level and len(levels):
            self._relay.set_block_below(levels[0] / 2)
            self._learns_level = False
        events = self._relay.add(rows, self._report_rate)[1]
        self.resets.update(event.reason for event in events if event.reason)
        self.first_events += events[: _MOST_KEPT - len(self.first_events)]
        self._pass_on(
            [(*event, np.nan) for event in events]
            + self._flagged.add(rows["time"], rows["status"], step)
            + self._blocked.add(rows["time"], self._relay.blocking(rows) == UNDERVOLTAGE, step)
        )

    def close(self) -> None:
        try:
            self._pass_on(self._flagged.open() + self._blocked.open())
        finally:
            self._table.close()

    def _pass_on(self, events: list[Any]) -> None:
        if events:
            self.counts.update(
                e[1] for e in events if e[1] in ("pickup", "trip", "reset") or e[5] > 0
            )
            self._table.write(
                np.array(sorted(events, key=lambda event: event[0]), EVENT), self._origin
            )


class _Calls:
    def __init__(self, take: Callable[[list[str]], None]) -> None:
        self._take, self._texts = take, JsonTexts(EVENT_COLUMNS, [CAUSE])

    def write(self, rows: Array, origin: Instant) -> None:
        self._take(self._texts.of(rows, origin))

    def close(self) -> None:
        pass


def station_events(
    nominal: float, report_rate: float, take: Callable[[list[str]], None]
) -> EventLog:
    """Gives `take` a station's events as JSON: flagged spans, and 0.2 Hz from nominal or 1 Hz/s."""
    band = _NOTABLE * nominal / 50
    never = 1e6  # a station trips nothing
    stages = [
        ("under", nominal - band, never, band / 10),
        ("over", nominal + band, never, band / 10),
    ]
    relay = Relay([*stages, ("rocof", nominal / 50, never)], rocof_window=0.5)
    return EventLog(relay, report_rate, _Calls(take), learns_level=False, is_live=True)
