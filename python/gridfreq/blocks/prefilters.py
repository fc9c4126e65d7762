"""What goes before an estimator. A NaN comes out as NaN, and then the block recovers.

A setter restarts its block.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from ..checks import checked, require_count, require_nominal
from ..design import filters
from ..reports import Array
from ..runtime.stream_block import stream_block


class recursive_filter(stream_block):
    """Second-order sections in SciPy's layout, run in double precision."""

    def __init__(
        self, sections_for: Callable[..., Array], sample_rate: float, **settings: Any
    ) -> None:
        rates = self._rates = [sample_rate]  # the block would keep a closure over itself alive

        def design(rate: float, *arguments: Any) -> Any:
            sections = sections_for(rate, *arguments)
            kernel = _native.RecursiveFilter(sections.tolist())
            kernel.memory, rates[0] = filters.settling_samples(sections), rate
            return kernel

        super().__init__(design, sample_rate, **settings)
        self.sample_rate, self._sections_for = sample_rate, sections_for

    def response(self, frequency: ArrayLike) -> Array:
        """The complex gain at frequencies in Hz, at the sample rate in use.

        The delay depends on frequency; see its slope.
        """
        sections = self._sections_for(self._rates[0], *self._settings.values())
        return filters.response(sections, np.asarray(frequency) / self._rates[0])

    @checked
    def set_order(self, order: int) -> None:
        self._change(order=order)


@checked
class butterworth_lowpass(recursive_filter):
    """A Butterworth low-pass. The defaults are the paper's for 60 Hz.

    Parameters
    ----------
    sample_rate : float
        Samples/s, if the input does not tell its own.
    cutoff : float
        Hz, where it is 3 dB down. `set_cutoff` changes it while running.
    order : int
        1 to 12. `set_order` changes it.

    References
    ----------
    Kezunović, Spasojević and Peruničić, *New Digital Signal Processing Algorithms for Frequency
    Deviation Measurement*.
    """

    def __init__(self, sample_rate: float, *, cutoff: float = 76.8, order: int = 4) -> None:
        super().__init__(filters.butterworth_lowpass, sample_rate, cutoff=cutoff, order=order)

    def set_cutoff(self, cutoff: float) -> None:
        self._change(cutoff=cutoff)


@checked
class chebyshev_lowpass(recursive_filter):
    """A Chebyshev I low-pass. The defaults are for `sine_fit`.

    Parameters
    ----------
    sample_rate : float
        Samples/s, if the input does not tell its own.
    cutoff : float
        Hz, where the ripple ends. `set_cutoff` changes it while running.
    order : int
        1 to 12. `set_order` changes it.
    ripple_db : float
        Decibels in the pass band. `set_ripple_db` changes it.

    References
    ----------
    Micheletti, *Real-Time Measurement of Power System Frequency*.
    """

    def __init__(
        self, sample_rate: float, *, cutoff: float = 53, order: int = 4, ripple_db: float = 0.5
    ) -> None:
        super().__init__(
            filters.chebyshev_lowpass, sample_rate, cutoff=cutoff, order=order, ripple_db=ripple_db
        )

    def set_cutoff(self, cutoff: float) -> None:
        self._change(cutoff=cutoff)

    def set_ripple_db(self, ripple_db: float) -> None:
        self._change(ripple_db=ripple_db)


@checked
class butterworth_bandpass(recursive_filter):
    """A Butterworth band-pass. The defaults are the paper's for 60 Hz.

    Parameters
    ----------
    sample_rate : float
        Samples/s, if the input does not tell its own.
    low, high : float
        Hz, where it is 3 dB down. `set_band` changes them while running.
    order : int
        Of the low-pass prototype, 1 to 12. `set_order` changes it.

    References
    ----------
    Kezunović, Spasojević and Peruničić, *New Digital Signal Processing Algorithms for Frequency
    Deviation Measurement*.
    """

    def __init__(
        self, sample_rate: float, *, low: float = 43.2, high: float = 76.8, order: int = 4
    ) -> None:
        super().__init__(filters.butterworth_bandpass, sample_rate, low=low, high=high, order=order)

    def set_band(self, low: float, high: float) -> None:
        self._change(low=low, high=high)


@checked
class dft_bandpass(stream_block):
    """Kamwa and Grondin's band-pass: one cycle of cosine, with zeros on DC and every harmonic.

    Parameters
    ----------
    sample_rate : float
        Samples/s, if the input does not tell its own.
    nominal : float
        Hz.

    References
    ----------
    Kezunović, Spasojević and Peruničić, *New Digital Signal Processing Algorithms for Frequency
    Deviation Measurement*.
    """

    def __init__(self, sample_rate: float, *, nominal: float = 50) -> None:
        super().__init__(_native.MatchedFilter, sample_rate, nominal=nominal, cycles=1, sine=False)


@checked
class matched_filter(stream_block):
    """The cos and the sin FIR: two outputs in exact quadrature, with unit gain at nominal.

    Parameters
    ----------
    sample_rate : float
        Samples/s, if the input does not tell its own.
    nominal : float
        Hz.
    cycles : int
        The length in nominal cycles. `set_cycles` changes it while running.

    References
    ----------
    Asnin, Backmutsky and Sedlachek, *Using DSP Methods for Accurate Dynamic Measurements in Power
    Systems*.
    """

    def __init__(self, sample_rate: float, *, nominal: float = 50, cycles: int = 1) -> None:
        super().__init__(
            _native.MatchedFilter, sample_rate, nominal=nominal, cycles=cycles, sine=True
        )

    def set_cycles(self, cycles: int) -> None:
        self._change(cycles=cycles)


@checked
class quantiser(stream_block):
    """An A/D converter, for the papers' experiments: it rounds and clips.

    Parameters
    ----------
    bits : int
        2 to 24.
    full_scale : float
        The rails are at plus and minus this, in the input's unit. `set_resolution` changes both
        while running.
    """

    def __init__(self, *, bits: int = 12, full_scale: float = 1) -> None:
        super().__init__(
            lambda _, *settings: _native.Quantiser(*settings), bits=bits, full_scale=full_scale
        )

    def set_resolution(self, bits: int, full_scale: float) -> None:
        self._change(bits=bits, full_scale=full_scale)


@checked
class resampler(_native.Resampler):
    """From any rate to a whole number of samples a nominal cycle, with no delay in the count.

    Output k is the input at k / `output_rate` seconds. The gain is flat to 0.3 of the lower rate.

    Parameters
    ----------
    sample_rate : float
        Samples/s, if the input does not tell its own.
    nominal : float
        Hz.
    samples_per_cycle : int
        Of the output, 4 to 4096.
    clip_level : float
        A sample this large leaves a ``clipped`` tag for the tracker, since the output no longer
        shows the rail; 0 turns that off. `set_clip_level` changes it while running.
    """

    def __init__(
        self,
        sample_rate: float,
        *,
        nominal: float = 50,
        samples_per_cycle: int = 16,
        clip_level: float = 0,
    ) -> None:
        require_nominal(nominal)
        self.output_rate = nominal * require_count("samples_per_cycle", samples_per_cycle, 4, 4096)
        super().__init__(sample_rate, self.output_rate, clip_level)

    def set_clip_level(self, clip_level: float) -> None:
        super().set_clip_level(clip_level)
