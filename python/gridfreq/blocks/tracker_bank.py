"""The block that tracks many channels."""

from .. import _native
from ..checks import checked, require_choice


@checked
class tracker_bank(_native.TrackerBank):
    """A `tracker` for each of many channels that share a sample clock, in one block.

    Live, a block for each channel spends its time waking threads. Here the input is one stream of
    vectors, with each channel's `phases` samples in turn, as in A1 B1 C1 A2 B2 C2. The outputs
    are the tracker's, as vectors with a value for each channel. They wait for the slowest channel.

    A ``vector_to_streams`` on an output separates its channels for the sinks.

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
        require_choice("profile", profile, ("measurement", "protection"))
        rate = nominal if report_rate is None else report_rate
        settings = _native.TrackerSettings(
            sample_rate, nominal, profile, rate, phases, clip_level, tolerance, False
        )
        super().__init__(settings, channels, explain)
        self.set_hold_last_good(hold_last_good)

    def set_clip_level(self, clip_level: float) -> None:
        super().set_clip_level(clip_level)

    def set_tolerance(self, tolerance: float | None) -> None:
        super().set_tolerance(tolerance)

    def set_hold_last_good(self, hold_last_good: bool) -> None:
        super().set_hold_last_good(hold_last_good)
