"""The table of methods. It names blocks and imports none, so that `--help` can read it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

#: A block's name and its options. Cut-off frequencies are multiples of nominal.
Part = tuple[str, Mapping[str, Any]]


class Method(NamedTuple):
    samples_per_cycle: int
    prefilters: tuple[Part, ...]
    estimator: Part
    mean_length: int  #: of the smoother, in samples; 1 for none
    span: float  #: its range on each side of nominal, as a share of it


_CLOSURE_BAND: Part = ("butterworth_bandpass", {"low": 0.72, "high": 1.28})
# The paper's low-pass leaves DC and enough third harmonic to bend a four-sample fit.
_GUARD_BAND: Part = ("butterworth_bandpass", {"low": 0.65, "high": 1.54, "order": 2})

CHAINS = {
    "qqf-small": Method(16, (_CLOSURE_BAND,), ("qqf_small", {}), 8, 0.2),
    "qqf-wide": Method(8, (_CLOSURE_BAND,), ("qqf_wide", {}), 8, 0.4),
    "sine-fit": Method(
        16, (_GUARD_BAND, ("chebyshev_lowpass", {"cutoff": 1.06})), ("sine_fit", {}), 1, 0.3
    ),
    "phasor-rotation": Method(12, (), ("phasor_rotation", {}), 12, 0.15),
    "phase-difference": Method(12, (), ("phase_difference", {}), 6, 0.15),
    "gain-compensated": Method(12, (), ("gain_compensated", {}), 1, 0.4),
    "opd": Method(64, (), ("opd", {"cycles": 2}), 64, 0.25),
    "izc": Method(64, (), ("izc", {"cycles": 2}), 1, 0.25),
}
METHODS = ("tracker", *CHAINS)
PROFILES = ("measurement", "protection")
HARMONIC_METHODS = ("iec", "qsi", "interpolated-dft", "matched-window", "fdi")
