"""The flowgraphs behind the array functions and the commands."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from gnuradio import gr

from ._native import default_tolerance
from .blocks.harmonics import harmonics_chain, spectrum_layout
from .methods.chains import report_block
from .record_fit import fit_record, judge_fit
from .reports import EXTRA_STREAMS, FULL_REPORT, ZERO, Array, Instant, has_measured
from .runtime.flowgraph import connect_ports, run
from .sinks.writer_sink import Collector, Writer, close_all, writer_sink
from .sources.chunks import Chunk, chunk_source
from .sources.selection import Input
from .sources.timing.pacing import paced

# Rows that a file's writers take at once; each call costs as much as a few hundred rows.
_FILE_BATCH = 4096
_SHORT_REPORTS = 40  # every method has settled within this many report intervals, or cycles
_FASTEST = 1e7  # samples/s that the blocks take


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


def _run(
    source: Input,
    chunks: Iterable[Chunk],
    block: Any,
    writers: Sequence[Writer],
    realtime: bool = False,
    **layout: Any,
) -> int | None:
    feed = paced(chunks, source.sample_rate) if realtime else chunks
    batch = 1 if realtime or source.recording.live else _FILE_BATCH
    return run_block(feed, source.phases, source.sample_rate, block, writers, batch=batch, **layout)


def run_tracking(
    source: Input,
    writers: Sequence[Writer],
    *,
    method: str | type = "tracker",
    profile: str = "measurement",
    report_rate: float | None = None,
    realtime: bool = False,
    may_fit: bool = True,
    tolerance: float | None = None,
    hold: bool = True,
) -> int | None:
    """Give the writers an input's reports. Returns the signal that cut the run short, if one did.

    With `may_fit`, a capture too short for the method is measured in another way, with a warning.
    Rows have every field of `FULL_REPORT`. `hold` is that of `ready_chain`.
    """
    recording = source.recording

    def make_block(profile: str) -> Any:
        return report_block(
            method,
            min(source.sample_rate, _FASTEST),
            profile=profile,
            nominal=source.nominal,
            report_rate=report_rate,
            phases=source.phases,
            clip_level=recording.clip_level,
            tolerance=tolerance,
            explain=True,
            hold=hold,
        )

    if source.sample_rate < 6 * source.nominal:
        _require_trackable(source)
    block = make_block(profile)
    slowest = np.clip(report_rate or source.nominal, source.nominal / 6, source.nominal)
    is_short = (
        recording.length is not None
        and recording.length <= _SHORT_REPORTS * source.sample_rate / slowest
    )
    if profile == "record" or not (is_short and may_fit):
        _require_trackable(source)
        return _run(
            source, source.chunks(), block, writers, realtime, optional=tuple(EXTRA_STREAMS)
        )

    short = _ShortCapture(source)
    rows = short.reports(block)
    if not has_measured(rows).any():
        fit = short.fit(
            report_rate or source.nominal, tolerance or default_tolerance(source.nominal)
        )
        can_be_quicker = (
            method == "tracker"
            and profile == "measurement"
            and (len(fit) == 0 or fit["status"].any())
        )
        quick = short.reports(make_block("protection")) if can_be_quicker else rows
        if has_measured(quick).any():
            recording.warn(
                "too little of it is steady for the measurement profile; using protection"
            )
            rows = quick
        elif len(fit):
            recording.warn(
                f"{short.seconds:.3g} s is too short to track; this is one fit to the whole record"
            )
            rows = fit
    try:
        for writer in writers if len(rows) else ():
            writer.write(rows, short.origin)
    finally:
        close_all(writers)
    return short.signal_number


def _require_trackable(source: Input) -> None:
    source.recording.require_within(
        "the sample rate", source.sample_rate, 6 * source.nominal, _FASTEST
    )


class _ShortCapture:
    """A capture small enough to hold and to measure in several ways."""

    def __init__(self, source: Input) -> None:
        self._source = source
        self._chunks = [chunk for chunk in source.chunks() if len(chunk.samples)]
        self.origin: Instant = (self._chunks[0].time if self._chunks else None) or ZERO
        self.seconds = sum(len(chunk.samples) for chunk in self._chunks) / source.sample_rate
        self.signal_number: int | None = None

    def reports(self, block: Any) -> Array:
        collector = Collector(FULL_REPORT)
        if self._source.sample_rate <= _FASTEST:
            self.signal_number = (
                _run(self._source, self._chunks, block, [collector], optional=tuple(EXTRA_STREAMS))
                or self.signal_number
            )
        return collector.rows

    def fit(self, report_rate: float, tolerance: float) -> Array:
        if not self._chunks or any(chunk.time for chunk in self._chunks[1:]):
            return np.empty(0, FULL_REPORT)
        samples = np.concatenate([chunk.samples for chunk in self._chunks])
        rate = self._chunks[0].rate or self._source.sample_rate
        rows = fit_record(
            samples,
            rate,
            self._source.nominal,
            report_rate,
            self.origin.fraction,
        )
        recording = self._source.recording
        is_clipped = any(chunk.clipped is not None for chunk in self._chunks) or (
            0 < recording.clip_level <= np.nanmax(np.abs(samples), initial=0)
        )
        judge_fit(rows, tolerance, recording.rate_uncertainty, is_clipped)
        return rows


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
    """Give the writers an input's spectra. Returns as `run_tracking` does."""
    _require_trackable(source)
    chain = harmonics_chain(
        method,
        source.sample_rate,
        nominal=source.nominal,
        orders=orders,
        phases=source.phases,
        clip_level=source.recording.clip_level,
        **options,
    )
    spectra = _Spectra(source, writers)
    number = _run(source, source.chunks(), chain, [spectra], realtime, **spectrum_layout(orders))
    if spectra.count == 0 and number is None:
        needed = chain.shortest_input()
        raise source.recording.error(
            f"too short: it must be at least {needed:.2f} s for one window"
        )
    return number
