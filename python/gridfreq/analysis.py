"""The flowgraphs behind the array functions and the commands."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np
from gnuradio import gr

from .blocks.harmonics import harmonics_chain, spectrum_layout
from .blocks.hum_tracker import hum_tracker
from .checks import FASTEST_RATE
from .hum.spectrogram import Spectrogram
from .logic.spectrum_fit import fit_spectra
from .methods import HUM, Unnamed
from .methods.chains import report_block
from .reports import (
    EXTRA_STREAMS,
    FULL_REPORT,
    MOST_NARROWING,
    STRETCH,
    ZERO,
    Array,
    Instant,
    has_measured,
)
from .runtime.flowgraph import connect_ports, run
from .sinks.writer import Collector, Writer, close_all
from .sinks.writer_sink import writer_sink
from .sources.chunk_source import chunk_source
from .sources.chunks import Chunk
from .sources.selection import Input
from .sources.squares import Square, as_sines
from .sources.timing.averaging import averaged
from .sources.timing.pacing import paced

# Rows that a file's writers take at once; each call costs as much as a few hundred rows.
_FILE_BATCH = 4096
_SHORT_REPORTS = 40  # every method has settled within this many report intervals, or cycles
_FEWEST_CHAIN_CYCLES = 8
_LONG_PIECE = 150  # cycles
_FEW_WINDOWS = 5  # of harmonics


def run_block(
    chunks: Iterable[Chunk],
    phases: int,
    sample_rate: float,
    block: Any,
    writers: Sequence[Writer],
    **sink_options: Any,
) -> int | None:
    """Source, block, writers. Returns the signal that cut the run short, if one did."""
    top = gr.top_block("gridfreq")
    sink = writer_sink(writers, **sink_options)
    connect_ports(top, chunk_source(chunks, phases, sample_rate), block, phases)
    outputs = block.to_basic_block().output_signature().max_streams()
    connect_ports(top, block, sink, min(outputs, sink.input_signature().max_streams()))
    return run(top)


class _FromFirstSample:
    """Counts time from the recording's first sample, not from the span's."""

    def __init__(self, source: Input, writer: Writer) -> None:
        self._source, self._writer, self.close = source, writer, writer.close

    def write(self, rows: Array, origin: Instant) -> None:
        rows = rows.copy()
        rows["time"] += self._source.offset
        self._writer.write(rows, origin.plus(-self._source.offset))


def _run(
    source: Input,
    block: Any,
    writers: Sequence[Writer],
    realtime: bool = False,
    squares: Sequence[Square] = (),
    **layout: Any,
) -> int | None:
    chunks, rate = _within_reach(source, squares)
    feed = paced(chunks, rate) if realtime else chunks
    batch = 1 if realtime or source.recording.live else _FILE_BATCH
    if source.recording.span[0]:
        writers = [_FromFirstSample(source, writer) for writer in writers]
    return run_block(feed, source.phases, rate, block, writers, batch=batch, **layout)


def _within_reach(source: Input, squares: Sequence[Square] = ()) -> tuple[Iterator[Chunk], float]:
    """An oscilloscope's samples as means, at a rate that the blocks take."""
    factor = math.ceil(source.sample_rate / FASTEST_RATE)
    chunks = as_sines(source.chunks(), list(squares)) if squares else source.chunks()
    if factor > 1:
        chunks = averaged(chunks, factor, source.clip_level)
    return chunks, source.sample_rate / factor


class Tracking(NamedTuple):
    signal_number: int | None  #: that cut the run short
    profile: str
    stretches: Array  #: of the record profile
    hum_harmonics: Mapping[int, float] = {}  #: as `hum_tracker` found them


def is_short(source: Input, report_rate: float | None = None) -> bool:
    """Whether a profile that must settle would leave little of it."""
    slowest = np.clip(
        report_rate or source.nominal, source.nominal / MOST_NARROWING, source.nominal
    )
    return (
        source.length is not None and source.length <= _SHORT_REPORTS * source.sample_rate / slowest
    )


