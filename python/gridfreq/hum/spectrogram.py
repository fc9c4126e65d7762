"""What the harmonics showed over time, on the fundamental's scale and in bounded memory."""

import numpy as np

from ..reports import Array

OFFSETS = np.linspace(-0.5, 0.5, 501)  #: Hz from nominal
_COLUMNS = 1024


class Spectrogram:
    def __init__(self) -> None:
        self.step = 1  #: the seconds in a column, which double as needed
        self._sums, self._counts = np.zeros((_COLUMNS, len(OFFSETS))), np.zeros((_COLUMNS, 1))

    def add(self, times: Array, spectra: Array) -> None:
        """A row of power over the noise for each time."""
        while times.max(initial=0) >= self.step * (_COLUMNS - 1):
            self.step *= 2
            for values in (self._sums, self._counts):
                values[:] = np.r_[values[::2] + values[1::2], np.zeros_like(values[::2])]
        columns = (np.maximum(times + 0.5, 0) // self.step).astype(int)
        np.add.at(self._sums, columns, spectra)
        np.add.at(self._counts, columns, 1)

    @property
    def decibels(self) -> Array:
        """By column and offset; NaN where no hum was found."""
        used = np.flatnonzero(self._counts).max(initial=0) + 1
        with np.errstate(all="ignore"):
            return 10 * np.log10(self._sums[:used] / self._counts[:used])
