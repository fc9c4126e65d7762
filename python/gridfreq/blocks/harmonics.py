"""Harmonic analysis: the standard's method and those of Asnin, Backmutsky and Sedlachek."""

from typing import Any

import numpy as np
from gnuradio import gr

from .. import _native
from ..checks import (
    require_choice,
    require_count,
    require_nominal,
    require_range,
    require_rate_for,
    whole,
)
from ..runtime.flowgraph import connect_ports
from .estimators import izc
from .prefilters import resampler

MAX_ORDERS = 100
_MOST_SAMPLES_PER_CYCLE = 2048  # above this a ready chain resamples, to keep its speed


def spectrum_layout(orders: int) -> dict[str, Any]:
    """The row of a spectrum, and the streams that fill its fields after ``time``."""
    size = (require_count("orders", orders, 1, MAX_ORDERS) + 1,)
    shapes = {
        "magnitude": size,
        "phase": size,
        "thd": (),
        "frequency": (),
        "status": (),
        "interharmonic": size,
    }
    fields = [(name, "u1" if name == "status" else "f8", shape) for name, shape in shapes.items()]
    streams = [
        np.dtype(("u1" if name == "status" else "f4", shape)) for name, shape in shapes.items()
    ]
    return {"row": np.dtype([("time", "f8"), *fields]), "streams": streams}


class harmonics_block(_native.Harmonics):
    """What all methods share.

    Inputs are the phases and then, with `frequency_input`, the frequency in Hz from any estimator,
    at the same rate and `frequency_delay` seconds late. Without, a built-in tracker gives it.

    Outputs, one item a window, are: RMS by order (a vector of `orders` + 1, order 0 being DC);
    phase by order; THD as a ratio; frequency; status; and interharmonics, item k lying between
    orders k and k + 1. Each item has an ``rx_time`` tag for its window's centre. Order 1's phase is
    the angle of a report; that of order k is less k times the fundamental's. Orders at or above
    Nyquist are NaN. Three phases give the quadratic mean of their magnitudes, and A's phases.
    """

    def __init__(
        self,
        method: Any,
        sample_rate: float,
        *,
        nominal: float = 50,
        orders: int = 50,
        phases: int = 1,
        clip_level: float = 0,
        frequency_input: bool = True,
        frequency_delay: float = 0,
    ) -> None:
        super().__init__(
            type(self).__name__,
            _native.TrackerSettings(
                sample_rate, nominal, "protection", nominal, phases, clip_level, None
            ),
            method,
            require_count("orders", orders, 1, MAX_ORDERS),
            frequency_delay if frequency_input else None,
        )


class iec_harmonics(harmonics_block):
    """IEC 61000-4-7: gapless windows of 10 or 12 cycles, harmonic and interharmonic subgroups."""

    def __init__(
        self, sample_rate: float, *, nominal: float = 50, orders: int = 50, **shared: Any
    ) -> None:
        method = _native.Iec(sample_rate, nominal, require_count("orders", orders, 1, MAX_ORDERS))
        super().__init__(method, sample_rate, nominal=nominal, orders=orders, **shared)


class qsi_harmonics(harmonics_block):
    """Quasi-synchronous interpolation: resample to the measured period, then a DFT.

    Parameters
    ----------
    cycles : int
        In a window.
    interpolation : int
        The degree: 1 is linear, 3 a cubic spline, and any other up to 63 Lagrange's polynomial.
    predict : bool
        Extrapolate the frequency to the window. Otherwise use the estimate at hand, which is late.
    """

    def __init__(
        self,
        sample_rate: float,
        *,
        cycles: int = 1,
        interpolation: int = 3,
        predict: bool = False,
        **shared: Any,
    ) -> None:
        super().__init__(
            _native.Qsi(whole(cycles), whole(interpolation), predict), sample_rate, **shared
        )


