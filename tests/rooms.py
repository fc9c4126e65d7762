"""Made rooms: a grid's phase on weak harmonics, under speech, music and machines."""

import io
import subprocess
from functools import cache

import numpy as np
import soundfile
from helpers import RECORDINGS
from scipy import signal

RATE = 1000
_WORDS = (
    "The committee will now hear the evidence on the recording, which was made in the kitchen. "
)


@cache
def real_phase(name):
    """Turns against 50 Hz at ten points a second, by a plain demodulator."""
    samples, rate = soundfile.read(RECORDINGS / "mains" / f"{name}.wav")
    mixed = samples * np.exp(-2j * np.pi * 50 * np.arange(len(samples)) / rate)
    narrow = signal.fftconvolve(mixed, signal.firwin(rate + 1, 3, fs=rate), "same")
    return np.unwrap(np.angle(narrow[rate : -rate : rate // 10])) / (2 * np.pi)


def walking_phase(seconds, seed):
    steps = np.random.default_rng(seed).standard_normal(10 * seconds + 1)
    return np.cumsum(signal.lfilter([0.0005], [1, -0.9995], steps)) / 10


def offsets_of(phase, times):
    """Hz from nominal, as means over a second."""
    grid = np.arange(len(phase)) / 10
    return np.interp(times + 0.5, grid, phase) - np.interp(times - 0.5, grid, phase)


@cache
def _speech():
    sound = subprocess.check_output(["espeak-ng", "--stdout", "-g", "6", _WORDS * 3])
    samples, rate = soundfile.read(io.BytesIO(sound))
    samples = signal.resample_poly(samples, RATE, rate)
    return np.r_[samples / samples.std(), np.zeros(3 * RATE)]


def _music(random, count):
    notes = 110 * 2 ** (random.integers(0, 30, count // 400 + 1) / 12)
    decay = np.exp(-np.arange(400) / 150)
    return (np.sin(2 * np.pi * notes[:, None] * np.arange(400) / RATE) * decay).ravel()[:count]


def room(phase, seed, nominal=50, extras=(), ratio=None):
    """`ratio` is the strongest harmonic's carrier to noise in 1 Hz; 4 to 40 by default."""
    random = np.random.default_rng(seed)
    time = np.arange((len(phase) - 1) * RATE // 10) / RATE
    turns = nominal * time + np.interp(time, np.arange(len(phase)) / 10, phase)
    samples = random.standard_normal(len(time))
    orders = random.choice([2, 2, 3, 4, 4, 5, 6, 7], 4)
    strongest = 4 * 10 ** random.random() if ratio is None else ratio
    for order, share in zip(dict.fromkeys(orders), (1, 0.25, 0.12, 0.1), strict=False):
        peak = np.sqrt(4 * strongest * share / RATE)
        sway = 1 + 0.2 * np.sin(2 * np.pi * (time / 70 + random.random()))
        samples += peak * sway * np.cos(2 * np.pi * (order * turns + random.random()))
    if "speech" in extras:
        samples += 8 * np.resize(np.roll(_speech(), seed * 997), len(time))
    if "music" in extras:
        samples += 5 * _music(random, len(time))
    if "motor" in extras:
        hertz = orders[0] * nominal + random.choice([-1, 1]) * random.uniform(0.25, 0.5)
        samples += np.sqrt(8 * max(strongest, 10) / RATE) * np.cos(
            2 * np.pi * hertz * time + np.sin(time / 9)
        )
    if "drop-outs" in extras:
        for start in random.integers(0, len(time), len(time) // (40 * RATE)):
            samples[start : start + random.integers(200, 2500)] = 0
    return samples / 100


def coded(samples, path):
    """Through the coder that the suffix names."""
    soundfile.write(path.with_suffix(".wav"), signal.resample_poly(samples, 16, 1), 16 * RATE)
    command = ["ffmpeg", "-v", "error", "-y", "-i", path.with_suffix(".wav"), "-b:a", "32k", path]
    subprocess.run(command, check=True, stdin=subprocess.DEVNULL)
    return path
