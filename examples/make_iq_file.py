"""Writes mains.cf32 for iq_file_logger.grc: what a receiver tuned to 10 kHz hears of 50.03 Hz."""

import numpy as np
from gnuradio import gridfreq

SAMPLE_RATE, CENTRE, SECONDS = 250_000, 10_000, 4

mains = gridfreq.Waveform(frequency=50.03, magnitude=0.1, harmonics={3: 0.05}, snr_db=40)
samples = mains.samples(SAMPLE_RATE, SECONDS)
oscillator = np.exp(-2j * np.pi * CENTRE * np.arange(len(samples)) / SAMPLE_RATE + 1j)
(samples * oscillator + 0.02).astype(np.complex64).tofile("mains.cf32")
