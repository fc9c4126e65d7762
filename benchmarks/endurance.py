"""Live latency, and a long run."""

import os
import subprocess
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from gnuradio import gridfreq
from gnuradio.gridfreq.analysis import run_block
from gnuradio.gridfreq.reports import Array, Instant
from gnuradio.gridfreq.sources.chunks import Chunk
from rig import GRIDFREQ, Row, mains, resident_megabytes

RATE = 48000


def latency(folder: Path) -> Iterator[Row]:
    """From when a report's last sample is due to when its line leaves `gridfreq track -`.

    Samples go in at a sound card's period of 2.5 ms, and the wait for that is counted.
    """
    samples, period = np.tile(mains(RATE), 2), 120
    command = [
        *GRIDFREQ,
        "track",
        "-",
        "--raw",
        "float32",
        "--sample-rate",
        str(RATE),
        "--nominal",
        "50",
        "--profile",
        "protection",
    ]
    process = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    )
    assert process.stdin is not None and process.stdout is not None
    pipe, began = process.stdin, time.monotonic() + 1.5

    def feed() -> None:
        for start in range(0, len(samples), period):
            time.sleep(max(began + (start + period) / RATE - time.monotonic(), 0))
            os.write(pipe.fileno(), samples[start : start + period].tobytes())
        pipe.close()

    threading.Thread(target=feed).start()
    own = gridfreq.tracker(RATE, profile="protection").latency()
    arrivals = [(time.monotonic() - began, line) for line in process.stdout]
    delays = [arrived - float(line.split(b",")[0]) - own for arrived, line in arrivals[50:]]
    late = 1e3 * np.percentile(delays, 99)
    yield Row(
        "live latency beyond the profile's, 99th percentile",
        f"{late:.1f} ms",
        "",
        "",
        "under 5 ms",
        process.wait() == 0 and late < 5,
    )


class _Drift:
    def __init__(self, waveform: gridfreq.Waveform) -> None:
        self._waveform, self.count = waveform, 0
        self.worst = {"time": 0.0, "frequency": 0.0, "angle": 0.0}
        self.memory: list[float] = []

    def write(self, rows: Array, origin: Instant) -> None:
        truth = self._waveform.truth((self.count + np.arange(len(rows))) / 50, 50)
        for name, worst in self.worst.items():
            error = np.angle(np.exp(1j * (rows[name] - truth[name])))[truth["time"] > 1]
            self.worst[name] = np.abs(error).max(initial=worst)
        self.count += len(rows)
        self.memory.append(resident_megabytes())

    def close(self) -> None:
        pass


def soak(folder: Path) -> Iterator[Row]:
    waveform = gridfreq.Waveform(frequency=50.1, angle=1)
    chunk, drift = Chunk(waveform.samples(RATE, 10).astype(np.float32)[:, None]), _Drift(waveform)
    repeats = -(-(10**10) // len(chunk.samples))
    run_block(
        (chunk for _ in range(repeats)), 1, RATE, gridfreq.tracker(RATE), [drift], batch=50_000
    )
    for name, unit, limit in (
        ("time", "s", 1e-9),
        ("frequency", "Hz", 1e-5),
        ("angle", "rad", 1e-5),
    ):
        worst = drift.worst[name]
        yield Row(
            f"10^10 samples: worst {name} error",
            f"{worst:.1e} {unit}",
            "",
            "",
            f"under {limit:g}",
            worst < limit,
        )
    tenth = len(drift.memory) // 10
    early, late = max(drift.memory[tenth : 2 * tenth]), max(drift.memory[-tenth:])
    yield Row(
        "10^10 samples: memory, last tenth against second",
        f"{late:.0f} MB",
        f"{early:.0f} MB",
        f"{late / early:.2f}",
        "no growth",
        late < 1.05 * early,
    )