def _is_in_pieces(source: Input) -> bool:
    """With gaps so often that a profile which must settle after each would lose a tenth of it."""
    cycles = (source.length or 0) / source.sample_rate * source.nominal
    return source.recording.gaps > max(cycles / _LONG_PIECE, 1)


def run_tracking(
    source: Input,
    writers: Sequence[Writer],
    *,
    method: str | type = "tracker",
    profile: str = Unnamed("measurement"),
    report_rate: float | None = None,
    realtime: bool = False,
    tolerance: float | None = None,
    hold: bool = True,
    hum_delay: float = 60,
    spectrogram: Spectrogram | None = None,
) -> Tracking:
    """Give the writers an input's reports, with every field of `FULL_REPORT`.

    An `Unnamed` profile gives way to ``record`` for a fault record, a short capture or bursts.
    `hold` is that of `ready_chain`. The hum method fills `spectrogram`.
    """
    if method == HUM:
        return _run_hum(source, writers, report_rate, realtime, tolerance, hum_delay, spectrogram)
    short = is_short(source, report_rate)
    _require_trackable(source, short)
    if isinstance(profile, Unnamed) and not realtime:
        if method == "tracker" and (
            short or source.recording.is_fault_record or _is_in_pieces(source)
        ):
            profile = "record"
        elif (
            source.length is not None
            and source.length < _FEWEST_CHAIN_CYCLES * source.sample_rate / source.nominal
        ):
            source.recording.warn("it is too short for this method; using the record profile")
            method, profile = "tracker", "record"
    block = report_block(
        method,
        _within_reach(source)[1],
        profile=profile,
        nominal=source.nominal,
        report_rate=report_rate,
        phases=source.phases,
        clip_level=0 if source.squares else source.clip_level,
        tolerance=tolerance,
        explain=True,
        hold=hold,
    )
    if source.squares and source.squares[0].pulses_a_cycle == 2:
        source.recording.warn("it has a pulse each half cycle; taking those for zero crossings")
    is_plain = not (source.squares or realtime) and source.sample_rate <= FASTEST_RATE
    if (
        method == "tracker"
        and profile != "record"
        and source.recording.kind == "array"
        and is_plain
    ):
        _measure_in_place(source, block, writers)
        return Tracking(None, profile, np.empty(0, STRETCH))
    number = _run(source, block, writers, realtime, source.squares, optional=tuple(EXTRA_STREAMS))
    stretches = block.stretches() if method == "tracker" else np.empty(0, STRETCH)
    for times in (
        stretches["start"],
        stretches["stop"],
        stretches["first"]["time"],
        stretches["last"]["time"],
    ):
        times += source.offset
    return Tracking(number, profile if method == "tracker" else "", stretches)


def _measure_in_place(source: Input, block: Any, writers: Sequence[Writer]) -> None:
    """Copying an array into a flowgraph's buffers would cost as much as tracking it."""
    for chunk in source.chunks():
        with np.errstate(over="ignore"):
            rows = block._measure(np.ascontiguousarray(chunk.samples.T, np.float32))
        for writer in writers:
            writer.write(np.frombuffer(rows, FULL_REPORT), ZERO)
    close_all(writers)


def _run_hum(
    source: Input,
    writers: Sequence[Writer],
    report_rate: float | None,
    realtime: bool,
    tolerance: float | None,
    delay: float,
    spectrogram: Spectrogram | None,
) -> Tracking:
    if source.phases != 1:
        raise source.recording.error("the hum method takes one channel; choose it with --channels")
    block = hum_tracker(
        source.sample_rate,
        nominal=source.given_nominal,
        delay=delay,
        report_rate=1 if report_rate is None else report_rate,
        tolerance=tolerance,
        explain=True,
    )
    block.draw_into(spectrogram)
    number = _run(source, block, writers, realtime, optional=tuple(EXTRA_STREAMS))
    source.nominal = block.nominal or source.nominal
    return Tracking(number, "", np.empty(0, STRETCH), block.harmonics)


