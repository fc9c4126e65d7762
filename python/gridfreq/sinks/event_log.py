"""A relay's events and the flagged spans as one table."""

from collections import Counter
from typing import Any

import numpy as np

from ..logic.relay import Relay
from ..reports import ZERO, Array, Instant, runs, status_words
from .tables import TEXT, TIME, Column
from .writer_sink import Writer

EVENT = np.dtype(
    [("time", "f8"), ("event", "O"), ("stage", "O"), ("value", "f8"), ("duration", "f8")]
)
EVENT_COLUMNS = (
    TIME,
    Column("event", "event", TEXT),
    Column("stage", "stage", TEXT),
    Column("value", "value", "%.4f"),
    Column("duration_s", "duration", "%.3f"),
)


class EventLog:
    """A writer of reports. A span is written when it ends, under the time when it began.

    With `learns_level`, the relay is blocked under half of the first good magnitude.
    """

    def __init__(self, relay: Relay, report_rate: float, table: Writer, learns_level: bool) -> None:
        self._relay, self._report_rate, self._table = relay, report_rate, table
        self._learns_level = learns_level
        self._status, self._since, self._until = 0, 0.0, 0.0
        self._origin = ZERO
        self.counts: Counter[str] = Counter()

    def write(self, rows: Array, origin: Instant) -> None:
        self._origin = origin
        levels = rows["magnitude"][(rows["status"] == 0) & np.isfinite(rows["magnitude"])]
        if self._learns_level and len(levels):
            self._relay.set_block_below(levels[0] / 2)
            self._learns_level = False
        events = [(*event, np.nan) for event in self._relay.add(rows, self._report_rate)[1]]
        for start, stop in runs(rows["status"]):
            if rows["status"][start] != self._status:
                events += self._span()
                self._status, self._since = int(rows["status"][start]), float(rows["time"][start])
            self._until = float(rows["time"][stop - 1]) + 1 / self._report_rate
        self._pass_on(events)

    def close(self) -> None:
        try:
            self._pass_on(self._span())
        finally:
            self._table.close()

    def _span(self) -> list[Any]:
        span = self._since, status_words(self._status), "", np.nan, self._until - self._since
        return [span] if self._status else []

    def _pass_on(self, events: list[Any]) -> None:
        if events:
            self.counts.update(event[1] for event in events)
            self._table.write(
                np.array(sorted(events, key=lambda event: event[0]), EVENT), self._origin
            )
