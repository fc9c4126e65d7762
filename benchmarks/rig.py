"""What the benchmarks share: signals, timing and the form of a result."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from gnuradio import blocks, gr, gridfreq

WIDE = 1 << 18
GRIDFREQ = [sys.executable, "-m", "gnuradio.gridfreq"]


class Row(NamedTuple):
    work: str
    ours: str
    baseline: str
    ratio: str
    target: str
    met: bool


def mains(sample_rate: float, phases: int = 1) -> Any:
    """Ten seconds of distorted, noisy, off-nominal mains that can repeat without a seam."""
    waveform = gridfreq.Waveform(
        frequency=50.1,
        magnitude=0.4,
        phases=phases,
        harmonics={3: 0.02, 5: 0.04, 7: 0.02},
        snr_db=65,
    )
    return waveform.samples(sample_rate, 10).astype(np.float32)


class Seconds(NamedTuple):
    wall: float
    processor: float  #: of all this process's threads


def timed(count: int, *works: Callable[[], object]) -> list[Seconds]:
    """The least that each takes. They take turns, so that a busy moment hits all alike."""

    def seconds(work: Callable[[], object]) -> Seconds:
        wall, processor = time.perf_counter(), time.process_time()
        work()
        return Seconds(time.perf_counter() - wall, time.process_time() - processor)

    least = np.min([[seconds(work) for work in works] for _ in range(count)], axis=0)
    return [Seconds(*pair) for pair in least.tolist()]


def best_of(count: int, *works: Callable[[], object]) -> list[float]:
    return [seconds.wall for seconds in timed(count, *works)]


def from_file(
    path: Path, samples: int, *chain: Any, outputs: int = 1, wide_chain: bool = False
) -> None:
    """Run a repeating file through blocks in series, into null sinks."""
    top = gr.top_block()
    source, head = (
        blocks.file_source(gr.sizeof_float, str(path), True),
        blocks.head(gr.sizeof_float, samples),
    )
    for block in (source, head, *(chain if wide_chain else ())):
        block.set_min_output_buffer(0, WIDE)
    top.connect(source, head, *chain)
    last = (head, *chain)[-1]
    for port in range(outputs):
        top.connect(
            (last, port), blocks.null_sink(last.output_signature().sizeof_stream_item(port))
        )
    top.run()


def peak_megabytes(command: list[str]) -> float:
    """Of a process of its own. A child's own count would start from its parent's size."""
    probe = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, "
        "stderr=subprocess.DEVNULL);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    return int(subprocess.check_output([sys.executable, "-c", probe, *command])) * 1024 / 1e6


def resident_megabytes() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6
