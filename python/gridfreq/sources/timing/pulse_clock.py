"""Time and rate for a stream of samples, from a pulse a second in its last column."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ...checks import require_range
from ...reports import Array, Instant
from ..chunks import Chunk
from .cropping import timed
from .pulse_edges import Edge, EdgeFinder
from .pulse_train import PulseTrain, find_train

DEFAULT_WAIT = 1.1  # seconds, so that the next pulse can show that no samples were lost
_FIRST_LOOK, _LONGEST_SEARCH = 3.6, 10  # seconds
_CRYSTAL_ERROR = 1e-4
_PIECE = 0.04  # seconds between looks for edges
_MOST_STEERED = 1e-6  # seconds; steering more away in a second would show as frequency


class ClockState(NamedTuple):
    state: str = "searching"  #: or locked, or holdover
    time_error: float | None = None  #: a bound, in seconds
    ppm: float | None = None  #: by which the sampling clock is fast


class PulseClock:
    """Holds samples back by `wait`, and gives them with the tags that put them on the pulses' time.

    The input's own time says which second a pulse is. A jump in it is a loss of samples.
    """

    def __init__(self, sample_rate: float, wait: float, tell: Callable[[ClockState], None]) -> None:
        self._rate = require_range("the sample rate for a pulse a second", sample_rate, 4000, 1e7)
        self._wait, self._tell = require_range("pps_wait", wait, 0, 10, "s") * sample_rate, tell
        self._epoch: Instant | None = None
        self._offset = 0.0  #: of true time from the input's own
        self._known: PulseTrain | None = None
        self._input = 0, 0.0, sample_rate  #: a position, its own time after the epoch, and its rate
        self._begin_run()

    def _begin_run(self) -> None:
        self._finder = EdgeFinder(self._rate)
        self._train: PulseTrain | None = None
        self._former: PulseTrain | None = None  #: in case the present one is of false pulses
        self._edges: list[Edge] = []
        self._unsure_until = 0
        self._unsearched: list[Array] = []
        self._held: deque[Chunk] = deque()
        self._count = self._searched = self._given = self._steer_at = self._next_second = 0
        self._time: float | None = None  #: of the next sample to give; None if it is to be stated
        self._given_rate = self._rate

    def add(self, chunk: Chunk, time: Instant, rate: float) -> list[Chunk]:
        """`time` and `rate` are the input's own."""
        self._epoch, given = self._epoch or Instant(time.seconds, 0), []
        own = time.since(self._epoch)
        if self._count and abs(own - self._own_time(self._count)) > 0.5 / rate:
            given = self.finish()
            self._begin_run()
        self._input = self._count, own, rate
        size = round(5 * _PIECE * self._rate)
        for start in range(0, len(chunk.samples), size):
            rows = slice(start, start + size)
            samples, clipped = (
                chunk.samples[rows],
                None if chunk.clipped is None else chunk.clipped[rows],
            )
            self._held.append(Chunk(samples[:, :-1], clipped=clipped))
            self._unsearched.append(samples[:, -1])
            self._count += len(samples)
            if self._count - self._searched >= _PIECE * self._rate:
                given += self._search()
            given += self._give(self._sure_until())
        return given

    def finish(self) -> list[Chunk]:
        given = self._search() if self._unsearched else []
        if self._train is None and (chain := find_train(self._edges, self._rate)):
            self._lock(chain, round)
        return given + self._give(self._count)

    def _own_time(self, position: float) -> float:
        known, time, rate = self._input
        return time + (position - known) / rate

    def _search(self) -> list[Chunk]:
        self._edges += self._finder.add(np.concatenate(self._unsearched))
        self._unsearched, self._searched, done = [], self._count, self._finder.done
        self._edges = [edge for edge in self._edges if edge.position > done - 7 * self._rate]
        if (train := self._train) is None:
            chain = self._known.chain_among(self._edges) if self._known else []
            # Both edges of a long pulse must have come three times.
            is_due = self._edges and done > self._edges[0].position + _FIRST_LOOK * self._rate
            if chain := chain or (find_train(self._edges, self._rate) if is_due else []):
                self._lock(chain, round)
            return []
        while done > train.position_at(self._next_second) + 3 + 5 * train.jitter:
            if train.take(self._next_second, self._edges):
                self._offset = train.last.second - self._own_time(train.last.position)
            self._next_second += 1
        if (
            not (chain := train.chain_among(train.strays(self._edges)))
            or self._next_second - train.last.second < 2
        ):
            return []
        # Samples were lost since the last pulse, and nothing says where.
        given = self._give(int(train.last.position))
        self._take(math.ceil(chain[0].position) - self._given)
        self._lock(chain, lambda second: math.ceil(second - 0.1))
        return given

    def _lock(self, chain: list[Edge], to_second: Callable[[float], int]) -> None:
        assert self._epoch is not None
        own = self._own_time(chain[0].position)
        is_relative = self._known is None and not self._epoch.is_utc  # then no time is below zero
        second = (math.ceil if is_relative else to_second)(own + self._offset)
        if self._former and (known := self._former.second_of(chain[0])) is not None:
            second = known
        self._former = self._train
        train = PulseTrain(chain, second, self._rate, self._known.period if self._known else None)
        self._train = self._known = train
        if train.has_strays_before(self._edges):  # samples may have been lost before the lock
            self._unsure_until = math.ceil(chain[0].position)
        self._offset, self._next_second = second - own, train.last.second + 1
        self._time, self._steer_at = None, self._given

    def _sure_until(self) -> int:
        train = self._train
        if train is None:
            is_searching = self._given == 0 and self._count < _LONGEST_SEARCH * self._rate
            return 0 if is_searching else int(self._count - self._wait)
        if not self._wait:
            return self._count
        limit = self._finder.done - self._wait
        if self._next_second - train.last.second > 1:
            recent = [
                e.position
                for e in train.strays(self._edges)
                if e.position > limit - 1.05 * self._rate
            ]
            limit = min([limit, *(position - self._rate for position in recent)])
        return int(limit)

    def _give(self, until: int) -> list[Chunk]:
        given = []
        while self._given < until:
            time, rate = self._steer() if self._given >= self._steer_at else (None, None)
            first, *rest = self._take(min(until, self._steer_at) - self._given)
            # Until it is measured, the rate is a crystal's. Zero would leave the doubt as it was.
            doubt = 0 if rate is None else 1e-12 if self._known else _CRYSTAL_ERROR
            given += [first._replace(time=time, rate=rate, rate_uncertainty=doubt), *rest]
        return given

    def _take(self, count: int) -> list[Chunk]:
        taken = []
        while count > 0:
            chunk = self._held.popleft()
            if len(chunk.samples) > count:
                chunk, rest = (
                    Chunk(
                        chunk.samples[rows],
                        clipped=None if chunk.clipped is None else chunk.clipped[rows],
                    )
                    for rows in (slice(count), slice(count, None))
                )
                self._held.appendleft(rest)
            if self._given < self._unsure_until:
                is_unsure = np.arange(len(chunk.samples)) < self._unsure_until - self._given
                chunk = chunk._replace(samples=np.where(is_unsure[:, None], np.nan, chunk.samples))
            taken.append(chunk)
            count, self._given = count - len(chunk.samples), self._given + len(chunk.samples)
            if self._time is not None:
                self._time += len(chunk.samples) / self._given_rate
        return taken

    def _steer(self) -> tuple[Instant | None, float]:
        """The tags that bring the time to the next whole second at its place."""
        assert self._epoch is not None
        train, stated = self._train, self._time is None
        if train is None:
            self._time = (
                self._own_time(self._given) + self._offset if self._time is None else self._time
            )
            self._given_rate = self._known.period if self._known else self._input[2]
            self._steer_at = self._given + round(self._rate)
            self._tell(ClockState())
            return self._epoch.plus(self._time) if stated else None, self._given_rate
        true = train.last.second + (self._given - train.last.position) / train.period
        true += (self._given - train.position_at(true)) / train.period
        if (
            self._time is None
            or abs(true - self._time) > _MOST_STEERED + 4 * train.jitter / self._rate
        ):
            self._time, stated = true, True
        second = math.floor(self._time + 0.5) + 1
        target = train.position_at(second)
        self._given_rate = (target - self._given) / (second - self._time)
        self._steer_at = math.ceil(target)
        is_locked = second - train.last.second <= 2  # one missing pulse is nothing
        ppm = (train.period / self._rate - 1) * 1e6
        self._tell(ClockState("locked" if is_locked else "holdover", train.error_at(second), ppm))
        return self._epoch.plus(self._time) if stated else None, self._given_rate


def on_pulse_time(chunks: Iterable[Chunk], rate: float, clock: PulseClock) -> Iterator[Chunk]:
    try:
        for chunk, time, own_rate in timed(chunks, rate):
            given = clock.add(chunk, time, own_rate) if len(chunk.samples) else []
            # A source that gives nothing is left to sleep, so it does that only while idle.
            yield from given if len(chunk.samples) else [Chunk(chunk.samples[:, :-1])]
    except ValueError:  # a card that has gone; what it gave before is still good
        yield from clock.finish()
        raise
    yield from clock.finish()