class interpolated_dft_harmonics(harmonics_block):
    """A Hann window over `cycles` nominal cycles, interpolated between bins. No frequency input."""

    def __init__(
        self, sample_rate: float, *, nominal: float = 50, cycles: int = 10, **shared: Any
    ) -> None:
        require_rate_for(sample_rate, nominal)
        method = _native.InterpolatedDft(sample_rate / nominal, whole(cycles))
        super().__init__(method, sample_rate, nominal=nominal, frequency_input=False, **shared)


class matched_window_harmonics(harmonics_block):
    """A one-cycle average with zeros on every harmonic of the frequency (eqs. 9 and 10)."""

    def __init__(self, sample_rate: float, **shared: Any) -> None:
        super().__init__(_native.MatchedWindow(), sample_rate, **shared)


class fdi_harmonics(harmonics_block):
    """Two matched windows in cascade, `deviation` Hz above and below the frequency."""

    def __init__(
        self, sample_rate: float, *, nominal: float = 50, deviation: float = 0.1, **shared: Any
    ) -> None:
        require_nominal(nominal)
        method = _native.Fdi(require_range("deviation", deviation, 0, nominal / 10, "Hz") / nominal)
        super().__init__(method, sample_rate, nominal=nominal, **shared)


class harmonics_chain(gr.hier_block2):
    """A method of `HARMONIC_METHODS` with its own frequency: the tracker's for ``iec``, else IZC's.

    Inputs are the phases. Outputs and options are those of the method's block.
    """

    def __init__(
        self,
        method: str,
        sample_rate: float,
        *,
        nominal: float = 50,
        orders: int = 50,
        phases: int = 1,
        **options: Any,
    ) -> None:
        require_choice("method", method, _BLOCKS)
        require_choice("phases", phases, (1, 3))
        require_nominal(nominal)
        sizes = [stream.itemsize for stream in spectrum_layout(orders)["streams"]]
        super().__init__(
            "harmonics_chain",
            gr.io_signature(phases, phases, gr.sizeof_float),
            gr.io_signature.makev(len(sizes), len(sizes), sizes),
        )
        sources: list[Any] = [(self, phase) for phase in range(phases)]
        if sample_rate > _MOST_SAMPLES_PER_CYCLE * nominal:
            clip_level = options.pop("clip_level", 0)
            for phase in range(phases):
                sources[phase] = resampler(
                    sample_rate, nominal=nominal, samples_per_cycle=1024, clip_level=clip_level
                )
                self.connect((self, phase), sources[phase])
            sample_rate = sources[0].output_rate

        estimator = None
        if method == "iec":
            options["frequency_input"] = False
        elif method != "interpolated-dft":
            estimator = izc(sample_rate, nominal=nominal, cycles=2)
            options["frequency_delay"] = estimator.delay / sample_rate
        if method == "qsi":
            options = {
                "interpolation": _degree_for(orders, sample_rate / nominal),
                "predict": True,
                **options,
            }
        analyser = _BLOCKS[method](
            sample_rate, nominal=nominal, orders=orders, phases=phases, **options
        )
        self.shortest_input = analyser.shortest_input

        for phase, source in enumerate(sources):
            self.connect(source, (analyser, phase))
        if estimator is not None:
            self.connect(sources[0], estimator, (analyser, phases))
        connect_ports(self, analyser, self, len(sizes))


def _degree_for(orders: int, samples_per_cycle: float) -> int:
    """Enough for 0.3 % at the top order: the error falls by sin(ω/2) with each degree."""
    top = min(1.1 * orders, samples_per_cycle / 2 - 0.9) / samples_per_cycle
    return int(np.clip(np.log(0.01) / np.log(np.sin(np.pi * top)), 7, 63)) | 1


_BLOCKS: dict[str, Any] = {
    "iec": iec_harmonics,
    "qsi": qsi_harmonics,
    "interpolated-dft": interpolated_dft_harmonics,
    "matched-window": matched_window_harmonics,
    "fdi": fdi_harmonics,
}
