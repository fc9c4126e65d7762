"""Plots of hum: the harmonics' spectrogram with the path through it, and a match."""

from typing import Any

import numpy as np

from ..hum.matching import Search
from ..hum.spectrogram import OFFSETS, Spectrogram
from ..reports import ZERO, Array
from .plot import INK, draw_field, new_figure, plain, save, time_scale
from .trend import Trend

_MARGIN = 0.15  # Hz round the path


def draw_spectrogram(
    spectrogram: Spectrogram, nominal: float, start: float, trend: Trend, axis: Any
) -> None:
    """`start` is the time of its first column."""
    decibels, seconds = spectrogram.decibels, time_scale(trend)[0]
    times = (start - 0.5 + np.array([0, len(decibels)]) * spectrogram.step) / seconds
    picture = axis.imshow(
        decibels.T,
        extent=(*times, nominal + OFFSETS[0], nominal + OFFSETS[-1]),
        origin="lower",
        aspect="auto",
        cmap="magma",
        vmin=0,
    )
    axis.figure.colorbar(picture, ax=axis, pad=0.01, label="dB over the noise")
    draw_field(axis, trend, "frequency", seconds, color="#00e5ff")
    path = np.r_[nominal, trend.buckets["frequency_low"], trend.buckets["frequency_high"]]
    axis.set_ylim(np.nanmin(path) - _MARGIN, np.nanmax(path) + _MARGIN)
    axis.set_ylabel("harmonic / order (Hz)")
    axis.grid(visible=False)


def utc_text(time: float) -> str:
    stamp = ZERO.plus(time)
    return stamp.isoformat()[:21] + "Z" if stamp.is_utc else ""


def plot_match(search: Search, clip: Array, hertz: Array, title: str, path: str) -> None:
    figure, axes = new_figure(title, 1, height=4.5)
    axis, seconds = np.ravel(axes)[0], clip["time"]
    axis.fill_between(
        seconds,
        hertz - clip["uncertainty"],
        hertz + clip["uncertainty"],
        color=INK,
        alpha=0.2,
        lw=0,
    )
    axis.plot(seconds, hertz, color=INK, label="the recording")
    for found, name, style in zip(
        search.candidates,
        ("best", "second"),
        ({"color": "#d55e00"}, {"color": "#999999", "ls": ":"}),
        strict=False,
    ):
        label = (
            f"{name}: {utc_text(found.time - seconds[0]) or f'{found.time - seconds[0]:.1f} s'}, "
            f"{1e3 * found.rms:.2f} mHz RMS"
        )
        axis.plot(seconds, found.overlay + found.offset, label=plain(label), **style)
    axis.set(xlabel="time in the recording (s)", ylabel="frequency (Hz)")
    axis.legend()
    save(figure, path)
