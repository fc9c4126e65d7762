"""How many live channels a core holds. Live, waking a thread costs more than a report."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, gr, gridfreq
from rig import Row

RATE, CYCLE, CHANNELS, SECONDS = 4800, 96, 1000, 20


class _adc(gr.sync_block):
    """Gives a cycle's frames each time one is due, from a recording that repeats."""

    def __init__(self, frames: Any) -> None:
        super().__init__("adc", None, [(np.float32, frames.shape[1])])
        self.set_output_multiple(CYCLE)
        self._frames, self._given, self._began = frames, 0, 0.0

    def work(self, inputs: Any, outputs: Any) -> int:
        if self._given >= SECONDS * RATE:
            return -1
        self._began = self._began or time.monotonic()
        time.sleep(max(self._began + self._given / RATE - time.monotonic(), 0))
        start = self._given % len(self._frames)
        outputs[0][:CYCLE] = self._frames[start : start + CYCLE]
        self._given += CYCLE
        return CYCLE


def channels(folder: Path) -> Iterator[Row]:
    waveform = gridfreq.Waveform(frequency=50.25, phases=3, harmonics={3: 0.02, 5: 0.04, 7: 0.02})
    clean, random = waveform.samples(RATE, 4).astype(np.float32), np.random.default_rng(0)
    frames = np.hstack([np.roll(clean, n, axis=0) for n in random.integers(RATE, size=CHANNELS)])
    frames += 10 ** (-65 / 20) * random.standard_normal(frames.shape, np.float32)

    top, bank = gr.top_block(), gridfreq.tracker_bank(RATE, CHANNELS, phases=3)
    source, status = _adc(frames), blocks.vector_sink_b(CHANNELS)
    top.connect(source, bank)
    values = blocks.null_sink(CHANNELS * gr.sizeof_float)
    for port in range(4):
        top.connect((bank, port), (values, port))
    top.connect((bank, 4), status)
    began = time.process_time()
    top.run()
    held = CHANNELS * SECONDS / (time.process_time() - began)
    good = np.count_nonzero(np.array(status.data()) == 0) / (CHANNELS * SECONDS * 50)
    yield Row(
        "live three-phase channels a core, 4800 samples/s, fed once a cycle",
        f"{held:.0f}, with {good:.0%} of the reports good",
        "",
        "",
        "at least 1000",
        held >= 1000 and good > 0.98,
    )
