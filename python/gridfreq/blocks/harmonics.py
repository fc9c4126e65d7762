"""Harmonic analysis: the standard's method and those of Asnin, Backmutsky and Sedlachek."""

from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import gr

from .. import _native
from ..checks import (
    checked,
    require_choice,
    require_count,
    require_nominal,
    require_range,
)
from ..runtime.flowgraph import connect_ports, speak_as_one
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
    """What all methods share. `design` makes the method for a sample rate."""

    item_type = np.float32

    def __init__(
        self,
        design: Callable[[float], Any],
        sample_rate: float,
        nominal: float,
        orders: int,
        phases: int,
        clip_level: float,
        frequency_delay: float | None,
    ) -> None:
        supervisor = _native.TrackerSettings(
            sample_rate, nominal, "protection", nominal, phases, clip_level, None, False
        )
        require_count("orders", orders, 1, MAX_ORDERS)
        super().__init__(type(self).__name__, supervisor, design, orders, frequency_delay)

    @checked
    def set_clip_level(self, clip_level: float) -> None:
        super().set_clip_level(clip_level)


@checked
class iec_harmonics(harmonics_block):
    """Gapless windows of 10 or 12 cycles, with harmonic and interharmonic subgroups.

    Outputs, one item a window, are: RMS by order (a vector of `orders` + 1, order 0 being DC);
    phase by order (rad); THD as a ratio; frequency (Hz); status; and interharmonics, item k lying
    between orders k and k + 1. Each item has an ``rx_time`` tag for its window's centre. Order 1's
    phase is the angle of a report; that of order k is less k times the fundamental's. Orders at or
    above Nyquist are NaN.

    Parameters
    ----------
    sample_rate : float
        Samples/s, if the input does not tell its own.
    nominal : float
        Hz.
    orders : int
        The highest, up to 100.
    phases : {1, 3}
        Three give the quadratic mean of their magnitudes, and A's phases.
    clip_level : float
        A sample this large sets ``clipped``; 0 turns the check off. `set_clip_level` changes it
        while running.
    frequency_input : bool
        A last input takes the frequency in Hz from any estimator, at the same rate. Without it a
        built-in tracker serves.
    frequency_delay : float
        Seconds by which that input is late.

    References
    ----------
    IEC 61000-4-7.
    """

    def __init__(
        self,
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
            lambda rate: _native.Iec(rate, nominal, orders),
            sample_rate,
            nominal,
            orders,
            phases,
            clip_level,
            frequency_delay if frequency_input else None,
        )


@checked
class qsi_harmonics(harmonics_block):
    """Quasi-synchronous interpolation: resample to the measured period, then a DFT.

    Outputs are those of `iec_harmonics`, with NaN for the interharmonics.

    Parameters
    ----------
    sample_rate : float
        Samples/s, if the input does not tell its own.
    nominal : float
        Hz.
    orders : int
        The highest, up to 100.
    phases : {1, 3}
        Three give the quadratic mean of their magnitudes, and A's phases.
    clip_level : float
        A sample this large sets ``clipped``; 0 turns the check off. `set_clip_level` changes it
        while running.
    cycles : int
        In a window.
    interpolation : int
        The degree: 1 is linear, 3 a cubic spline, and any other up to 63 Lagrange's polynomial.
    predict : bool
        Extrapolate the frequency to the window. Otherwise use the estimate at hand, which is late.
    frequency_input : bool
        A last input takes the frequency in Hz from any estimator, at the same rate. Without it a
        built-in tracker serves.
    frequency_delay : float
        Seconds by which that input is late.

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
        orders: int = 50,
        cycles: int = 1,
        interpolation: int = 3,
        predict: bool = False,
        phases: int = 1,
        clip_level: float = 0,
        frequency_input: bool = True,
        frequency_delay: float = 0,
    ) -> None:
        super().__init__(
            lambda _: _native.Qsi(cycles, interpolation, predict),
            sample_rate,
            nominal,
            orders,
            phases,
            clip_level,
            frequency_delay if frequency_input else None,
        )


@checked
class interpolated_dft_harmonics(harmonics_block):
    """A Hann window, interpolated between bins. It finds the frequency in its own spectrum.

    Outputs are those of `iec_harmonics`, with NaN for the interharmonics.

    Parameters
    ----------
    sample_rate : float
        Samples/s, if the input does not tell its own.
    nominal : float
        Hz.
    orders : int
        The highest, up to 100.
    phases : {1, 3}
        Three give the quadratic mean of their magnitudes, and A's phases.
    clip_level : float
        A sample this large sets ``clipped``; 0 turns the check off. `set_clip_level` changes it
        while running.
    cycles : int
        Nominal cycles in a window.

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
        orders: int = 50,
        cycles: int = 10,
        phases: int = 1,
        clip_level: float = 0,
    ) -> None:
        super().__init__(
            lambda rate: _native.InterpolatedDft(rate / nominal, cycles),
            sample_rate,
            nominal,
            orders,
            phases,
            clip_level,
            None,
        )


