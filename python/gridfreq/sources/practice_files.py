"""Simulated files for the manual's commands."""

from pathlib import Path

import numpy as np
import soundfile

from ..reports import Array

_RATE, _SECONDS, _HERTZ = 4000, 0.6, 49.96
_FAULT, _TRIP, _CLEARED = 0.2, 0.222, 0.28
_CHANNELS = {"VA": "kV", "VB": "kV", "VC": "kV", "IA": "A", "IB": "A", "IC": "A"}


def leave_practice_files(folder: Path, mains: Array, sample_rate: int) -> list[str]:
    """Writes ``mains.wav``, ``room.wav`` and ``fault.cfg`` unless they exist, and returns which."""
    sound, record, written = folder / "mains.wav", folder / "fault.cfg", []
    if not sound.exists():
        soundfile.write(sound, 0.7 * mains / np.abs(mains).max(), sample_rate, "PCM_16")
        written.append(sound.name)
    if not (room := folder / "room.wav").exists():
        soundfile.write(room, _room(), _RATE, "PCM_16")
        written.append(room.name)
    if not (record.exists() or record.with_suffix(".dat").exists()):
        _write_record(record)
        written.append(record.name)
    return written


def _room() -> Array:
    """A minute of noise, with hum far below it from a grid that wanders."""
    time = np.arange(60 * _RATE) / _RATE
    phase = 2 * np.pi * 50.01 * time + 0.9 * np.sin(time / 9) + 0.2 * np.sin(time / 4)
    hum = sum(
        size * np.cos(order * phase) for order, size in {2: 0.012, 3: 0.006, 6: 0.005}.items()
    )
    return hum + 0.05 * np.random.default_rng(0).standard_normal(len(time))


def _earth_fault(time: Array) -> Array:
    """Phase A of a neighbouring 132 kV line goes to earth, and its breaker clears the fault."""
    turns = np.exp(-2j * np.pi * np.arange(3) / 3)
    healthy = np.r_[76.2 * turns, 310 * np.exp(-0.3j) * turns]
    faulted = healthy * [0.45 * np.exp(-0.2j), 1.04, 1.03, 9 * np.exp(-1j), 1, 1]
    after = healthy * np.exp(-0.05j) * [0.99, 0.99, 0.99, 1.4, 1.4, 1.4]
    state = np.searchsorted([_FAULT, _CLEARED], time, "right")
    rotor = np.sqrt(2) * np.exp(2j * np.pi * _HERTZ * time)
    samples = (np.array([healthy, faulted, after])[state] * rotor[:, None]).real
    # The line's inductance keeps the current continuous.
    step = ((faulted[3] - healthy[3]) * rotor[np.argmax(state == 1)]).real
    samples[:, 3] -= step * np.exp((_FAULT - time) / 0.025) * (state == 1)
    return samples + 1e-3 * np.abs(healthy) * np.random.default_rng(0).standard_normal(
        samples.shape
    )


def _write_record(path: Path) -> None:
    time = np.arange(round(_RATE * _SECONDS)) / _RATE
    samples = _earth_fault(time)
    scales = np.abs(samples).max(axis=0) / 30000
    lines = [
        "Simulated substation,gridfreq demo,1999",
        "8,6A,2D",
        *(
            f"{n + 1},{name},{name[1]},,{unit},{scales[n]:.8g},0,0,-32767,32767,1,1,P"
            for n, (name, unit) in enumerate(_CHANNELS.items())
        ),
        "1,Zone 2 start,,,0",
        "2,Remote breaker open,,,0",
        f"50\n1\n{_RATE},{len(time)}",
        f"31/01/2026,12:00:00.000000\n31/01/2026,12:00:{_TRIP:09.6f}",
        "ASCII\n1\n",
    ]
    path.write_text("\n".join(lines), newline="\r\n")
    digitals = (time >= _TRIP) & (time < _CLEARED + 0.02), time >= _CLEARED
    rows = np.column_stack([np.arange(len(time)) + 1, time * 1e6, samples / scales, *digitals])
    np.savetxt(path.with_suffix(".dat"), np.rint(rows), "%d", ",", "\r\n")
