"""What the measuring commands do alike: open the input, guard the outputs, report."""

import argparse
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ..analysis import is_short, run_tracking
from ..checks import InputError
from ..hum.channel import clearness
from ..hum.spectrogram import Spectrogram
from ..hum.window import SHORTEST
from ..records import PhasorSurvey
from ..reports import STRETCH, Array, Instant, Status
from ..sinks.log_file import LogFile
from ..sinks.plot import require_plot_path
from ..sinks.summary import STRETCH_HEADINGS, USUAL_RANGE, Summary, stretch_cells
from ..sinks.tables import Column, TableWriter
from ..sinks.writer_sink import Writer
from ..sources.formats.catalogue import files_of
from ..sources.formats.text.cells import instant
from ..sources.inputs import open_input
from ..sources.live.stream import Stream
from ..sources.nominal import GRIDS
from ..sources.recording import log
from ..sources.selection import Input, InputOptions
from .terminal import LiveLine, Progress, aligned

_MOST_HELD_BYTES = 32 << 20
_MOST_STRETCHES = 20
_PROMISES = {
    **dict.fromkeys((".png", ".svg", ".pdf", ".jpg", ".jpeg"), "--plot draws a picture"),
    **dict.fromkeys((".xlsx", ".xls", ".ods"), "a spreadsheet opens a .csv"),
    **dict.fromkeys((".json", ".jsonl"), "a .jsonl gets a JSON object on each line"),
    ".html": "gridfreq report makes a page",
    **dict.fromkeys(
        [
            ".csv",
            ".mat",
            ".npy",
            ".npz",
            ".h5",
            ".parquet",
            ".wav",
            ".cfg",
            ".xml",
            ".gz",
            ".zip",
            ".db",
        ],
        "",
    ),
}


def _lack_of_start(text: str) -> str:
    lack = "must be now or a time"
    if re.fullmatch(r"[\d./-]{8,10}", text.strip()):
        lack = "lacks the time of day; put all of it in quotes,"
    elif re.fullmatch(r"\d\d?:\d\d[\d:.]*\w*", text.strip()):
        lack = "lacks the date; give both,"
    elif re.match(r"\d\d?/\d\d?/", text):
        lack = "must not leave day and month in doubt; give a time"
    return f"{lack} such as 2026-01-31T12:00:00Z or '2026-01-31 12:00', got {text!r}"


def input_options(options: argparse.Namespace) -> InputOptions:
    start = options.start
    if start not in (None, "now"):
        try:
            start = instant(start)
        except ValueError:
            start = None
        if start is None or not start.is_utc:
            raise InputError(f"--start {_lack_of_start(options.start)}")
    names = (
        "channels",
        "nominal",
        "sample_rate",
        "raw",
        "channel_count",
        "clock_ppm",
        "measure_clock",
        "pps",
        "pps_wait",
        "scale",
        "baud",
        "reconnect",
    )
    return InputOptions(
        start=start,
        span=(options.from_seconds, options.to_seconds),
        **{name: getattr(options, name) for name in names},
    )


def _is_same_file(a: str | Path, b: str | Path) -> bool:
    try:
        return os.path.samefile(a, b) and os.path.isfile(a)
    except OSError:
        return os.path.realpath(a) == os.path.realpath(b)


def require_apart(inputs: Sequence[str], outputs: Sequence[str | Path | None]) -> None:
    """An output never overwrites an input, under whatever name."""
    sources = [file for name in inputs for file in files_of(name)]
    named = [output for output in outputs if output not in (None, "-") and output]
    for index, output in enumerate(named):
        if any(_is_same_file(output, source) for source in sources):
            raise InputError(
                f"{output}: is an input, and would be overwritten; name another output"
            )
        if any(_is_same_file(output, other) for other in named[:index]):
            raise InputError(f"{output}: is named for two outputs")


def warn_of_name(output: str | None, format: str) -> None:
    suffix = Path(output or "").suffix.lower()
    if suffix in _PROMISES and suffix != f".{format}":
        hint = _PROMISES[suffix] and f"; {_PROMISES[suffix]}"
        log.warning("%s: will hold %s, whatever its name says%s", output, format.upper(), hint)


class _AfterFirstMeasurement:
    """Holds rows back until one is measured, so that a file with no mains leaves no output."""

    def __init__(self, writer: Writer) -> None:
        self._writer = writer
        self._held: list[Array] | None = []

    def write(self, rows: Array, origin: Instant) -> None:
        if self._held is not None:
            self._held.append(rows)
            if (
                not _has_frequency(rows)
                and sum(part.nbytes for part in self._held) < _MOST_HELD_BYTES
            ):
                return
            rows, self._held = np.concatenate(self._held), None
        self._writer.write(rows, origin)

    def close(self) -> None:
        if self._held is None:
            self._writer.close()


