"""The harmonics' spectrogram, with the path that was taken through it."""

from typing import Any

import numpy as np

from ..hum.spectrogram import OFFSETS, Spectrogram
from .plot import draw_field, time_scale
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
