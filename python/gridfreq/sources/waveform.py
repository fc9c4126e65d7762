"""Test waveforms in closed form, with their exact frequency, ROCOF and phasor."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..checks import require_choice, require_count, require_range
from ..reports import REPORT, Array

TWO_PI = 2 * np.pi
_ENTRY_FORMS = {
    "ramps": ("start", "stop", "Hz/s"),
    "frequency_steps": ("time", "Hz"),
    "phase_steps": ("time", "rad"),
    "magnitude_steps": ("time", "factor"),
    "dips": ("start", "stop", "remaining share"),
    "lost_phase": ("start", "stop"),
    "slips": ("time", "seconds"),
}


@dataclass(frozen=True, kw_only=True)
class Waveform:
    """A mains voltage and what happens to it. Times are seconds; shares are of the fundamental.

    Attributes
    ----------
    frequency, magnitude, angle
        At time 0: Hz, RMS, and the angle of a cosine in radians.
    phases
        1, or 3 for a balanced set in the order A, B, C.
    ramps
        ``(start, stop, Hz/s)`` each.
    frequency_steps, phase_steps, magnitude_steps
        ``(time, Hz)``, ``(time, rad)`` and ``(time, factor)`` each.
    dips
        ``(start, stop, remaining share)`` each.
    lost_phase
        ``(start, stop)`` each: phase C of three is zero.
    slips
        ``(time, seconds)`` each: a recorder loses that much, or repeats it if negative.
    amplitude_modulation, phase_modulation
        ``(depth, Hz)``: 1 + depth cos(2π f t), and depth cos(2π f t - π) rad.
    harmonics
        ``{order: share}``, or ``{order: (share, angle)}``. They follow the fundamental.
    interharmonics
        ``{Hz: share}`` or ``{Hz: (share, angle)}``, in positive sequence.
    dc
        A share of the fundamental's peak.
    snr_db, seed
        White Gaussian noise this far below the fundamental, independent on each phase.
    """

    frequency: float = 50
    magnitude: float = 1
    angle: float = 0
    phases: int = 1
    ramps: Sequence[tuple[float, float, float]] = ()
    frequency_steps: Sequence[tuple[float, float]] = ()
    phase_steps: Sequence[tuple[float, float]] = ()
    magnitude_steps: Sequence[tuple[float, float]] = ()
    dips: Sequence[tuple[float, float, float]] = ()
    lost_phase: Sequence[tuple[float, float]] = ()
    slips: Sequence[tuple[float, float]] = ()
    amplitude_modulation: tuple[float, float] = (0, 0)
    phase_modulation: tuple[float, float] = (0, 0)
    harmonics: Mapping[int, float | tuple[float, float]] = field(default_factory=dict)
    interharmonics: Mapping[float, float | tuple[float, float]] = field(default_factory=dict)
    dc: float = 0
    snr_db: float | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        require_range("frequency", self.frequency, 0.01, 5e6, "Hz")
        require_range("magnitude", self.magnitude, 0, 1e30)
        require_range("angle", self.angle, -1e6, 1e6, "rad")
        require_choice("phases", self.phases, (1, 3))
        require_range("dc", self.dc, -1e6, 1e6)
        require_count("seed", self.seed, 0, 2**63)
        if self.snr_db is not None:
            require_range("snr_db", self.snr_db, -100, 300, "dB")
        for name, form in _ENTRY_FORMS.items():
            if not isinstance(getattr(self, name), Iterable):
                raise ValueError(
                    f"{name} must be a list of ({', '.join(form)}), got {getattr(self, name)!r}"
                )
            for entry in getattr(self, name):
                _require_entry(f"each of {name}", entry, form)
        for name in ("amplitude_modulation", "phase_modulation"):
            _require_entry(name, getattr(self, name), ("depth", "Hz"))
        for name in ("harmonics", "interharmonics"):
            if not isinstance(getattr(self, name), Mapping):
                raise ValueError(f"{name} must be a dict, got {getattr(self, name)!r}")
            for key, value in getattr(self, name).items():
                require_range(f"each key of {name}", key, 0.001, 5e6)
                _require_entry(f"each value of {name}", _with_angle(value), ("share", "angle"))

    def samples(self, sample_rate: float, duration: float) -> Array:
        """`duration` seconds from time 0, shaped ``(n,)`` or ``(n, 3)``."""
        time = np.arange(round(duration * sample_rate)) / sample_rate
        samples = self.at(time, np.random.default_rng(self.seed))
        return samples[:, 0] if self.phases == 1 else samples

    def at(self, time: Array, noise: np.random.Generator) -> Array:
        """The samples at given times, one column a phase."""
        time = self._slipped(time)
        shift = -TWO_PI / 3 * np.arange(self.phases)
        phase = self.phase_at(time)[:, None] + shift
        wave = np.cos(phase)
        for order, value in self.harmonics.items():
            share, angle = _with_angle(value)
            wave += share * np.cos(order * phase + angle)
        wave *= self._envelope(time)[:, None]
        for frequency, value in self.interharmonics.items():
            share, angle = _with_angle(value)
            wave += share * np.cos(TWO_PI * frequency * time[:, None] + shift + angle)
        if self.phases == 3:
            wave[self._has_lost_phase(time), 2] = 0
        wave += self.dc
        if self.snr_db is not None:
            wave += noise.standard_normal(wave.shape) * (10 ** (-self.snr_db / 20) / np.sqrt(2))
        return np.sqrt(2) * self.magnitude * wave

    def truth(self, time: Array, nominal: float) -> Array:
        """The reports that a perfect instrument would give at these times."""
        reports = np.zeros(len(time), REPORT)
        slipped = self._slipped(time)
        reports["time"] = time
        reports["frequency"] = self.frequency_at(time)
        depth, rate = self.phase_modulation
        reports["rocof"] = depth * TWO_PI * rate**2 * np.cos(TWO_PI * rate * slipped)
        for start, stop, slope in self.ramps:
            reports["rocof"] += slope * ((slipped >= start) & (slipped < stop))
        reports["magnitude"] = self.magnitude * self._envelope(slipped)
        if self.phases == 3:
            reports["magnitude"][self._has_lost_phase(slipped)] *= 2 / 3
        reports["angle"] = np.angle(np.exp(1j * (self.phase_at(slipped) - TWO_PI * nominal * time)))
        return reports

    def frequency_at(self, time: Array) -> Array:
        time = self._slipped(time)
        depth, rate = self.phase_modulation
        frequency = self.frequency + depth * rate * np.sin(TWO_PI * rate * time)
        for start, stop, slope in self.ramps:
            frequency += slope * (np.clip(time, start, stop) - start)
        for start, change in self.frequency_steps:
            frequency += change * (time >= start)
        return frequency

    def phase_at(self, time: Array) -> Array:
        cycles = self.frequency * time
        for start, stop, slope in self.ramps:
            elapsed = np.clip(time, start, stop) - start
            cycles += slope * elapsed * (elapsed / 2 + np.maximum(time - stop, 0))
        for start, change in self.frequency_steps:
            cycles += change * np.maximum(time - start, 0)
        phase = TWO_PI * (cycles % 1) + self.angle
        for start, jump in self.phase_steps:
            phase += jump * (time >= start)
        depth, rate = self.phase_modulation
        return phase - depth * np.cos(TWO_PI * rate * time) if depth else phase

    def _envelope(self, time: Array) -> Array:
        depth, rate = self.amplitude_modulation
        envelope = 1 + depth * np.cos(TWO_PI * rate * time) if depth else np.ones(len(time))
        for start, factor in self.magnitude_steps:
            envelope[time >= start] *= factor
        for start, stop, remaining in self.dips:
            envelope[(time >= start) & (time < stop)] *= remaining
        return envelope

    def _has_lost_phase(self, time: Array) -> Array:
        lost = np.zeros(len(time), bool)
        for start, stop in self.lost_phase:
            lost |= (time >= start) & (time < stop)
        return lost

    def _slipped(self, time: Array) -> Array:
        return time + sum(seconds * (time >= start) for start, seconds in self.slips)


def _with_angle(value: float | tuple[float, float]) -> tuple[float, float]:
    return value if isinstance(value, tuple | list) else (value, 0.0)


def _require_entry(name: str, entry: Sequence[float], form: tuple[str, ...]) -> None:
    has_stop = form[1] == "stop"
    if np.shape(entry) != (len(form),) or not np.isfinite(entry).all():
        raise ValueError(f"{name} must be finite ({', '.join(form)}), got {entry!r}")
    if has_stop and entry[1] < entry[0]:
        raise ValueError(f"{name} must not stop before it starts, got {entry!r}")