class _ReaderWatch:
    def __init__(self, file: LogFile) -> None:
        self._file = file

    def write(self, rows: Array, origin: Instant) -> None:
        self._file.require_reader()

    def close(self) -> None:
        pass


def _has_frequency(rows: Array) -> bool:
    return bool(np.isfinite(rows["frequency"]).any())


class Job:
    """One input on its way to one table."""

    def __init__(
        self, options: argparse.Namespace, source: Input, log: LogFile, quiet: bool
    ) -> None:
        self.options, self.source, self._log, self._quiet = options, source, log, quiet
        self.summary = Summary(source.nominal)
        self.profile, self.stretches = "", np.empty(0, STRETCH)
        is_drawn = options.plot and getattr(options, "method", "") == "hum"
        self.spectrogram = Spectrogram() if is_drawn else None
        self.is_live = source.recording.live or options.realtime
        log.is_live = self.is_live

    @property
    def title(self) -> str:
        return f"{Path(self.source.recording.name).name}: {self._channel_names()}"

    @property
    def seconds(self) -> float:
        length = self.source.length
        return length / self.source.sample_rate if length else self.summary.last_time

    def table(self, columns: Sequence[Column], extras: Sequence[Column] = ()) -> TableWriter:
        is_json = str(self.options.output).lower().endswith((".jsonl", ".ndjson"))
        format = self.options.format or ("jsonl" if is_json else "csv")
        warn_of_name(self.options.output, format)
        return TableWriter(self._log, columns, format, extras)

    def writers(self, output: Writer) -> list[Writer]:
        """The output, the summary and, on a terminal, a progress bar or a live line."""
        writers = [output if self.is_live else _AfterFirstMeasurement(output), self.summary]
        if self.is_live:
            writers.append(_ReaderWatch(self._log))
        shares_screen = self.options.output in (None, "-") and sys.stdout.isatty()
        if self._quiet or shares_screen or not sys.stderr.isatty():
            return writers
        length = self.source.length
        return [
            *writers,
            LiveLine()
            if self.is_live or not length
            else Progress(length / self.source.sample_rate),
        ]

    def track(self, writers: Sequence[Writer], report_rate: float) -> int | None:
        """Measure as the options say. Returns the signal that cut the run short, if one did."""
        names = "method", "profile", "tolerance", "realtime", "hum_delay"
        chosen = {name: getattr(self.options, name) for name in names}
        number, self.profile, self.stretches = run_tracking(
            self.source, writers, report_rate=report_rate, spectrogram=self.spectrogram, **chosen
        )
        return number

    def adopt(self, survey: PhasorSurvey) -> None:
        self.profile, self.stretches = "record", survey.stretches
        if len(survey.reports):
            self.summary.write(survey.reports, survey.origin)

    def results(self) -> list[str]:
        """A record's stretches stand in place of a median, which across a fault means nothing."""
        lines = self.summary.lines(with_median=len(self.stretches) < 2)
        if len(self.stretches) == 0:
            return lines
        cells = [
            stretch_cells(s, self.source.channels[0].unit) for s in self.stretches[:_MOST_STRETCHES]
        ]
        more = len(self.stretches) - len(cells)
        table = aligned([STRETCH_HEADINGS, *cells]).splitlines()
        return [
            "stretches:",
            *(f"  {line}" for line in table),
            *[f"  and {more} more"] * (more > 0),
            *lines,
        ]

    def require_signal(self, signal_number: int | None) -> None:
        if self.summary.has_frequency or signal_number is not None:
            return
        recording, nominal = self.source.recording, self.source.nominal
        if getattr(self.options, "method", "") == "hum":
            if self.seconds < SHORTEST:
                raise recording.error(
                    f"too short: loud hum needs {SHORTEST} s, and faint hum 20 s or more"
                )
            advice = "; faint hum needs 20 s or more" * (self.seconds < 20)
            advice += "; if only 300 Hz hums, give --nominal" * (self.options.nominal is None)
            raise recording.error(
                f"no signal: found no hum of the mains in {self._channel_names()}{advice}"
            )
        if self.summary.statuses[Status.OUT_OF_RANGE]:
            raise recording.error(
                f"its frequency is out of range for a nominal of {nominal:g} Hz; give --nominal"
            )
        if (
            self.profile not in ("", "record")
            and is_short(self.source)
            and not self.summary.statuses[Status.NO_SIGNAL]
        ):
            raise recording.error(f"too short for the {self.profile} profile; use --profile record")
        if self.seconds * nominal < 1.5:
            raise recording.error("too short: it must hold 1.2 cycles or more")
        others = (
            "; gridfreq info lists the others"
            if len(recording.channels) > self.source.phases
            else ""
        )
        raise recording.error(
            f"no signal: found no mains in {self._channel_names()}{others}; "
            f"if it is far from {nominal:g} Hz, give --nominal"
            + ". For faint hum in sound, use --method hum"
            * (self.source.channels[0].unit == "FS")
        )

    def warn_of_doubts(self, gives_reports: bool = True) -> None:
        """What the reports as a whole suggest is wrong with the input."""
        summary, nominal, warn = self.summary, self.source.nominal, self.source.recording.warn
        if any(status & Status.CLIPPED for status in summary.statuses):
            is_adjustable = self.source.recording.clip_level > 0
            warn(
                "the input is clipping; turn its gain down"
                if is_adjustable
                else "the input is clipping at its declared limits"
            )
        is_usual = np.abs(self.stretches["frequency"] / nominal - 1) < USUAL_RANGE
        hertz = summary.frequency.median
        is_hum = getattr(self.options, "method", "") == "hum"
        grids = [self.options.nominal] if self.options.nominal else GRIDS
        if any(abs(hertz / grid - 2) < USUAL_RANGE for grid in grids):
            warn(
                f"its frequency, {hertz:.2f} Hz, is twice the nominal, as from a rectifier, a lamp "
                f"or hum. Then the mains is at {hertz / 2:.2f} Hz, which --method hum measures"
            )
        elif summary.is_mostly_unusual and not (is_usual.any() or is_hum):
            is_far = not self.options.nominal and min(abs(hertz - grid) for grid in GRIDS) > 5
            warn(
                f"its frequency, {hertz:.2f} Hz, is "
                f"{'not near 50 or 60 Hz, and ' * is_far}mostly over "
                f"{100 * USUAL_RANGE:g} % from the nominal of {nominal:g} Hz. Unless it is a "
                "machine or an island, this may be another tone, a rectifier's ripple, or a wrong "
                "--sample-rate or --nominal"
            )
        orders = self.source.hum_harmonics
        if orders and all(order * nominal % 300 == 0 for order in orders):
            warn("both grids have the harmonics that it used, so they do not bear out --nominal")
        if gives_reports and summary.frequency.count and not summary.is_sure:
            warn(
                f"no report is within the tolerance; their uncertainty is about "
                f"{summary.uncertainty.median:.2g} Hz"
                + ". It may be a machine, and not the mains" * is_hum
                + ". For faint hum, use --method hum"
                * (self.source.channels[0].unit == "FS" and not is_hum)
            )

    def heading(self) -> list[str]:
        source, recording = self.source, self.source.recording
        lines = [
            f"{recording.name}: {self.seconds:.6g} s at {source.sample_rate:.7g} samples/s, "
            f"{self._channel_names()}, nominal {source.nominal:g} Hz"
            + ", record profile"
            * (self.profile == "record")
        ]
        meter = (
            recording.stamper.meter if isinstance(recording, Stream) and recording.stamper else None
        )
        if meter is not None:
            lines.append(
                "clock: not measured; that takes over a minute"
                if meter.ppm is None
                else f"clock: off by {meter.ppm:+.2f} ppm, corrected"
            )
        if used := self.source.hum_harmonics:
            lines.append(
                "harmonics used, with their carrier to noise in 1 Hz: "
                + ", ".join(f"{k} ({ratio:.0f} dB)" for k, ratio in used.items())
            )
        state, error, ppm = source.clock or ("", None, None)
        if error:
            lines.append(
                f"clock: {state}, off by {ppm:+.3f} ppm; time error under {1e6 * error:.2g} µs"
            )
        return lines

    def exit_code(self, signal_number: int | None) -> int:
        """Stopping is how a live run ends; a file that was cut short is not a success."""
        return 0 if signal_number is None or self.is_live else 128 + signal_number

    def _channel_names(self) -> str:
        names = ", ".join(channel.name for channel in self.source.channels)
        return f"channel {names}" if self.source.phases == 1 else f"channels {names}"


def _with_clearest_hum(source: Input, options: InputOptions) -> Input:
    recording = source.recording
    columns = [c for c in range(len(recording.channels))[:8] if c not in source.pulse_columns]
    is_measurable = 280 <= source.sample_rate <= 1e6 and options.nominal in (None, *GRIDS)
    if recording.live or len(columns) < 2 or not is_measurable:
        return source
    best = max(
        columns, key=lambda c: clearness(recording.look([c]), source.sample_rate, options.nominal)
    )
    return Input(recording, options, [best])


@contextmanager
def open_job(options: argparse.Namespace, quiet: bool = False) -> Iterator[Job]:
    given = getattr(options, "method", [])
    methods = [name.rpartition(":")[0] for name in ([given] if isinstance(given, str) else given)]
    require_apart([options.input, *filter(None, methods)], [options.output, options.plot])
    if options.plot:
        require_plot_path(options.plot)
    file = LogFile(options.output or "-", append=options.append, daily=options.daily)
    source = open_input(options.input, input_options(options))
    try:
        if given == "hum" and options.channels is None:
            source = _with_clearest_hum(source, input_options(options))
        yield Job(options, source, file, quiet)
    finally:
        source.recording.close()
