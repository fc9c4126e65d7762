"""The papers' estimators: samples in, hertz out.

Each gives NaN until its window has filled, while the signal is absent and while a NaN is in its
window, and then recovers. docs/methods.md has the departures from the papers.
"""

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from ..checks import require_choice, require_nominal, require_rate, whole
from ..design.quadratic_forms import SMALL_DEVIATION, WIDE_DEVIATION, QuadraticForms
from ..runtime.stream_block import stream_block


class quadratic_forms(stream_block):
    """The quotient of two quadratic forms (Kezunović, Spasojević and Peruničić, eq. 4).

    ``f = nominal + x A x / (x B x) * samples_per_cycle * nominal / 2π`` for the last samples x,
    newest first. The result is NaN where the denominator vanishes or the deviation exceeds nominal.

    Parameters
    ----------
    sample_rate : float
        A multiple of ``samples_per_cycle * nominal``; the taps spread out to match.
    numerator, denominator : array_like
        Square matrices, as from `design_quadratic_forms`.
    samples_per_cycle : int
        What the matrices were designed for.
    correction : {"none", "series", "arcsine"}
        For a quotient that equals sin(2Δ)/2, as eq. 18 does.
    """

    def __init__(
        self,
        sample_rate: float,
        numerator: ArrayLike,
        denominator: ArrayLike,
        *,
        samples_per_cycle: int,
        nominal: float = 50,
        correction: str = "none",
    ) -> None:
        corrections = _native.Correction.__members__
        forms = QuadraticForms(np.asarray(numerator), np.asarray(denominator), samples_per_cycle)
        kernel = _native.QuadraticForms(
            sample_rate,
            nominal,
            whole(samples_per_cycle),
            forms.numerator.tolist(),
            forms.denominator.tolist(),
            corrections[require_choice("correction", correction, corrections)],
        )
        kernel.delay = forms.delay() * sample_rate / (samples_per_cycle * nominal)
        super().__init__(kernel)


class qqf_small(quadratic_forms):
    """Kezunović's small-deviation estimator (eq. 16): 13 taps at 16 samples a cycle."""

    def __init__(self, sample_rate: float, *, nominal: float = 50) -> None:
        matrices = SMALL_DEVIATION.numerator, SMALL_DEVIATION.denominator
        super().__init__(sample_rate, *matrices, samples_per_cycle=16, nominal=nominal)


class qqf_wide(quadratic_forms):
    """Kezunović's off-nominal estimator (eqs. 18, 20 and 21): 5 taps at 8 samples a cycle."""

    def __init__(
        self, sample_rate: float, *, nominal: float = 50, correction: str = "arcsine"
    ) -> None:
        matrices = WIDE_DEVIATION.numerator, WIDE_DEVIATION.denominator
        super().__init__(
            sample_rate, *matrices, samples_per_cycle=8, nominal=nominal, correction=correction
        )


class sine_fit(stream_block):
    """Micheletti's Gauss-Newton fit. Outputs are frequency, RMS magnitude and angle.

    The frequency holds while a short window is far from a crest, where it says nothing about it.
    Magnitude and angle are those at the window's centre; the angle is against a nominal cosine that
    peaks at sample 0.

    Parameters
    ----------
    window : int, optional
        Samples; a quarter of a nominal cycle by default, which is the paper's 4 at 800 samples/s.
    iterations : int
    """

    def __init__(
        self,
        sample_rate: float,
        *,
        nominal: float = 50,
        window: int | None = None,
        iterations: int = 3,
    ) -> None:
        window = _share_of_cycle(sample_rate, nominal, 0.25, 4) if window is None else window
        super().__init__(_native.SineFit(sample_rate, nominal, whole(window), whole(iterations)))
        self.phasor_delay = (window - 1) / 2


class dft_phasor(stream_block):
    """The recursive one-cycle DFT: a complex RMS phasor against a cosine that peaks at sample 0.

    The sample rate is a multiple of nominal. Silence gives zero.
    """

    def __init__(self, sample_rate: float, *, nominal: float = 50) -> None:
        super().__init__(_native.DftPhasor(sample_rate, nominal))


class positive_sequence(stream_block):
    """(A + aB + a²C) / 3 of three complex phasor streams, with a = exp(2πj/3)."""

    def __init__(self) -> None:
        super().__init__(_native.PositiveSequence())


class phasor_rotation(stream_block):
    """Frequency from the turning of the DFT phasor. Outputs are frequency, magnitude and angle.

    Parameters
    ----------
    sample_rate : float
        A multiple of nominal.
    phases : {1, 3}
        Three use the positive sequence, which has no ripple.
    mode : {"sample", "timed"}
        The turn between two samples (the lecture's eq. 16), or the mean of the last four times
        that the phasor took to turn half a radian.
    time_limit : float
        Seconds after which a timing ends anyway.
    """

    def __init__(
        self,
        sample_rate: float,
        *,
        nominal: float = 50,
        phases: int = 1,
        mode: str = "sample",
        time_limit: float = 1,
    ) -> None:
        is_timed = require_choice("mode", mode, ("sample", "timed")) == "timed"
        super().__init__(
            _native.PhasorRotation(sample_rate, nominal, whole(phases), is_timed, time_limit)
        )
        self.phasor_delay = (sample_rate / nominal - 1) / 2


class phase_difference(stream_block):
    """The angle between successive DFT phasors (Park, Shin, Kim, Kim and Kim, eq. 4).

    It ripples at twice the frequency by as much as the deviation from nominal.
    """

    def __init__(self, sample_rate: float, *, nominal: float = 50) -> None:
        super().__init__(_native.PhaseDifference(sample_rate, nominal))


class gain_compensated(stream_block):
    """Frequency from the ratio of the cos and sin filters' gains (Park and others, eq. 13).

    The formula is 0/0 four times a cycle, so its two sides are summed over `pool` samples: half a
    nominal cycle by default, and at least 2.
    """

    def __init__(self, sample_rate: float, *, nominal: float = 50, pool: int | None = None) -> None:
        pool = _share_of_cycle(sample_rate, nominal, 0.5, 2) if pool is None else pool
        super().__init__(_native.GainCompensated(sample_rate, nominal, whole(pool)))


class opd(stream_block):
    """Orthogonal phasor decomposition (Asnin, Backmutsky and Sedlachek, section 2.1).

    Parameters
    ----------
    cycles : int
        The filters' length, Nw. The range is about nominal / (2 Nw) on each side.
    at_crossings : bool
        Measure only where the cos filter's output crosses zero, and hold in between.
    """

    def __init__(
        self,
        sample_rate: float,
        *,
        nominal: float = 50,
        cycles: int = 1,
        at_crossings: bool = False,
    ) -> None:
        super().__init__(_native.Opd(sample_rate, nominal, whole(cycles), at_crossings))


class izc(stream_block):
    """Integrated zero crossings (Asnin, Backmutsky and Sedlachek, section 2.2).

    The sin filter over `cycles` cycles, then the time between crossings, held until the next one.
    """

    def __init__(self, sample_rate: float, *, nominal: float = 50, cycles: int = 1) -> None:
        super().__init__(_native.Izc(sample_rate, nominal, whole(cycles)))


def _share_of_cycle(sample_rate: float, nominal: float, share: float, least: int) -> int:
    cycle = require_rate(sample_rate) / require_nominal(nominal)
    return max(least, round(share * cycle))
