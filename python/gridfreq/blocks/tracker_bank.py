"""The block that tracks many channels."""

from .. import _native
from ..checks import checked


@checked
class tracker_bank(_native.TrackerBank):
    """A `tracker` for each of many channels that share a sample clock, in one block.

    Live, a block for each channel spends its time waking threads. Here the input is one stream of
    vectors, with each channel's `phases` samples in turn, as an ADC interleaves them. The outputs
    are the tracker's, as vectors with a value for each channel. A row waits for its last channel.

    ``vector_to_streams`` separates them for the sinks. Wire each channel's status too, or it is
    flagged whenever any channel is.

    Parameters
    ----------
    sample_rate : float
        Vectors/s, if the input does not tell its own.
    channels : int
        Up to 4096.
    profile : {"measurement", "protection"}
        Class M or class P.
    nominal, report_rate, phases, clip_level, tolerance, explain, hold_last_good
        As for `tracker`, and with its setters.
    """

    def __init__(
        self,
        sample_rate: float,
        channels: int = 2,
        *,
        nominal: float = 50,
        profile: str = "measurement",
        report_rate: float | None = None,
        phases: int = 1,
        clip_level: float = 0,
        tolerance: float | None = None,
        explain: bool = False,
        hold_last_good: bool = False,
    ) -> None:
        rate = nominal if report_rate is None else report_rate
        settings = _native.TrackerSettings(
            sample_rate, nominal, profile, rate, phases, clip_level, tolerance, False
        )
        super().__init__(settings, channels, explain)
        self.set_hold_last_good(hold_last_good)