def _require_trackable(source: Input, is_short: bool) -> None:
    per_cycle = source.sample_rate / source.nominal
    if per_cycle < 6:
        raise source.recording.error(
            f"the sample rate is {source.sample_rate:.10g}, or {per_cycle:.3g} samples a "
            "cycle; the "
            f"limit is 6 a cycle, {6 * source.nominal:g} samples/s"
        )
    if not is_short:
        source.recording.require_within(
            "the sample rate", source.sample_rate, 6 * source.nominal, FASTEST_RATE
        )


class _Spectra:
    """Counts spectra, and blanks the orders that a slower stretch of a recording cannot hold."""

    def __init__(self, source: Input, writers: Sequence[Writer]) -> None:
        self._source, self._writers = source, writers
        self.count = 0

    def write(self, rows: Array, origin: Instant) -> None:
        self.count += len(rows)
        for row in rows:
            self._blank_lost_orders(row)
        for writer in self._writers:
            writer.write(rows, origin)

    def close(self) -> None:
        close_all(self._writers)

    def _blank_lost_orders(self, row: Any) -> None:
        recording, reach = self._source.recording, 10 / self._source.nominal
        highest = recording.bandwidth(row["time"] - reach, row["time"] + reach) / row["frequency"]
        if not highest < len(row["magnitude"]) - 1:
            return
        for field in ("magnitude", "phase", "interharmonic"):
            row[field][int(highest) + 1 :] = np.nan
        row["thd"] = np.sqrt(np.nansum(row["magnitude"][2:] ** 2)) / row["magnitude"][1]
        recording.warn("it is resampled, so orders above 0.3 times its own rate are left empty")


def run_harmonics(
    source: Input,
    writers: Sequence[Writer],
    *,
    method: str,
    orders: int,
    realtime: bool = False,
    **options: Any,
) -> int | None:
    """Give the writers an input's spectra. Returns the signal that cut the run short, if any."""
    _require_trackable(source, is_short(source))
    chain = harmonics_chain(
        method,
        _within_reach(source)[1],
        nominal=source.nominal,
        orders=orders,
        phases=source.phases,
        clip_level=source.clip_level,
        **options,
    )
    spectra, needed = _Spectra(source, writers), chain.shortest_input()
    if isinstance(method, Unnamed) and (source.length or math.inf) < needed * source.sample_rate:
        return _fit_harmonics(source, spectra, orders)
    if (
        isinstance(method, Unnamed)
        and not realtime
        and (source.length or math.inf) < _FEW_WINDOWS * needed * source.sample_rate
    ):
        trial = Collector(spectrum_layout(orders)["row"])
        number = _run(source, chain, [trial], **spectrum_layout(orders))
        if number is None and not has_measured(trial.rows).any():  # a break lies in every window
            return _fit_harmonics(source, spectra, orders)
        with closing(spectra):
            if len(trial.rows):
                spectra.write(trial.rows, trial.origin)
        return number
    number = _run(source, chain, [spectra], realtime, **spectrum_layout(orders))
    if spectra.count == 0 and number is None:
        raise source.recording.error(
            f"too short: it must be at least {needed:.2f} s for one window"
        )
    return number


def _fit_harmonics(source: Input, spectra: Writer, orders: int) -> int | None:
    reports = Collector(FULL_REPORT)
    number, _, stretches, _ = run_tracking(
        source, [reports], profile="record", report_rate=4 * source.nominal
    )
    if len(stretches) == 0:
        raise source.recording.error(
            "too short, or no signal: it must hold two steady cycles or more"
        )
    parts = list(source.in_time(*_within_reach(source)))
    times = np.concatenate(
        [start + np.arange(len(samples)) / rate for samples, start, rate in parts]
    )
    samples = np.concatenate([samples for samples, _, _ in parts])
    rows = fit_spectra(
        times,
        samples,
        stretches,
        reports.rows,
        source.nominal * reports.origin.fraction,
        source.nominal,
        spectrum_layout(orders)["row"],
    )
    source.recording.warn(
        "no steady part is long enough for a window of IEC 61000-4-7; each row is a "
        "least-squares fit to a "
        "steady stretch"
    )
    try:
        spectra.write(rows, reports.origin)
    finally:
        spectra.close()
    return number
