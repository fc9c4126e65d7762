"""An estimator of your own: gridfreq track mains.wav --method my_estimator.py:three_samples"""

import numpy as np
from gnuradio import gridfreq


class three_samples(gridfreq.python_estimator):
    """Any sine has x[k-1] + x[k+1] = 2 cos(ω) x[k]. This solves that over a cycle."""

    @property
    def window(self):
        return 17 * max(1, round(self.sample_rate / self.nominal / 16)) + 1

    def estimate(self, x):
        step = (self.window - 1) // 17  # neighbours too close together would drown in noise
        x = x[:, ::step]
        middle, sides = x[:, 1:-1], x[:, :-2] + x[:, 2:]
        cosine = np.einsum("nk,nk->n", middle, sides) / np.einsum("nk,nk->n", middle, middle) / 2
        return np.arccos(cosine) * self.sample_rate / step / (2 * np.pi)
