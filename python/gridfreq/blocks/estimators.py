"""The papers' estimators: samples in, hertz out.

Each gives NaN until its window has filled, while the signal is absent and while a NaN is in its
window, and then recovers. A setter restarts its block. docs/papers.md has the departures from the
papers.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from ..checks import checked, require_choice, require_nominal, require_rate
from ..design.quadratic_forms import SMALL_DEVIATION, WIDE_DEVIATION, QuadraticForms
from ..runtime.stream_block import stream_block

_CORRECTIONS = _native.Correction.__members__


def _quotient(sample_rate: float, nominal: float, forms: QuadraticForms, correction: str) -> Any:
    kernel = _native.QuadraticForms(
        sample_rate,
        nominal,
        forms.samples_per_cycle,
        forms.numerator.tolist(),
        forms.denominator.tolist(),
        _CORRECTIONS[require_choice("correction", correction, _CORRECTIONS)],
    )
    kernel.delay = forms.delay() * sample_rate / (forms.samples_per_cycle * nominal)
    return kernel


@checked
class quadratic_forms(stream_block):
    """Frequency in Hz as the quotient of two quadratic forms (eq. 4).

    ``f = nominal + x A x / (x B x) * samples_per_cycle * nominal / 2π`` for the last samples x,
    newest first. The result is NaN where the denominator vanishes or the deviation exceeds nominal.

    Parameters
    ----------
    sample_rate : float
        Samples/s: a multiple of ``samples_per_cycle * nominal``. The taps spread out to match.
    numerator, denominator : array_like
        Square matrices, as from `design_quadratic_forms`.
    samples_per_cycle : int
        What the matrices were designed for.
    nominal : float
        Hz.
    correction : {"none", "series", "arcsine"}
        For a quotient that equals sin(2Δ)/2, as eq. 18 does.

    References
    ----------
    Kezunović, Spasojević and Peruničić, *New Digital Signal Processing Algorithms for Frequency
    Deviation Measurement*.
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
        forms = QuadraticForms(np.asarray(numerator), np.asarray(denominator), samples_per_cycle)
        super().__init__(
            _quotient, sample_rate, nominal=nominal, forms=forms, correction=correction
        )


@checked
class qqf_small(quadratic_forms):
    """The small-deviation estimator (eq. 16): 13 taps at 16 samples a cycle. Hz out.

    Parameters
    ----------
    sample_rate : float
        Samples/s: a multiple of 16 times nominal.
    nominal : float
        Hz.

    References
    ----------
    Kezunović, Spasojević and Peruničić, *New Digital Signal Processing Algorithms for Frequency
    Deviation Measurement*.
    """

    def __init__(self, sample_rate: float, *, nominal: float = 50) -> None:
        matrices = SMALL_DEVIATION.numerator, SMALL_DEVIATION.denominator
        super().__init__(sample_rate, *matrices, samples_per_cycle=16, nominal=nominal)


@checked
class qqf_wide(quadratic_forms):
    """The off-nominal estimator (eqs. 18, 20 and 21): 5 taps at 8 samples a cycle. Hz out.

    Parameters
    ----------
    sample_rate : float
        Samples/s: a multiple of 8 times nominal.
    nominal : float
        Hz.
    correction : {"arcsine", "series", "none"}
        Eq. 20, its series in eq. 21, or the bare quotient.

    References
    ----------
    Kezunović, Spasojević and Peruničić, *New Digital Signal Processing Algorithms for Frequency
    Deviation Measurement*.
    """

    def __init__(
        self, sample_rate: float, *, nominal: float = 50, correction: str = "arcsine"
    ) -> None:
        matrices = WIDE_DEVIATION.numerator, WIDE_DEVIATION.denominator
        super().__init__(
            sample_rate, *matrices, samples_per_cycle=8, nominal=nominal, correction=correction
        )


class _with_phasor(stream_block):
    @property
    def phasor_delay(self) -> float:
        """Samples by which the magnitude and the angle lag the input."""
        return self._kernel().phasor_delay


def _sine_fit(sample_rate: float, nominal: float, window: int | None, iterations: int) -> Any:
    window = _share_of_cycle(sample_rate, nominal, 0.25, 4) if window is None else window
    return _native.SineFit(sample_rate, nominal, window, iterations)


@checked
class sine_fit(_with_phasor):
    """A Gauss-Newton fit of a sine. Outputs are frequency (Hz), RMS magnitude and angle (rad).

    The frequency holds while a short window is far from a crest, where it says nothing about it.
    Magnitude and angle are those at the window's centre; the angle is against a nominal cosine that
    peaks at sample 0.

    Parameters
    ----------
    sample_rate : float
        Samples/s, if the input does not tell its own.
    nominal : float
        Hz.
    window : int, optional
        Samples; a quarter of a nominal cycle by default, which is the paper's 4 at 800 samples/s.
        `set_window` changes it while running.
    iterations : int
        For each sample. `set_iterations` changes it.

    References
    ----------
    Micheletti, *Real-Time Measurement of Power System Frequency*.
    """

    def __init__(
        self,
        sample_rate: float,
        *,
        nominal: float = 50,
        window: int | None = None,
        iterations: int = 3,
    ) -> None:
        super().__init__(
            _sine_fit, sample_rate, nominal=nominal, window=window, iterations=iterations
        )

    def set_window(self, window: int | None) -> None:
        self._change(window=window)

    def set_iterations(self, iterations: int) -> None:
        self._change(iterations=iterations)


