"""What the measuring commands do alike: open the input, run, and sum up."""

import argparse
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ..analysis import run_tracking
from ..hum.channel import clearness
from ..hum.spectrogram import Spectrogram
from ..hum.stream import RATES
from ..methods import HUM
from ..records import PhasorSurvey
from ..reports import GRIDS, STRETCH
from ..sinks.log_file import LogFile
from ..sinks.plot import require_plot_path
from ..sinks.summary import STRETCH_HEADINGS, Summary, stretch_cells
from ..sinks.tables import Column, TableWriter
from ..sinks.writer import Writer
from ..sources.inputs import open_input
from ..sources.live.stream import Stream
from ..sources.selection import Input, InputOptions
from .input_options import input_options
from .outputs import AfterFirstMeasurement, ReaderWatch, require_apart, warn_of_name
from .terminal import LiveLine, Progress, aligned

_MOST_STRETCHES = 20


class Job:
    """One input on its way to one table."""

    def __init__(
        self, options: argparse.Namespace, source: Input, log: LogFile, quiet: bool
    ) -> None:
        self.options, self.source, self._log, self._quiet = options, source, log, quiet
        self.summary = Summary(source.nominal)
        self.profile, self.stretches = "", np.empty(0, STRETCH)
        self.hum_harmonics: Mapping[int, float] = {}
        self.is_hum = getattr(options, "method", "") == HUM
        self.spectrogram = Spectrogram() if options.plot and self.is_hum else None
        self.is_live = source.recording.live or options.realtime
        log.is_live = self.is_live

    @property
    def title(self) -> str:
        return f"{Path(self.source.recording.name).name}: {self.channel_names}"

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
        writers = [output if self.is_live else AfterFirstMeasurement(output), self.summary]
        if self.is_live:
            writers.append(ReaderWatch(self._log))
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
        number, self.profile, self.stretches, self.hum_harmonics = run_tracking(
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

    def heading(self) -> list[str]:
        source, recording = self.source, self.source.recording
        lines = [
            f"{recording.name}: {self.seconds:.6g} s at {source.sample_rate:.7g} samples/s, "
            f"{self.channel_names}, nominal {source.nominal:g} Hz"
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
        if used := self.hum_harmonics:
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

    @property
    def channel_names(self) -> str:
        names = ", ".join(channel.name for channel in self.source.channels)
        return f"channel {names}" if self.source.phases == 1 else f"channels {names}"


def _with_clearest_hum(source: Input, options: InputOptions) -> Input:
    recording = source.recording
    columns = [c for c in range(len(recording.channels))[:8] if c not in source.pulse_columns]
    is_measurable = RATES[0] <= source.sample_rate <= RATES[1] and options.nominal in (None, *GRIDS)
    if recording.live or len(columns) < 2 or not is_measurable:
        return source

    def clearness_of(column: int) -> float:
        blocks = (chunk.samples[:, 0] for chunk in recording.look([column]))
        return clearness(blocks, source.sample_rate, options.nominal)

    best = max(columns, key=clearness_of)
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
        if given == HUM and options.channels is None:
            source = _with_clearest_hum(source, input_options(options))
        yield Job(options, source, file, quiet)
    finally:
        source.recording.close()
