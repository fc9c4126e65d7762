"""List an input's channels, units, rate, start time and trigger, and what would be measured."""

import argparse
from contextlib import closing

from .options import add_input
from .terminal import aligned

_MOST_CHANGES = 6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input(parser)


def run(options: argparse.Namespace) -> int:
    from ..sources.inputs import open_input
    from .input_options import input_options

    source = open_input(options.input, input_options(options))
    with closing(source.recording) as recording:
        length = recording.length
        facts = {
            "input": recording.name,
            "format": recording.kind,
            **recording.details,
            "sample rate": f"{source.sample_rate:.10g} samples/s",
            "length": f"{length} samples, {length / source.sample_rate:.6g} s"
            if length
            else "unknown",
            "start": recording.start.isoformat() if recording.start else "unknown",
            **({} if recording.trigger is None else {"trigger": recording.trigger_text()}),
            "nominal": f"{source.nominal:g} Hz",
            "chosen": ", ".join(channel.name for channel in source.channels),
        }
        roles = dict(zip(source.columns, "*" if source.phases == 1 else "ABC", strict=True))
        channels = [
            (str(c.number), c.name, c.unit, roles.get(column, ""))
            for column, c in enumerate(recording.channels)
        ]
        digitals = [
            (digital.name, str(int(digital.begins_set)), _changes(digital.changes))
            for digital in recording.digitals()
        ]
    print(aligned([(f"{key}:", value) for key, value in facts.items()]), end="\n\n")
    print(aligned([("number", "name", "unit", "chosen"), *channels]))
    if digitals:
        print("\n" + aligned([("digital channel", "begins", "changes at (s)"), *digitals]))
    return 0


def _changes(times: list[float]) -> str:
    more = len(times) - _MOST_CHANGES
    return ", ".join(f"{time:.4f}" for time in times[:_MOST_CHANGES]) + " and more" * (more > 0)
