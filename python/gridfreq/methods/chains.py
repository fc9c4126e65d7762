"""Each paper's resampler, prefilter, estimator and smoother as one block."""

import math
from typing import Any

import numpy as np
from gnuradio import gr

from .. import _native
from ..blocks import estimators, prefilters
from ..blocks.smoothers import moving_mean
from ..blocks.tracker import tracker
from ..checks import checked, require_choice, require_range, require_rate_for
from ..reports import EXTRA_STREAMS, REPORT_STREAMS, Array
from ..runtime.flowgraph import connect_ports, speak_as_one
from . import PROFILES, Method, chain_of, resolved


@checked
class ready_chain(gr.hier_block2):
    """One of the papers' methods at any input rate, with the ports and reports of `tracker`.

    The chain's delay is removed, and what it does not measure is NaN. The papers have no way to
    tell a jump from a change of frequency, so the status is that of a tracker that watches the same
    samples, and the uncertainty is that tracker's plus the chain's distance from it. Three phases
    give the positive sequence with ``phasor-rotation``, and otherwise the mean of three chains.

    Parameters
    ----------
    method : str or type
        Any of `METHODS` but ``tracker``, or a subclass of `python_estimator`. docs/methods.md has
        each one's parts and paper.
    sample_rate, nominal, report_rate, phases, clip_level, tolerance, explain, hold_last_good
        As for `tracker`: samples/s, Hz, reports/s and so on, with the same setters.
    hold : bool
        False gives the method's own estimate in flagged reports too, for scoring it.
    """

    def __init__(
        self,
        method: str | type,
        sample_rate: float,
        *,
        nominal: float = 50,
        report_rate: float | None = None,
        phases: int = 1,
        clip_level: float = 0,
        tolerance: float | None = None,
        explain: bool = False,
        hold: bool = True,
        hold_last_good: bool = False,
    ) -> None:
        row = chain_of(method)
        require_choice("phases", phases, (1, 3))
        require_rate_for(sample_rate, nominal)
        self._rate, self._nominal = row.samples_per_cycle * nominal, nominal
        report_rate = nominal if report_rate is None else report_rate
        require_range("report_rate", report_rate, 0.01, self._rate, "reports/s")
        streams = [*REPORT_STREAMS, *EXTRA_STREAMS.values()]
        sizes = [np.dtype(stream).itemsize for stream in streams[: None if explain else -1]]
        super().__init__(
            "ready_chain",
            gr.io_signature(phases, phases, gr.sizeof_float),
            gr.io_signature.makev(len(sizes), len(sizes), sizes),
        )

        resamplers = self._resamplers = [
            prefilters.resampler(
                sample_rate,
                nominal=nominal,
                samples_per_cycle=row.samples_per_cycle,
                clip_level=clip_level,
            )
            for _ in range(phases)
        ]
        estimator, estimates, filters = self._wire_estimators(row, resamplers)
        smoother = moving_mean(length=row.mean_length)
        self.connect(estimates, smoother)
        has_phasor = estimates is estimator and hasattr(estimator, "phasor_delay")
        settings = self._settings(row, filters, estimator, smoother, has_phasor, hold)

        stride = math.ceil(nominal / report_rate - 1e-9)
        supervisor = _native.TrackerSettings(
            self._rate, nominal, "protection", report_rate * stride, phases, 0, tolerance, False
        )
        reporter = _native.ChainReporter(supervisor, stride, settings, explain)
        self._reporter = reporter
        self.set_hold_last_good(hold_last_good)
        speak_as_one(self, resamplers)
        for phase, resampler in enumerate(resamplers):
            self.connect((self, phase), resampler, (reporter, phase))
        self.connect(smoother, (reporter, phases))
        for port in (1, 2) if has_phasor else ():
            self.connect((estimator, port), (reporter, phases + port))
        connect_ports(self, reporter, self, len(sizes))

    def set_tolerance(self, tolerance: float | None) -> None:
        self._reporter.set_tolerance(tolerance)

    def set_hold_last_good(self, hold_last_good: bool) -> None:
        self._reporter.set_hold_last_good(hold_last_good)

    def set_clip_level(self, clip_level: float) -> None:
        for resampler in self._resamplers:
            resampler.set_clip_level(clip_level)

    def _wire_estimators(self, row: Method, sources: list[Any]) -> tuple[Any, Any, list[Any]]:
        """Returns an estimator, the block that gives the frequency, and one phase's prefilters."""
        name, options = row.estimator
        make = getattr(estimators, name) if isinstance(name, str) else name
        if make is estimators.phasor_rotation:
            estimator = make(self._rate, nominal=self._nominal, phases=len(sources), **options)
            for phase, source in enumerate(sources):
                self.connect(source, (estimator, phase))
            return estimator, estimator, []

        ends = []
        for source in sources:
            filters = [self._prefilter(*part) for part in row.prefilters]
            ends.append(make(self._rate, nominal=self._nominal, **options))
            self.connect(source, *filters, ends[-1])
        if len(ends) == 1:
            return ends[0], ends[0], filters

        from gnuradio import blocks  # slow to import, and only three phases need it

        total, mean = blocks.add_ff(), blocks.multiply_const_ff(1 / len(ends))
        for phase, end in enumerate(ends):
            self.connect(end, (total, phase))
        self.connect(total, mean)
        return ends[0], mean, filters

    def _prefilter(self, name: str, options: Any) -> Any:
        scaled = {
            key: value * self._nominal if key in ("cutoff", "low", "high") else value
            for key, value in options.items()
        }
        return getattr(prefilters, name)(self._rate, **scaled)

    def _settings(
        self,
        row: Method,
        filters: list[Any],
        estimator: Any,
        smoother: Any,
        has_phasor: bool,
        hold: bool,
    ) -> Any:
        def gain(frequency: Array) -> Array:
            return math.prod(
                (part.response(frequency) for part in filters), start=frequency * 0 + 1
            )

        filter_delay = sum(part._kernel().delay_at(self._nominal / self._rate) for part in filters)
        memory = (
            sum(part.memory for part in (*filters, estimator, smoother))
            + self._resamplers[0]._role.memory
        )

        frequency = self._nominal * (1 + np.linspace(-row.span, row.span, 2001))
        response = gain(frequency) * np.exp(2j * np.pi * frequency * filter_delay / self._rate)
        # The estimator's angle is against nominal at its own time, which the filter's delay shifts.
        response *= np.exp(-2j * np.pi * self._nominal * filter_delay / self._rate)
        return _native.ChainSettings(
            filter_delay + estimator.delay + smoother.delay,
            memory,
            frequency[0],
            frequency[-1],
            filter_delay + estimator.phasor_delay if has_phasor else 0,
            response.tolist() if has_phasor else [],
            hold,
        )


def report_block(
    method: str | type, sample_rate: float, *, profile: str, hold: bool = True, **options: Any
) -> Any:
    """The tracker or a ready chain. Only the tracker has profiles, and it always holds."""
    if (method := resolved(method)) == "tracker":
        return tracker(sample_rate, profile=profile, **options)
    require_choice("profile", profile, PROFILES)
    return ready_chain(method, sample_rate, hold=hold, **options)
