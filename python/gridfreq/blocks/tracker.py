"""The tracker block."""

from .. import _native


class tracker(_native.Tracker):
    """Measure frequency, ROCOF and the phasor, and flag every report that cannot be trusted.

    Inputs are `phases` float streams. Outputs, at `report_rate`, are frequency (Hz), ROCOF (Hz/s),
    RMS magnitude, angle (rad), status (bytes, see `Status`) and the frequency's uncertainty (Hz),
    with ``rx_time`` and ``rx_rate`` tags. Trailing outputs may stay unconnected. An ``rx_time`` tag
    on the first input puts the report grid on the UTC second, and a later one that jumps is a gap.

    Parameters
    ----------
    sample_rate : float
        Samples/s, from six a nominal cycle to 10^7.
    nominal : float
        Hz. The tracker follows 0.2 to 2 times this.
    profile : {"measurement", "protection"}
        Class M, with at most seven reports of latency, or class P, with two cycles.
    report_rate : float, optional
        Reports/s; one a nominal cycle by default.
    phases : {1, 3}
        Three give the positive sequence.
    clip_level : float
        A sample this large sets ``clipped``; 0 turns the check off.
    tolerance : float, optional
        Hz. A report whose uncertainty is over this is ``uncertain``. By default 0.05, and in
        proportion for a nominal above 60 Hz. `set_tolerance` changes it while running.
    explain : bool
        Add a seventh output: why each report was flagged (bytes, see `Reason`).
    """

    def __init__(
        self,
        sample_rate: float,
        *,
        nominal: float = 50,
        profile: str = "measurement",
        report_rate: float | None = None,
        phases: int = 1,
        clip_level: float = 0,
        tolerance: float | None = None,
        explain: bool = False,
    ) -> None:
        rate = nominal if report_rate is None else report_rate
        super().__init__(
            _native.TrackerSettings(
                sample_rate, nominal, profile, rate, phases, clip_level, tolerance
            ),
            explain,
        )
