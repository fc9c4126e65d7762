"""The table of methods. It names blocks and imports none, so that `--help` can read it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..checks import require_choice, require_count
from .loading import as_estimator

#: A block's name or class, and its options. Cut-off frequencies are multiples of nominal.
Part = tuple[Any, Mapping[str, Any]]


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
HUM = "hum"  #: a method for sound, which is not compared with those for the mains itself
PROFILES = ("measurement", "protection", "record")


class Unnamed(str):
    """A default, which gives way where the input needs something else."""


HARMONIC_METHODS = ("iec", "qsi", "interpolated-dft", "matched-window", "fdi")

_USERS_SPAN = 0.8


def resolved(method: Any) -> Any:
    """A name in `METHODS`, or a user's estimator: its class, which ``FILE.py:NAME`` may name."""
    if isinstance(method, str) and ":" not in method:
        return require_choice("method", method, (*METHODS, HUM))
    return as_estimator(method)


def chain_of(method: Any) -> Method:
    if isinstance(method, str) and ":" not in method:
        return CHAINS[require_choice("method", method, CHAINS)]
    estimator = as_estimator(method)
    require_count("samples_per_cycle", estimator.samples_per_cycle, 2, 100_000)
    return Method(estimator.samples_per_cycle, (), (estimator, {}), 1, _USERS_SPAN)
