"""The block that takes time and rate from a pulse a second."""

import math
from collections import deque

import numpy as np
import pmt

from .. import _native
from ..checks import checked, require_choice
from ..reports import Array, Instant
from ..runtime.python_block import python_block
from .chunks import Chunk
from .timing.pulse_clock import DEFAULT_WAIT, ClockState, PulseClock


@checked
class pps_clock(python_block):
    """Put signals on the time of a GPS receiver's pulse a second, sampled beside them.

    The first `phases` inputs pass through with ``rx_time`` and ``rx_rate`` tags; the last is the
    pulse. The whole second comes from the first input's ``rx_time``, or else the system's clock,
    which must be right to 0.4 s. The message port ``clock`` gives a dictionary each second:
    ``state`` (searching, locked or holdover), and once known ``time_error`` (s) and ``ppm``.

    Parameters
    ----------
    sample_rate : float
        Samples/s, 4000 or more.
    phases : {1, 3}
    wait : float
        Seconds by which samples are held back. From 1.1, a loss of samples is seen before they go.
    """

    message_outputs = ("clock",)

    def __init__(self, sample_rate: float, *, phases: int = 1, wait: float = DEFAULT_WAIT) -> None:
        floats = [np.float32] * require_choice("phases", phases, (1, 3))
        super().__init__("pps_clock", [*floats, np.float32], floats, _native.Kind.source)
        self._role.quantities, self._role.is_rate_known = ["samples"] * phases, True
        self._role.output_rate, self._is_source = sample_rate, False
        self._clock = PulseClock(sample_rate, wait, self._publish)
        self._stated_rate = self._rate = sample_rate
        self._time: Instant | None = None
        self._ready: deque[Chunk] = deque()
        self._is_finished = False
        self.message_port_register_out(pmt.intern("clock"))

    def _publish(self, state: ClockState) -> None:
        known = {key: value for key, value in state._asdict().items() if value is not None}
        self.message_port_pub(pmt.intern("clock"), pmt.to_pmt(known))

    def begin(self, lost: int) -> None:
        self._is_finished = False
        self._time = self._time and self._time.plus(lost / self._rate)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        is_due = not self._is_finished and _native.is_exhausted(self.gateway)
        return [0 if self._ready or is_due else 1] * ninputs

    def process(self, inputs: list[Array], outputs: list[Array]) -> int:
        count = min(map(len, inputs))
        if count and not self._ready:
            self._take(np.column_stack([stream[:count] for stream in inputs]))
        elif not (count or self._is_finished) and _native.is_exhausted(self.gateway):
            self._is_finished = True
            self._ready += self._clock.finish()
        done, ports = 0, len(outputs)
        while self._ready and done < len(outputs[0]):
            samples, time, rate, *_ = self._ready.popleft()
            if time:
                self.tag_time(ports, self.nitems_written(0) + done, time)
            if rate:
                self.tag_rate(ports, self.nitems_written(0) + done, rate)
            fits = min(len(samples), len(outputs[0]) - done)
            for column, output in enumerate(outputs):
                output[done : done + fits] = samples[:fits, column]
            if fits < len(samples):
                self._ready.appendleft(Chunk(samples[fits:]))
            done += fits
        return done

    def _take(self, samples: Array) -> None:
        done = 0
        for item, key, value in [*self._tags(len(samples)), (len(samples), "", None)]:
            if item > done:
                time = self._time or Instant.now().plus(-len(samples) / self._rate)
                self._ready += self._clock.add(Chunk(samples[done:item]), time, self._rate)
                self._time, done = time.plus((item - done) / self._rate), item
            if key == "rx_time" and (self._time or Instant(*value).is_utc):
                self._time = Instant(*value)
            elif key == "rx_rate":
                if not math.isclose(value, self._stated_rate, rel_tol=0.005):
                    raise ValueError(f"its input has {value:g} samples/s; set its rate to that")
                self._rate = value
        self.consume_each(len(samples))
