"""A sound card that samples the mains and a GPS receiver, by a clock of its own."""

import numpy as np
from scipy import signal, special

RATE, HERTZ, ANGLE = 48000, 50.013, 0.7


def card_samples(
    seconds,
    width=0.1,
    sign=1,
    missing=(),
    false=(),
    first=0.3,
    drift=0.01,
    rate=RATE,
    lopsided=False,
):
    """The first sample is `first` s past a whole second. The clock is 37 ppm fast, and drifts."""
    own = np.arange(round(seconds * rate)) / rate
    time = first + own - 1e-6 * (37 * own + drift * own**2 / 2)
    pulse = np.zeros(len(time))
    for second in [*(n for n in range(1, int(seconds) + 2) if n not in missing), *false]:
        for edge, side in ((second, 1), (second + width, -1)):
            # A step through a low-pass that is flat to 0.4 of the rate.
            at = np.searchsorted(time, edge)
            near = np.arange(max(at - 60, 0), min(at + 60, len(time)))
            offsets = (time[near] - edge) * rate
            ringing = special.sici(0.9 * np.pi * offsets)[0] / np.pi - np.sign(offsets) / 2
            pulse[at:] += side
            pulse[near] += side * ringing * np.exp(-((offsets / 20) ** 2))
    coupled = signal.lfilter(*signal.butter(1, 5, "high", fs=rate), 0.4 * sign * pulse)
    samples = np.c_[0.5 * np.cos(2 * np.pi * HERTZ * time + ANGLE), coupled]
    samples = signal.lfilter(*signal.butter(4, 0.6), samples, axis=0) if lopsided else samples
    return samples + 0.35 * 10 ** (-75 / 20) * np.random.default_rng(1).standard_normal(
        samples.shape
    )


def lateness(rows, first_minute="2026-01-31T12:00"):
    """Each row's seconds after the minute, and by how many its angle is off."""
    stamps = np.array([row["utc"][:-1] for row in rows], "M8[us]")
    time = (stamps - np.datetime64(first_minute)) / np.timedelta64(1, "s")
    angles = np.array([float(row["angle_rad"]) for row in rows])
    error = np.angle(np.exp(1j * (angles - ANGLE - 2 * np.pi * (HERTZ - 50) * time)))
    return time, error / (2 * np.pi * HERTZ)
