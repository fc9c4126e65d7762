"""The tracker block."""

import numpy as np

from .. import _native
from ..checks import checked, require_choice
from ..reports import STRETCH, Array


@checked
class tracker(_native.Tracker):
    """Measure frequency, ROCOF and the phasor, and flag every report that cannot be trusted.

    Inputs are `phases` float streams. Outputs, at `report_rate`, are frequency (Hz), ROCOF (Hz/s),
    RMS magnitude, angle (rad), status (bytes, see `Status`) and the frequency's uncertainty (Hz),
    with ``rx_time`` and ``rx_rate`` tags. Trailing outputs may stay unconnected. An ``rx_time`` tag
    on the first input puts the report grid on the UTC second, and a later one that jumps is a gap.

    What is unknown is NaN, as in the first reports, and a stock IIR filter keeps a NaN for ever.
    Before one, set `hold_last_good`.

    Parameters
    ----------
    sample_rate : float
        Samples/s, from six a nominal cycle to 10^7, if the input does not tell its own.
    nominal : float
        Hz. The tracker follows 0.2 to 2 times this.
    profile : {"measurement", "protection", "record"}
        Class M, with at most seven reports of latency, or class P, with two cycles. ``record`` is
        for files: it finds the breaks with both sides in view, and measures up to a cycle from
        each. It reports in batches of 1000 cycles and when the input ends; `stretches` lists what
        it found.
    report_rate : float, optional
        Reports/s; one a nominal cycle by default.
    phases : {1, 3}
        Three give the positive sequence.
    clip_level : float
        A sample this large sets ``clipped``; 0 turns the check off. `set_clip_level` changes it
        while running.
    tolerance : float, optional
        Hz. A report whose uncertainty is over this is ``uncertain``. By default 0.05, and in
        proportion for a nominal above 60 Hz. `set_tolerance` changes it while running.
    explain : bool
        Add a seventh output: why each report was flagged (bytes, see `Reason`).
    input_type : {"float", "complex"}
        Complex is one phase as IQ samples, down to one a nominal cycle. The line at the positive
        frequency is measured: ``exp(2πj f t)`` has the magnitude of ``cos(2π f t)``.
    centre_frequency : float
        Hz that complex input is tuned to, so that the mains lies in it at its frequency less this.
        `set_centre_frequency` changes it while running.
    hold_last_good : bool
        Give the last good frequency, ROCOF, magnitude and angle in place of NaN; before there is
        one, nominal and zeros. The status does not change. `set_hold_last_good` changes it.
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
        input_type: str = "float",
        centre_frequency: float = 0,
        hold_last_good: bool = False,
    ) -> None:
        rate = nominal if report_rate is None else report_rate
        is_complex = require_choice("input_type", input_type, ("float", "complex")) == "complex"
        settings = _native.TrackerSettings(
            sample_rate, nominal, profile, rate, phases, clip_level, tolerance, is_complex
        )
        super().__init__(settings, explain, centre_frequency)
        self.set_hold_last_good(hold_last_good)

    def stretches(self) -> Array:
        """Of the record profile: ``start`` and ``stop`` (s), the mean ``frequency`` with its
        ``uncertainty``, its ``lowest`` and ``highest`` (Hz), and the RMS ``magnitude``."""
        return np.array(self._stretches(), float).reshape(-1).view(STRETCH)

    def set_clip_level(self, clip_level: float) -> None:
        super().set_clip_level(clip_level)

    def set_tolerance(self, tolerance: float | None) -> None:
        super().set_tolerance(tolerance)

    def set_centre_frequency(self, centre_frequency: float) -> None:
        super().set_centre_frequency(centre_frequency)

    def set_hold_last_good(self, hold_last_good: bool) -> None:
        super().set_hold_last_good(hold_last_good)
