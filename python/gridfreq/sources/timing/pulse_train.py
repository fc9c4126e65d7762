"""Where each whole second lies among the samples, by the pulses that have come."""

from typing import NamedTuple

import numpy as np

from .pulse_edges import Edge

_MOST_PPM = 5000
_FITTED, _OLDEST = 8, 16  # pulses, and seconds
_EDGE_ERROR = 5e-7  # seconds, by the shape of the card's filter
_WANDER, _DRIFT = 5e-8, 5e-9  # of a crystal's rate with no pulses: at once, and more each second
_LEAST_GATE = 5e-6  # seconds; less than a lost sample at 96000 samples/s


class Pulse(NamedTuple):
    second: int
    position: float


def _is_alike(edge: Edge, step: float) -> bool:
    """A brief pulse's height depends on where it falls between two samples."""
    return 0.35 < edge.step / step < 3


def _chain_ending(
    edge: Edge, edges: list[Edge], period: float, slack: float, count: int
) -> list[Edge]:
    """`count` edges that are evenly spaced, within `slack` samples of `period`; or none."""
    chain = [edge]
    while len(chain) < count:
        wanted = chain[0].position - period
        near = [e for e in edges if abs(e.position - wanted) < slack and _is_alike(e, edge.step)]
        if not near:
            return []
        chain.insert(0, min(near, key=lambda other: abs(other.position - wanted)))
        period, slack = chain[1].position - chain[0].position, 1.5
    return chain


def find_train(edges: list[Edge], rate: float) -> list[Edge]:
    """Three edges a second apart. Of a long pulse's two, those that the other follows sooner."""
    if not edges or len(edges) > 12 * (1 + (edges[-1].position - edges[0].position) / rate):
        return []
    chains = [
        c for edge in edges if (c := _chain_ending(edge, edges, rate, _MOST_PPM * 1e-6 * rate, 3))
    ]
    if not chains:
        return []
    chain = max(chains, key=lambda chain: abs(chain[0].step))
    for other in (other for other in chains if other[0].step * chain[0].step < 0):
        lead = (other[0].position - chain[0].position) / rate % 1
        is_first = lead < 0.48 or (lead < 0.52 and chain[0].step > 0)
        return chain if is_first else other
    return chain


class PulseTrain:
    """Seconds count from any whole one."""

    def __init__(self, chain: list[Edge], second: int, rate: float, period: float | None) -> None:
        self._rate, self._step = rate, float(np.median([edge.step for edge in chain]))
        self._floor = 0.3 * all(edge.is_hard for edge in chain)
        self._pulses = [Pulse(second + n, edge.position) for n, edge in enumerate(chain)]
        self.period, self.jitter = period or rate, self._floor  #: samples
        self._fitted = 0
        self._fit()

    @property
    def last(self) -> Pulse:
        return self._pulses[-1]

    def position_at(self, second: float) -> float:
        ahead = second - self.last.second
        within = np.clip(ahead, self._pulses[0].second - self.last.second, 0)
        slope = np.polyval(np.polyder(self._curve), within)
        return float(
            self.last.position + np.polyval(self._curve, within) + slope * (ahead - within)
        )

    def error_at(self, second: float) -> float:
        """A bound, in seconds."""
        wait, jitter = max(second - self.last.second, 0), self.jitter / self._rate
        drift = (
            abs(np.polyder(self._curve, 2)[-1]) / self._rate + _DRIFT
            if len(self._curve) > 2
            else _DRIFT
        )
        return _EDGE_ERROR + 3 * jitter + (2 * jitter + _WANDER) * wait + float(drift) * wait**2

    def gate_at(self, second: int) -> float:
        """Samples by which a pulse may miss its place."""
        is_new = self._fitted < 4
        return min(
            max((_LEAST_GATE + 2 * self.error_at(second)) * self._rate, 0.7 * is_new),
            0.2 * self._rate,
        )

    def take(self, second: int, edges: list[Edge]) -> bool:
        """Whether this second's pulse is among the edges."""
        wanted = self.position_at(second)
        misses = [e.position - wanted for e in edges if _is_alike(e, self._step)]
        miss = min(misses, key=abs, default=np.inf)
        # After a long wait the gate is wide, and a false pulse could pass it.
        if abs(miss) > min(self.gate_at(second), 1.5 + 5 * self.jitter):
            return False
        kept = [pulse for pulse in self._pulses if pulse.second > second - _OLDEST]
        self._pulses = [*kept, Pulse(second, wanted + miss)][-_FITTED:]
        self._fit()
        return True

    def second_of(self, edge: Edge) -> int | None:
        """If it lies where one of our pulses would."""
        second = self.last.second + round((edge.position - self.last.position) / self.period)
        return (
            second
            if abs(edge.position - self.position_at(second)) < self.gate_at(second) + 0.5
            else None
        )

    def has_strays_before(self, edges: list[Edge]) -> bool:
        early = (
            e for e in edges if e.position < self._pulses[0].position and _is_alike(e, self._step)
        )
        return any(self.second_of(edge) is None for edge in early)

    def strays(self, edges: list[Edge]) -> list[Edge]:
        return [
            e for e in edges if e.position > self.last.position + 2 and _is_alike(e, self._step)
        ]

    def chain_among(self, edges: list[Edge]) -> list[Edge]:
        """Three like our own, a second apart, as after a loss of samples or a long wait."""
        edges = [edge for edge in edges if _is_alike(edge, self._step)]
        slack = 1.5 + 2e-5 * self._rate
        return next((c for e in edges if (c := _chain_ending(e, edges, self.period, slack, 3))), [])

    def _fit(self) -> None:
        seconds, positions = (np.array(self._pulses) - self.last).T
        degree = min(len(seconds) - 1, 1 + (len(seconds) > 4 and not self._floor))
        self._curve = (
            np.polyfit(seconds, positions, degree) if degree else np.array([self.period, 0])
        )
        self.period, self._fitted = float(self._curve[-2]), self._fitted + 1
        if (freedom := len(seconds) - degree - 1) > 0:
            spread = np.sqrt(np.sum((positions - np.polyval(self._curve, seconds)) ** 2) / freedom)
            self.jitter = max(float(spread), 0.9 * self.jitter, self._floor)