@checked
class dft_phasor(stream_block):
    """The recursive one-cycle DFT: a complex RMS phasor against a cosine that peaks at sample 0.

    Silence gives zero.

    Parameters
    ----------
    sample_rate : float
        Samples/s: a multiple of nominal.
    nominal : float
        Hz.

    References
    ----------
    *Estimation of System Frequency* (Numerical Relaying, lecture 37).
    """

    item_type = np.complex64

    def __init__(self, sample_rate: float, *, nominal: float = 50) -> None:
        super().__init__(_native.DftPhasor, sample_rate, nominal=nominal)


class positive_sequence(stream_block):
    """(A + aB + a²C) / 3 of three complex phasor streams, in their unit, with a = exp(2πj/3).

    References
    ----------
    *Estimation of System Frequency* (Numerical Relaying, lecture 37).
    """

    item_type = np.complex64

    def __init__(self) -> None:
        super().__init__(lambda _: _native.PositiveSequence())


@checked
class phasor_rotation(_with_phasor):
    """The turning of the DFT phasor. Outputs are frequency (Hz), RMS magnitude and angle (rad).

    Parameters
    ----------
    sample_rate : float
        Samples/s: a multiple of nominal.
    nominal : float
        Hz.
    phases : {1, 3}
        Three use the positive sequence, which has no ripple.
    mode : {"sample", "timed"}
        The turn between two samples (eq. 16), or the mean of the last four times that the phasor
        took to turn half a radian.
    time_limit : float
        Seconds after which a timing ends anyway. `set_time_limit` changes it while running.

    References
    ----------
    *Estimation of System Frequency* (Numerical Relaying, lecture 37).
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
            _native.PhasorRotation,
            sample_rate,
            nominal=nominal,
            phases=phases,
            is_timed=is_timed,
            time_limit=time_limit,
        )

    def set_time_limit(self, time_limit: float) -> None:
        self._change(time_limit=time_limit)


@checked
class phase_difference(stream_block):
    """Frequency in Hz from the angle between successive DFT phasors (eq. 4).

    It ripples at twice the frequency by as much as the deviation from nominal.

    Parameters
    ----------
    sample_rate : float
        Samples/s, if the input does not tell its own.
    nominal : float
        Hz.

    References
    ----------
    Park, Shin, Kim, Kim and Kim, *Study on Advanced Frequency Estimation Technique using Gain
    Compensation*.
    """

    def __init__(self, sample_rate: float, *, nominal: float = 50) -> None:
        super().__init__(_native.PhaseDifference, sample_rate, nominal=nominal)


def _gain_compensated(sample_rate: float, nominal: float, pool: int | None) -> Any:
    pool = _share_of_cycle(sample_rate, nominal, 0.5, 2) if pool is None else pool
    return _native.GainCompensated(sample_rate, nominal, pool)


@checked
class gain_compensated(stream_block):
    """Frequency in Hz from the ratio of the cos and sin filters' gains (eq. 13).

    Parameters
    ----------
    sample_rate : float
        Samples/s, if the input does not tell its own.
    nominal : float
        Hz.
    pool : int, optional
        The formula is 0/0 four times a cycle, so its two sides are summed over this many samples:
        half a nominal cycle by default, and at least 2. `set_pool` changes it while running.

    References
    ----------
    Park, Shin, Kim, Kim and Kim, *Study on Advanced Frequency Estimation Technique using Gain
    Compensation*.
    """

    def __init__(self, sample_rate: float, *, nominal: float = 50, pool: int | None = None) -> None:
        super().__init__(_gain_compensated, sample_rate, nominal=nominal, pool=pool)

    def set_pool(self, pool: int | None) -> None:
        self._change(pool=pool)


@checked
class opd(stream_block):
    """Frequency in Hz by orthogonal phasor decomposition (section 2.1).

    Parameters
    ----------
    sample_rate : float
        Samples/s, if the input does not tell its own.
    nominal : float
        Hz.
    cycles : int
        The filters' length, Nw. The range is about nominal / (2 Nw) on each side. `set_cycles`
        changes it while running.
    at_crossings : bool
        Measure only where the cos filter's output crosses zero, and hold in between.
        `set_at_crossings` changes it.

    References
    ----------
    Asnin, Backmutsky and Sedlachek, *Using DSP Methods for Accurate Dynamic Measurements in Power
    Systems*.
    """

    def __init__(
        self,
        sample_rate: float,
        *,
        nominal: float = 50,
        cycles: int = 1,
        at_crossings: bool = False,
    ) -> None:
        super().__init__(
            _native.Opd, sample_rate, nominal=nominal, cycles=cycles, at_crossings=at_crossings
        )

    def set_cycles(self, cycles: int) -> None:
        self._change(cycles=cycles)

    def set_at_crossings(self, at_crossings: bool) -> None:
        self._change(at_crossings=at_crossings)


@checked
class izc(stream_block):
    """Frequency in Hz by integrated zero crossings (section 2.2).

    The sin filter, then the time between its crossings, held until the next one.

    Parameters
    ----------
    sample_rate : float
        Samples/s, if the input does not tell its own.
    nominal : float
        Hz.
    cycles : int
        The filter's length in nominal cycles. `set_cycles` changes it while running.

    References
    ----------
    Asnin, Backmutsky and Sedlachek, *Using DSP Methods for Accurate Dynamic Measurements in Power
    Systems*.
    """

    def __init__(self, sample_rate: float, *, nominal: float = 50, cycles: int = 1) -> None:
        super().__init__(_native.Izc, sample_rate, nominal=nominal, cycles=cycles)

    def set_cycles(self, cycles: int) -> None:
        self._change(cycles=cycles)


def _share_of_cycle(sample_rate: float, nominal: float, share: float, least: int) -> int:
    cycle = require_rate(sample_rate) / require_nominal(nominal)
    return max(least, round(share * cycle))
