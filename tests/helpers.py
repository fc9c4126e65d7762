"""Signals and runners that the tests share. The signals are plain formulas, not the product's."""

import csv
import io
import logging
import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, gridfreq
from gnuradio.gridfreq import _native
from gnuradio.gridfreq.cli import main

ROOT = Path(__file__).resolve().parents[1]
BUILD = Path(_native.__file__).parents[3]
RECORDINGS = ROOT.parent / "shared" / "recordings"
INPUTS = RECORDINGS.parent / "inputs"
GRIDFREQ = [sys.executable, "-m", "gnuradio.gridfreq"]
needs_recordings = pytest.mark.skipif(
    not RECORDINGS.is_dir(), reason=f"the public recordings are not in {RECORDINGS}"
)
needs_inputs = pytest.mark.skipif(not INPUTS.is_dir(), reason=f"there is no {INPUTS}")


def tone(frequency, sample_rate, seconds, rms=1.0, angle=0.0, phases=1):
    time = np.arange(round(seconds * sample_rate)) / sample_rate
    shifts = -2 * np.pi / 3 * np.arange(phases)
    samples = rms * np.sqrt(2) * np.cos(2 * np.pi * frequency * time[:, None] + angle + shifts)
    return samples[:, 0] if phases == 1 else samples


def good(rows):
    """The good rows, of which there must be some."""
    kept = rows[rows["status"] == 0]
    assert len(kept) > 0
    return kept


def angle_between(a, b):
    return np.abs(np.angle(np.exp(1j * (a - b))))


def command(*arguments, cwd=".", **options):
    """Runs in this process, which saves the imports, unless an option needs one of its own."""
    arguments = [*map(str, arguments)]
    is_batch = "--jobs" in arguments or any(
        Path(cwd, name[:200]).is_dir() for name in arguments[1:] if name
    )
    if options or is_batch:  # a batch forks
        text = "input" not in options
        return subprocess.run(
            GRIDFREQ + arguments, capture_output=True, text=text, timeout=250, cwd=cwd, **options
        )
    with ExitStack() as undo:
        log = logging.getLogger("gridfreq")
        undo.callback(vars(log).update, handlers=log.handlers, propagate=log.propagate)
        undo.callback(os.chdir, os.getcwd())
        os.chdir(cwd)
        files = [undo.enter_context(_captured(1, redirect_stdout))]
        files += [undo.enter_context(_captured(2, redirect_stderr))]
        try:
            code = main(arguments)
        except SystemExit as exit:
            code = exit.code
        for file in files:
            file.seek(0)
        return subprocess.CompletedProcess(arguments, code, *(file.read() for file in files))


@contextmanager
def _captured(descriptor, redirect):
    saved = os.dup(descriptor)
    with TemporaryFile("w+", buffering=1, errors="backslashreplace") as file, redirect(file):
        os.dup2(file.fileno(), descriptor)
        try:
            yield file
        finally:
            os.dup2(saved, descriptor)
            os.close(saved)


def python(code, **options):
    return subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, timeout=60, **options
    )


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def column(rows, name="frequency_hz"):
    """Of the rows marked ok, of which there must be some."""
    values = np.array([float(row[name]) for row in rows if row["status"] == "ok"])
    assert len(values) > 0
    return values


def time_tag(offset, seconds, fraction=0.0):
    value = pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(fraction))
    return gr.python_to_tag(
        {"offset": offset, "key": pmt.intern("rx_time"), "value": value, "srcid": pmt.PMT_F}
    )


def run_stock(samples, block, tags=(), most_items=None):
    """Stock source and sinks round a block. Returns each output, and the first one's tags."""
    top, sinks = gr.top_block(), []
    for port, channel in enumerate(np.reshape(samples, (len(samples), -1)).T):
        source = blocks.vector_source_f(channel.tolist(), False, 1, list(tags))
        top.connect(source, (block, port))
    signature = block.to_basic_block().output_signature()
    for port in range(signature.max_streams()):
        size = signature.sizeof_stream_item(port)
        sinks.append(blocks.vector_sink_b() if size == 1 else blocks.vector_sink_f(size // 4))
        top.connect((block, port), sinks[-1])
    top.run(*([most_items] if most_items else []))
    found = [(tag.offset, str(tag.key), pmt.to_python(tag.value)) for tag in sinks[0].tags()]
    return [np.array(sink.data()) for sink in sinks], found


def wire_reports(top, source, *sinks):
    for sink in sinks:
        for port in range(5):
            top.connect((source, port), (sink, port))


def tracked(samples, sample_rate, *sinks, tags=(), **options):
    """A top block in which a tracker on these samples feeds the sinks."""
    top, tracker = gr.top_block(), gridfreq.tracker(sample_rate, **options)
    top.connect(blocks.vector_source_f(np.asarray(samples).tolist(), False, 1, list(tags)), tracker)
    wire_reports(top, tracker, *sinks)
    return top


def rate_tag(rate, offset=0):
    value = pmt.from_double(rate)
    return gr.python_to_tag(
        {"offset": offset, "key": pmt.intern("rx_rate"), "value": value, "srcid": pmt.PMT_F}
    )


def stock_source(samples, *tags):
    make = blocks.vector_source_c if np.iscomplexobj(samples) else blocks.vector_source_f
    return make(np.asarray(samples).tolist(), False, 1, list(tags))


def logged_by(folder, *chain, ports=1, **options):
    """The rows of a CSV sink after blocks in series, wired to the last one's first `ports`."""
    top, sink = gr.top_block(), gridfreq.csv_sink(folder / "log.csv", **options)
    top.connect(*chain, sink)
    for port in range(1, ports):
        top.connect((chain[-1], port), (sink, port))
    gridfreq.run(top)
    return table((folder / "log.csv").read_text())


def ramp(sample_rate, seconds, start=49.5, slope=1.0):
    time = np.arange(round(seconds * sample_rate)) / sample_rate
    return np.cos(2 * np.pi * (start * time + slope * time**2 / 2))
