"""The PMU test bench: waveforms with exact truth, the limits, and scoring."""