@checked
class matched_window_harmonics(harmonics_block):
    """A one-cycle average with zeros on every harmonic of the frequency (eqs. 9 and 10).

    Outputs are those of `iec_harmonics`, with NaN for the interharmonics.

    Parameters
    ----------
    sample_rate : float
        Samples/s, if the input does not tell its own.
    nominal : float
        Hz.
    orders : int
        The highest, up to 100.
    phases : {1, 3}
        Three give the quadratic mean of their magnitudes, and A's phases.
    clip_level : float
        A sample this large sets ``clipped``; 0 turns the check off. `set_clip_level` changes it
        while running.
    frequency_input : bool
        A last input takes the frequency in Hz from any estimator, at the same rate. Without it a
        built-in tracker serves.
    frequency_delay : float
        Seconds by which that input is late.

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
        orders: int = 50,
        phases: int = 1,
        clip_level: float = 0,
        frequency_input: bool = True,
        frequency_delay: float = 0,
    ) -> None:
        super().__init__(
            lambda _: _native.MatchedWindow(),
            sample_rate,
            nominal,
            orders,
            phases,
            clip_level,
            frequency_delay if frequency_input else None,
        )


def _fdi(nominal: float, deviation: float) -> Callable[[float], Any]:
    share = require_range("deviation", deviation, 0, require_nominal(nominal) / 10, "Hz") / nominal
    return lambda _: _native.Fdi(share)


@checked
class fdi_harmonics(harmonics_block):
    """Two matched windows in cascade, tuned above and below the frequency.

    Outputs are those of `iec_harmonics`, with NaN for the interharmonics.

    Parameters
    ----------
    sample_rate : float
        Samples/s, if the input does not tell its own.
    nominal : float
        Hz.
    orders : int
        The highest, up to 100.
    phases : {1, 3}
        Three give the quadratic mean of their magnitudes, and A's phases.
    clip_level : float
        A sample this large sets ``clipped``; 0 turns the check off. `set_clip_level` changes it
        while running.
    deviation : float
        Hz to each side. `set_deviation` changes it while running.
    frequency_input : bool
        A last input takes the frequency in Hz from any estimator, at the same rate. Without it a
        built-in tracker serves.
    frequency_delay : float
        Seconds by which that input is late.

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
        orders: int = 50,
        deviation: float = 0.1,
        phases: int = 1,
        clip_level: float = 0,
        frequency_input: bool = True,
        frequency_delay: float = 0,
    ) -> None:
        super().__init__(
            _fdi(nominal, deviation),
            sample_rate,
            nominal,
            orders,
            phases,
            clip_level,
            frequency_delay if frequency_input else None,
        )

    def set_deviation(self, deviation: float) -> None:
        self._redesign(_fdi(self._role.nominal, deviation))


@checked
class harmonics_chain(gr.hier_block2):
    """A method of `HARMONIC_METHODS` with its own frequency: the tracker's for ``iec``, else IZC's.

    Outputs are those of `iec_harmonics`.

    Parameters
    ----------
    method : {"iec", "qsi", "interpolated-dft", "matched-window", "fdi"}
    sample_rate : float
        Samples/s, if the input does not tell its own.
    nominal : float
        Hz.
    orders : int
        The highest, up to 100.
    phases : {1, 3}
        Three give the quadratic mean of their magnitudes, and A's phases.
    clip_level : float
        A sample this large sets ``clipped``; 0 turns the check off. `set_clip_level` changes it
        while running.
    **options
        Those of the method's block.
    """

    item_type = np.float32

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
        self._clip_watchers = []
        if sample_rate > _MOST_SAMPLES_PER_CYCLE * nominal:
            clip_level = options.pop("clip_level", 0)
            for phase in range(phases):
                sources[phase] = resampler(
                    sample_rate, nominal=nominal, samples_per_cycle=1024, clip_level=clip_level
                )
                self.connect((self, phase), sources[phase])
            sample_rate, self._clip_watchers = sources[0].output_rate, sources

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
        self._clip_watchers = self._clip_watchers or [analyser]
        speak_as_one(self, [*self._clip_watchers, analyser, *filter(None, [estimator])])

        for phase, source in enumerate(sources):
            self.connect(source, (analyser, phase))
        if estimator is not None:
            self.connect(sources[0], estimator, (analyser, phases))
        connect_ports(self, analyser, self, len(sizes))

    def set_clip_level(self, clip_level: float) -> None:
        for block in self._clip_watchers:
            block.set_clip_level(clip_level)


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
