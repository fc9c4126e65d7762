"""Harmonics of a capture that is too short for a window: one least-squares fit to each stretch."""

from typing import Any

import numpy as np

from ..reports import Array, Status, has_measured

_POINTS_PER_ORDER = 40  # in a cycle; faster samples are averaged first


def fit_spectra(
    times: Array,
    samples: Array,
    stretches: Array,
    reports: Array,
    turns_at_zero: float,
    nominal: float,
    row: np.dtype[Any],
) -> Array:
    """`turns_at_zero` is the phase of the nominal cosine, against which order 1's is measured."""
    spectra = np.zeros(len(stretches), row)
    for spectrum, stretch in zip(spectra, stretches, strict=True):
        frequency, middle = stretch["frequency"], (stretch["start"] + stretch["stop"]) / 2
        inside = (times >= stretch["start"]) & (times <= stretch["stop"])
        phasors = _phasors(
            times[inside] - middle, samples[inside], frequency, row["magnitude"].shape[0] - 1
        )
        spectrum["time"], spectrum["frequency"], spectrum["interharmonic"] = (
            middle,
            frequency,
            np.nan,
        )
        rms = spectrum["magnitude"] = np.sqrt((np.abs(phasors) ** 2).mean(axis=1))
        reference = np.arange(len(rms)) * np.angle(phasors[1, 0])
        reference[1] = 2 * np.pi * (turns_at_zero + nominal * middle)
        spectrum["phase"] = np.angle(phasors[:, 0] * np.exp(-1j * reference))
        spectrum["thd"] = np.sqrt(np.nansum(rms[2:] ** 2)) / rms[1]
        own = reports[(reports["time"] >= stretch["start"]) & (reports["time"] <= stretch["stop"])]
        flags = own["status"][has_measured(own)]
        is_sure = (flags & int(Status.UNCERTAIN) == 0).any()
        spectrum["status"] = np.bitwise_or.reduce(flags) & int(Status.CLIPPED) | int(
            Status.UNCERTAIN
        ) * (not is_sure)
    return spectra


def _phasors(times: Array, samples: Array, frequency: float, orders: int) -> Array:
    """RMS, by order and phase; NaN from a quarter of an order below half the rate."""
    per_cycle = (len(times) - 1) / (times[-1] - times[0]) / frequency
    factor = max(1, int(per_cycle / _POINTS_PER_ORDER / max(orders, 10)))
    count = len(times) // factor * factor
    times, samples = (
        x[:count].reshape(count // factor, factor, -1).mean(axis=1) for x in (times, samples)
    )
    each = np.arange(1, min(orders, int(per_cycle / 2 - 0.25)) + 1)
    turns = np.exp(2j * np.pi * frequency * times * each)
    # A taper, so that an interharmonic or an order beyond the last stays out of the others.
    taper = np.sqrt(np.minimum(1, 4 * np.hanning(len(times) + 2)[1:-1, None]))
    weights = np.linalg.lstsq(
        taper * np.c_[np.ones(len(times)), turns.real, -turns.imag], taper * samples, rcond=None
    )[0]
    gain = np.sinc(each * factor / per_cycle) / np.sinc(each / per_cycle)
    phasors = np.full((orders + 1, samples.shape[1]), np.nan, complex)
    phasors[0] = weights[0]
    phasors[each] = (weights[each] + 1j * weights[each + len(each)]) / gain[:, None] / np.sqrt(2)
    return phasors
