"""OPD against IZC in noise and distortion, at 3200 samples/s."""

from typing import Any

import numpy as np

from ..arrays import through
from ..blocks.estimators import izc, opd
from ..sinks.plot import new_figure
from ..sources.waveform import Waveform
from .findings import Finding

PAPER = (
    "Asnin, Backmutsky and Sedlachek, Using DSP Methods for Accurate Dynamic Measurements in "
    "Power Systems"
)
TITLE = f"{PAPER}: frequency"
_RATE = 3200
#: By SNR, for Nw = 1 and 10. The paper lists IZC's in the reverse order of SNR.
_NOISE = {
    izc: {30: ("0.06", "0.01"), 50: ("0.01", "0.002"), 70: ("0.001", "0.0005")},
    opd: {30: ("0.25", "0.02"), 50: ("0.03", "0.005"), 70: ("under 0.006", "under 0.006")},
}
_DISTORTION = {opd: ("0.33", "0.02"), izc: ("much less", "much less")}


def random_harmonics(thd: float, seed: int) -> dict[int, tuple[float, float]]:
    """Orders 2 to 8 with random shares and angles, and a fixed THD."""
    random = np.random.default_rng(seed)
    shares = random.uniform(0, 1, 7)
    shares *= thd / np.linalg.norm(shares)
    return {order: (share, random.uniform(0, 2 * np.pi)) for order, share in enumerate(shares, 2)}


def _spread(block: Any, cycles: int, waveform: Waveform, seconds: float) -> float:
    estimate = through(waveform.samples(_RATE, seconds), block(_RATE, cycles=cycles))
    return float(np.sqrt(np.mean((estimate[_RATE // 2 :] - waveform.frequency) ** 2)))


def rerun() -> tuple[list[Finding], Any]:
    figure, axes = new_figure("OPD and IZC in noise", 1, 2, 3.5, sharey=True)
    lengths, findings = (1, 2, 4, 7, 10), []
    for axis, (block, table) in zip(axes, _NOISE.items(), strict=True):
        name = block.__name__.upper()
        for snr_db, published in table.items():
            spreads = [
                _spread(block, cycles, Waveform(angle=1, snr_db=snr_db), 40) for cycles in lengths
            ]
            axis.semilogy(lengths, spreads, ".-", label=f"{snr_db} dB")
            findings += [
                Finding(
                    f"{name}, {snr_db} dB, Nw = {lengths[end]}: σ (Hz)",
                    published[end],
                    spreads[end],
                )
                for end in (0, -1)
            ]
        axis.set(title=name, xlabel="Nw (cycles)", ylabel="σ (Hz)")
        axis.legend(fontsize=8)
    for block, published in _DISTORTION.items():
        for cycles, figure_of_paper in zip((1, 10), published, strict=True):
            waveforms = (
                Waveform(frequency=50.3, harmonics=random_harmonics(0.2, seed), snr_db=70)
                for seed in range(10)
            )
            spread = np.mean([_spread(block, cycles, waveform, 1) for waveform in waveforms])
            findings.append(
                Finding(
                    f"{block.__name__.upper()}, 20 % THD at 50.3 Hz, Nw = {cycles}: σ (Hz)",
                    figure_of_paper,
                    float(spread),
                )
            )
    return findings, figure
