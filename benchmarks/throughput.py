"""Blocks and array functions against stock GNU Radio."""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import analog, filter, gridfreq
from rig import Row, Seconds, best_of, from_file, mains, timed

RATE = 48000
ESTIMATORS = {
    "qqf_small": 800,
    "qqf_wide": 400,
    "dft_phasor": 600,
    "phasor_rotation": 600,
    "phase_difference": 600,
    "gain_compensated": 600,
    "opd": 3200,
    "izc": 3200,
    "sine_fit": 800,
}


def _stock_chain() -> list[Any]:
    from scipy.signal import firwin

    return [
        filter.fir_filter_fff(60, firwin(241, 200, fs=RATE)),
        filter.freq_xlating_fir_filter_fcf(16, firwin(193, 12, fs=800), 50, 800),
        analog.quadrature_demod_cf(50 / (2 * np.pi)),
    ]


def _speed_row(work: str, samples: int, ours: Seconds, stock: Seconds, least: float) -> Row:
    rates = (
        f"{samples / taken.wall / 1e6:.0f} ({samples / taken.processor / 1e6:.0f}) MS/s"
        for taken in (ours, stock)
    )
    wall, processor = np.divide(stock, ours)
    return Row(work, *rates, f"{wall:.2f} ({processor:.2f})", f"at least {least:g}", wall >= least)


def tracker(folder: Path) -> Iterator[Row]:
    path, count = folder / "mains.f32", 3600 * RATE * 2
    mains(RATE).tofile(path)
    array = np.tile(mains(RATE), 720)

    def ours(profile: str) -> None:
        from_file(path, count, gridfreq.tracker(RATE, profile=profile), outputs=5)

    stock, *profiles, on_array = timed(
        15,
        lambda: from_file(path, count, *_stock_chain()),
        partial(ours, "measurement"),
        partial(ours, "protection"),
        lambda: gridfreq.track(array, RATE),
    )
    for name, seconds in zip(("measurement", "protection"), profiles, strict=True):
        yield _speed_row(f"tracker, {name}, 48 kHz", count, seconds, stock, 1)
    yield _speed_row("track() on an array", count, on_array, stock, 1)

    tracemalloc.start()
    gridfreq.track(array, RATE)
    allocated = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    share = allocated / array.nbytes
    yield Row(
        "track(): memory beside the array",
        f"{allocated / 1e6:.0f} MB",
        f"{array.nbytes / 1e6:.0f} MB",
        f"{share:.2f}",
        "no copy",
        share < 0.2,
    )


def record(folder: Path) -> Iterator[Row]:
    samples, seconds = np.tile(mains(4800, 3), (60, 1)), 600
    (taken,) = best_of(3, lambda: gridfreq.track(samples, 4800, profile="record"))
    work = "track(), record, three phases at 4800 samples/s"
    speed = seconds / taken
    yield Row(
        work, f"{taken:.2f} s", f"{seconds} s", f"{speed:.0f}", "at least 1000", speed >= 1000
    )


def estimators(folder: Path) -> Iterator[Row]:
    path, count = folder / "slow.f32", 20_000_000

    def run(make: Callable[[], list[Any]]) -> None:
        from_file(path, count, *make(), wide_chain=True)

    def pll(rate: float) -> list[Any]:
        nominal = 2 * np.pi * 50 / rate
        return [
            filter.hilbert_fc(65),
            analog.pll_freqdet_cf(nominal / 10, 1.2 * nominal, 0.8 * nominal),
        ]

    def estimator(name: str, rate: float) -> list[Any]:
        return [getattr(gridfreq, name)(rate)]

    for name, rate in ESTIMATORS.items():
        np.tile(mains(rate), 50).tofile(path)
        ours, stock = timed(
            5, partial(run, partial(estimator, name, rate)), partial(run, partial(pll, rate))
        )
        yield _speed_row(
            f"{name} against Hilbert and PLL", count, ours, stock, 0.1 if name == "sine_fit" else 2
        )


def own_estimator(folder: Path) -> Iterator[Row]:
    path, count = folder / "slow.f32", 20_000_000
    example = Path(__file__).parents[1] / "examples/my_estimator.py"
    three_samples = gridfreq.load_estimator(str(example), "three_samples")
    np.tile(mains(800), 50).tofile(path)
    (taken,) = best_of(3, lambda: from_file(path, count, three_samples(800)))
    speed = count / taken / 1e6
    yield Row(
        "the example python_estimator", f"{speed:.0f} MS/s", "", "", "at least 5 MS/s", speed >= 5
    )


def harmonics(folder: Path) -> Iterator[Row]:
    samples, seconds = np.tile(mains(12800), 12), 120
    for method in gridfreq.HARMONIC_METHODS:
        (taken,) = best_of(3, partial(gridfreq.harmonics, samples, 12800, method=method))
        yield Row(
            f"harmonics(), {method}, 12800 samples/s",
            f"{taken:.2f} s",
            f"{seconds} s",
            f"{seconds / taken:.0f}",
            "at least 200",
            seconds / taken >= 200,
        )
