"""The test-signal source block."""

import dataclasses
import threading
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..checks import checked, require_choice, require_range, require_rate
from .chunk_source import chunk_source
from .chunks import Chunk
from .timing.pacing import paced
from .waveform import Waveform


@checked
class test_signal(chunk_source):
    """Generate mains with known faults. Outputs are the phases, then the true frequency in Hz.

    Parameters
    ----------
    sample_rate : float
        Samples/s.
    duration : float, optional
        Seconds; endless by default.
    realtime : bool
        Pace the output by the clock, in steps short enough for a smooth display.
    **waveform
        The fields of `Waveform`, such as ``frequency`` (Hz). `set` changes one while running.
    """

    __test__ = False  # for users' pytest runs, which would collect it by its name

    def __init__(
        self,
        sample_rate: float,
        *,
        duration: float | None = None,
        realtime: bool = False,
        **waveform: Any,
    ) -> None:
        self.sample_rate: float = require_rate(sample_rate)
        if duration is not None:
            require_range("duration", duration, 0, 1e10, "s")
        for field in waveform:
            require_choice("a field of the waveform", field, Waveform.__dataclass_fields__)
        self._waveform = self._checked(Waveform(**waveform))
        self._lock = threading.Lock()
        self._generated = 0
        self._phase_carried = 0.0
        # Short chunks, so that a slider takes effect at once.
        chunks = self._generate(duration, max(1, int(sample_rate / 50)) if realtime else 1 << 15)
        phases = self._waveform.phases
        super().__init__(
            paced(chunks, sample_rate) if realtime else chunks,
            phases + 1,
            sample_rate,
            "test_signal",
            optional=1,
        )
        self._role.quantities = ["samples"] * phases + ["frequency"]

    def set(self, field: str, value: Any) -> None:
        """Change a field of the waveform while running. A new frequency keeps the phase."""
        with self._lock:
            old = self._waveform
            if field == "phases":
                raise ValueError("phases cannot change once the block exists")
            new = self._checked(dataclasses.replace(old, **{field: value}))
            cycles = (old.frequency - new.frequency) * self._generated / self.sample_rate
            self._phase_carried = (self._phase_carried + 2 * np.pi * cycles) % (2 * np.pi)
            self._waveform = new

    def _checked(self, waveform: Waveform) -> Waveform:
        nyquist = self.sample_rate / 2
        require_range("frequency", waveform.frequency, 0.01, nyquist, "Hz")
        for order in waveform.harmonics:
            require_range("a harmonic's order", order, 0, nyquist / waveform.frequency)
        for frequency in waveform.interharmonics:
            require_range("an interharmonic", frequency, 0, nyquist, "Hz")
        return waveform

    def _generate(self, duration: float | None, size: int) -> Iterator[Chunk]:
        noise = np.random.default_rng(self._waveform.seed)
        total = np.inf if duration is None else round(duration * self.sample_rate)
        while self._generated < total:
            with self._lock:
                count = int(min(size, total - self._generated))
                time = (self._generated + np.arange(count)) / self.sample_rate
                self._generated += count
                angle = self._waveform.angle + self._phase_carried
                waveform = dataclasses.replace(self._waveform, angle=angle)
            yield Chunk(np.column_stack([waveform.at(time, noise), waveform.frequency_at(time)]))
