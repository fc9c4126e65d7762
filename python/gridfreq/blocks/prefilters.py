"""What goes before an estimator. A NaN comes out as NaN, and then the block recovers."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from ..checks import require_count, require_nominal, whole
from ..design import filters
from ..reports import Array
from ..runtime.stream_block import stream_block


class recursive_filter(stream_block):
    """Second-order sections in SciPy's layout, run in double precision."""

    def __init__(self, sample_rate: float, sections: Array) -> None:
        self.sample_rate = sample_rate
        super().__init__(self._kernel_for(sections))

    def response(self, frequency: ArrayLike) -> Array:
        """The complex gain at frequencies in Hz. The delay depends on frequency; see its slope."""
        return filters.response(self._sections, np.asarray(frequency) / self.sample_rate)

    def _kernel_for(self, sections: Array) -> Any:
        self._sections = sections
        kernel = _native.RecursiveFilter(sections.tolist())
        kernel.memory = filters.settling_samples(sections)
        return kernel


class butterworth_lowpass(recursive_filter):
    """A Butterworth low-pass, 3 dB down at `cutoff` Hz. The defaults are Kezunović's for 60 Hz."""

    def __init__(self, sample_rate: float, *, cutoff: float = 76.8, order: int = 4) -> None:
        super().__init__(sample_rate, filters.butterworth_lowpass(sample_rate, cutoff, order))
        self._order = order

    def set_cutoff(self, cutoff: float) -> None:
        sections = filters.butterworth_lowpass(self.sample_rate, cutoff, self._order)
        self._restart_with(self._kernel_for(sections))


class chebyshev_lowpass(recursive_filter):
    """A Chebyshev I low-pass with its ripple up to `cutoff` Hz. The defaults are for `sine_fit`."""

    def __init__(
        self, sample_rate: float, *, cutoff: float = 53, order: int = 4, ripple_db: float = 0.5
    ) -> None:
        super().__init__(
            sample_rate, filters.chebyshev_lowpass(sample_rate, cutoff, order, ripple_db)
        )
        self._shape = order, ripple_db

    def set_cutoff(self, cutoff: float) -> None:
        sections = filters.chebyshev_lowpass(self.sample_rate, cutoff, *self._shape)
        self._restart_with(self._kernel_for(sections))


class butterworth_bandpass(recursive_filter):
    """A Butterworth band-pass from `low` to `high` Hz; `order` is the low-pass prototype's."""

    def __init__(
        self, sample_rate: float, *, low: float = 43.2, high: float = 76.8, order: int = 4
    ) -> None:
        super().__init__(sample_rate, filters.butterworth_bandpass(sample_rate, low, high, order))
        self._order = order

    def set_band(self, low: float, high: float) -> None:
        sections = filters.butterworth_bandpass(self.sample_rate, low, high, self._order)
        self._restart_with(self._kernel_for(sections))


class dft_bandpass(stream_block):
    """Kamwa and Grondin's band-pass: one cycle of cosine, with zeros on DC and every harmonic."""

    def __init__(self, sample_rate: float, *, nominal: float = 50) -> None:
        super().__init__(_native.MatchedFilter(sample_rate, nominal, 1, False))


class matched_filter(stream_block):
    """The cos and the sin FIR over `cycles` nominal cycles: two outputs in exact quadrature."""

    def __init__(self, sample_rate: float, *, nominal: float = 50, cycles: int = 1) -> None:
        super().__init__(_native.MatchedFilter(sample_rate, nominal, whole(cycles), True))


class quantiser(stream_block):
    """An A/D converter of `bits` bits over ±`full_scale`: it rounds and clips."""

    def __init__(self, *, bits: int = 12, full_scale: float = 1) -> None:
        super().__init__(_native.Quantiser(whole(bits), full_scale))

    def set_resolution(self, bits: int, full_scale: float) -> None:
        self._restart_with(_native.Quantiser(whole(bits), full_scale))


class resampler(_native.Resampler):
    """From any rate to `samples_per_cycle` a nominal cycle, with no delay in the sample count.

    Output k is the input at k / `output_rate` seconds. The gain is flat to 0.3 of the lower rate.
    A sample that reaches `clip_level` leaves a ``clipped`` tag for the tracker, since the output no
    longer shows the rail; 0 turns that off.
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
