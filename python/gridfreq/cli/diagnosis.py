"""What a finished job's reports say is wrong with its input."""

import numpy as np

from ..analysis import is_short
from ..hum.window import SHORTEST
from ..reports import GRIDS, Status
from ..sinks.summary import USUAL_RANGE
from .job import Job


def require_signal(job: Job, signal_number: int | None) -> None:
    if job.summary.has_frequency or signal_number is not None:
        return
    recording, nominal = job.source.recording, job.source.nominal
    if job.is_hum:
        if job.seconds < SHORTEST:
            raise recording.error(
                f"too short: loud hum needs {SHORTEST} s, and faint hum 20 s or more"
            )
        advice = "; faint hum needs 20 s or more" * (job.seconds < 20)
        advice += "; if only 300 Hz hums, give --nominal" * (job.options.nominal is None)
        raise recording.error(
            f"no signal: found no hum of the mains in {job.channel_names}{advice}"
        )
    if job.summary.statuses[Status.OUT_OF_RANGE]:
        raise recording.error(
            f"its frequency is out of range for a nominal of {nominal:g} Hz; give --nominal"
        )
    if (
        job.profile not in ("", "record")
        and is_short(job.source)
        and not job.summary.statuses[Status.NO_SIGNAL]
    ):
        raise recording.error(f"too short for the {job.profile} profile; use --profile record")
    if job.seconds * nominal < 1.5:
        raise recording.error("too short: it must hold 1.4 cycles if clean, and otherwise more")
    others = (
        "; gridfreq info lists the others" if len(recording.channels) > job.source.phases else ""
    )
    raise recording.error(
        f"no signal: found no mains in {job.channel_names}{others}; "
        f"if it is far from {nominal:g} Hz, give --nominal"
        + ". For faint hum in sound, use --method hum"
        * (job.source.channels[0].unit == "FS")
    )


def warn_of_doubts(job: Job, gives_reports: bool = True) -> None:
    """What the reports as a whole suggest is wrong with the input."""
    summary, nominal, warn = job.summary, job.source.nominal, job.source.recording.warn
    if any(status & Status.CLIPPED for status in summary.statuses):
        is_adjustable = job.source.recording.clip_level > 0
        warn(
            "the input is clipping; turn its gain down"
            if is_adjustable
            else "the input is clipping at its declared limits"
        )
    is_usual = np.abs(job.stretches["frequency"] / nominal - 1) < USUAL_RANGE
    hertz = summary.frequency.median
    grids = [job.options.nominal] if job.options.nominal else GRIDS
    if any(abs(hertz / grid - 2) < USUAL_RANGE for grid in grids):
        warn(
            f"its frequency, {hertz:.2f} Hz, is twice the nominal, as from a rectifier, a lamp "
            f"or hum. Then the mains is at {hertz / 2:.2f} Hz, which --method hum measures"
        )
    elif summary.is_mostly_unusual and not (is_usual.any() or job.is_hum):
        is_far = not job.options.nominal and min(abs(hertz - grid) for grid in GRIDS) > 5
        warn(
            f"its frequency, {hertz:.2f} Hz, is "
            f"{'not near 50 or 60 Hz, and ' * is_far}mostly over "
            f"{100 * USUAL_RANGE:g} % from the nominal of {nominal:g} Hz. Unless it is a "
            "machine or an island, this may be another tone, a rectifier's ripple, or a wrong "
            "--sample-rate or --nominal"
        )
    orders = job.hum_harmonics
    if orders and all(order * nominal % 300 == 0 for order in orders):
        warn("both grids have the harmonics that it used, so they do not bear out --nominal")
    if gives_reports and summary.frequency.count and not summary.is_sure:
        warn(
            f"no report is within the tolerance; their uncertainty is about "
            f"{summary.uncertainty.median:.2g} Hz"
            + ". It may be a machine, and not the mains" * job.is_hum
            + ". For faint hum, use --method hum"
            * (job.source.channels[0].unit == "FS" and job.profile != "")
        )
