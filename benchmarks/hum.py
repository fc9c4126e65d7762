"""The hum method and `gridfreq match`, on the rooms that the tests make."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import soundfile
from gnuradio import gridfreq
from gnuradio.gridfreq.hum.matching import Piece, Search
from rig import GRIDFREQ, Row, best_of
from scipy.signal import resample_poly

sys.path.append(str(Path(__file__).parents[1] / "tests"))
_MAINS = "001_ref", "037_ref", "049_ref", "084_ref", "086_ref"
_EXTRAS = "", "speech", "music", "motor", "drop-outs", "speech drop-outs"


def _row(work: str, value: float, unit: str, low: float = -np.inf, high: float = np.inf) -> Row:
    target = f"at least {low:g}" if low > -np.inf else f"at most {high:g}"
    return Row(work, f"{value:.3g} {unit}", "", "", target, low <= value <= high)


def hum_speed(folder: Path) -> Iterator[Row]:
    from rooms import RATE, offsets_of, room, walking_phase

    phase = walking_phase(600, 0)
    samples = resample_poly(room(phase, 0, extras="speech"), 48, 1).astype(np.float32)
    samples += 0.02 * np.random.default_rng(0).standard_normal(len(samples), np.float32)
    (taken,) = best_of(3, partial(gridfreq.track, samples, 48000, method="hum"))
    yield _row("track(), hum, 48 kHz", 600 / taken, "times real time", 200)

    soundfile.write(folder / "clip.wav", room(phase[:1200], 0), RATE)
    day = np.arange(86400)
    values = [f",{50 + f:.3f}\n" for f in offsets_of(walking_phase(86400, 1), day)]
    with (folder / "year.csv").open("w") as file:
        for first in np.datetime64("2025-01-01T00:00:00") + 86400 * np.arange(365):
            file.writelines(map(str.__add__, (first + day).astype(str).tolist(), values))
    match = [*GRIDFREQ, "match", folder / "clip.wav", folder / "year.csv"]
    (taken,) = best_of(1, partial(subprocess.run, match, capture_output=True))
    yield _row("match against a year's CSV", taken, "s", high=60)


def hum_accuracy(folder: Path) -> Iterator[Row]:
    """Two-minute clips. It needs the public recordings."""
    from rooms import RATE, offsets_of, real_phase, room

    phases = [real_phase(name) for name in _MAINS]
    logs = [offsets_of(phase, np.arange(len(phase) // 10)) for phase in phases]
    logs = [np.where(np.abs(log - np.median(log)) < 0.1, log, np.nan) for log in logs]
    good, outside, means, found, false = [], [], [], [], []
    random = np.random.default_rng(2026)
    while len(means) < 120:
        seed, which = 1000 + len(means), random.integers(len(logs))
        start, nominal = random.integers(2, len(logs[which]) - 124), 50 + 10 * (seed // 6 % 2)
        truth = logs[which][start : start + 120]
        if not np.abs(np.diff(truth)).max() < 0.012:  # the wired recorder's glitch
            continue
        phase = phases[which][10 * start : 10 * start + 1201]
        reports = gridfreq.track(
            room(phase, seed, nominal, _EXTRAS[seed % 6]), RATE, method="hum", uncertainty=True
        )
        hertz = np.where(reports["status"] == 0, reports["frequency"] - nominal, np.nan)
        errors = np.ma.masked_invalid(hertz - truth)
        good.append(errors.count())
        outside.append(np.count_nonzero(np.abs(errors.filled(0)) > reports["uncertainty"]))
        means.append(
            np.ma.filled(
                np.sqrt(np.ma.mean(errors[:112].reshape(-1, 16).mean(axis=1) ** 2)), np.inf
            )
            if good[-1]
            else np.inf
        )
        for is_there in (True, False) if good[-1] >= 30 else ():
            search = Search(hertz + 50.002, reports["uncertainty"])
            for index, log in enumerate(logs):
                if is_there or index != which:
                    search.through(index, [Piece(0, log + 50)])
            best = search.candidates[0]
            is_right = best.log == which and abs(best.time - start) <= 2
            found.append(is_right and not search.objection)
            false.append(not (is_right or search.objection))
    yield _row("hum: reports that are good", 100 * sum(good) / 120**2, "%", 90)
    yield _row(
        "hum: good reports outside their uncertainty", 100 * sum(outside) / sum(good), "%", high=1
    )
    yield _row("hum: RMS error of 16 s means, median clip", 1e3 * np.median(means), "mHz", high=0.8)
    yield _row("hum: clips under 2 mHz", 100 * np.mean(np.array(means) < 2e-3), "%", 95)
    yield _row("match: clips found within 2 s", 100 * sum(found) / 120, "%", 95)
    yield _row("match: false matches", 100 * sum(false) / 240, "%", high=1)
