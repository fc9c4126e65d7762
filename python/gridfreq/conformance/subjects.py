"""What the bench can test: our methods, and a user's function or block."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from ..analysis import run_block, run_tracking
from ..arrays import array_input, pass_on, through
from ..methods import resolved
from ..reports import FULL_REPORT, MEASURED, REPORT_STREAMS, Array
from ..sinks.writer import Collector
from ..sources.chunks import Chunk
from .setup import Setup, Subject


def method_subject(name: str | type) -> Subject:
    method = resolved(name)

    def subject(samples: Array, setup: Setup) -> Array:
        collector = Collector(FULL_REPORT)
        pass_on(
            run_tracking(
                array_input(samples, setup.sample_rate, setup.nominal, 0),
                [collector],
                profile=setup.profile,
                method=method,
                report_rate=setup.report_rate,
                hold=False,
            ).signal_number
        )
        return collector.rows

    return subject


def _call(target: Callable[..., Any], setup: Setup, *arguments: Any) -> Any:
    """Pass on those of the bench's settings that the target takes."""
    parameters = inspect.signature(target).parameters
    takes_all = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    names = ("nominal", "report_rate", "profile") + ("phases",) * ("phases" in parameters)
    return target(
        *arguments,
        setup.sample_rate,
        **{n: getattr(setup, n) for n in names if takes_all or n in parameters},
    )


def _as_reports(result: Any) -> Array:
    names = result.dtype.names if isinstance(result, np.ndarray) else result
    if not isinstance(names, tuple | dict) or not {"time", "frequency"} <= set(names):
        raise ValueError("it must return a structured array or a dict with time and frequency")
    reports = np.zeros(len(result["time"]), FULL_REPORT)
    for name in ("time", *MEASURED, "status", "uncertainty"):
        reports[name] = result[name] if name in names else 0 if name == "status" else np.nan
    return reports


def function_subject(function: Callable[..., Any]) -> Subject:
    """For ``function(samples, sample_rate, ...)``, which returns reports as `track` does."""
    return lambda samples, setup: _as_reports(_call(function, setup, samples))


def _reports_of(block: Any, samples: Array, setup: Setup) -> Array:
    collector = Collector(FULL_REPORT)
    chunks = [Chunk(samples.reshape(len(samples), -1))]
    run_block(
        chunks,
        setup.phases,
        setup.sample_rate,
        block,
        [collector],
        report_rate=setup.report_rate,
        optional=("uncertainty",),
    )
    return collector.rows


def block_subject(factory: Callable[..., Any]) -> Subject:
    """For ``factory(sample_rate, ...)``, which returns a block.

    A block with the five report outputs gives reports, and a sixth their uncertainty.
    Any other gives hertz for each sample on its first
    output, late by its ``delay`` attribute in samples.
    """

    def subject(samples: Array, setup: Setup) -> Array:
        block = _call(factory, setup)
        outputs, status = block.to_basic_block().output_signature(), len(REPORT_STREAMS) - 1
        if outputs.max_streams() > status and outputs.sizeof_stream_item(status) == 1:
            return _reports_of(block, samples, setup)
        hertz = through(samples, block)
        described = (np.arange(len(hertz)) - getattr(block, "delay", 0)) / setup.sample_rate
        time = np.arange(int(described[-1] * setup.report_rate) + 1) / setup.report_rate
        return _as_reports({"time": time, "frequency": np.interp(time, described, hertz)})

    return subject
