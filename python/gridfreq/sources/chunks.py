"""The unit in which samples pass from a recording to a flowgraph."""

from typing import NamedTuple

from ..reports import Array, Instant


class Chunk(NamedTuple):
    """Consecutive samples, one column a channel. No rows means that none are ready yet."""

    samples: Array
    time: Instant | None = None  #: of the first sample, where it does not simply follow on
    rate: float | None = None  #: a corrected sample rate from here on
    rate_uncertainty: float = 0  #: how far off the rate may be from here on, as a share of it
    clipped: Array | None = None  #: which rows were on a rail that their values no longer show
