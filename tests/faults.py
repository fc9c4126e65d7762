"""Fault records made from formulas."""

from itertools import pairwise

import numpy as np

BALANCED = np.exp(-2j * np.pi * np.arange(3) / 3)
DIP = BALANCED * [0.4 * np.exp(-0.3j), 1, 1]


def piecewise(rate, seconds, *states):
    """Each state is its start, its frequency and RMS phasors against that frequency at time 0."""
    time = np.arange(round(seconds * rate)) / rate
    samples = np.zeros((len(time), len(states[0][2])))
    for (start, hertz, phasors), (stop, *_) in pairwise([*states, (np.inf,)]):
        rows = (time >= start) & (time < stop)
        samples[rows] = np.sqrt(2) * np.outer(np.exp(2j * np.pi * hertz * time[rows]), phasors).real
    return samples


def earth_fault(rate=4800, seconds=0.6, hertz=49.9):
    """Volts and amps of a fault on phase A from 0.2 to 0.3 s, with a decaying offset."""
    load = 100 * np.exp(-0.5j) * BALANCED
    healthy = np.r_[6e4 * BALANCED, load]
    faulted = np.r_[6e4 * DIP, 2000 * np.exp(-1.4j), load[1:]]
    states = (0, hertz, healthy), (0.2, hertz, faulted), (0.3, hertz, healthy)
    samples = piecewise(rate, seconds, *states)
    since = np.arange(len(samples)) / rate - 0.2
    samples[:, 3] += 2000 * np.exp(-since / 0.04) * ((since >= 0) & (since < 0.1))
    return samples, faulted


def write_comtrade(
    folder,
    samples,
    rate=4800,
    names=("VA", "VB", "VC", "IA", "IB", "IC"),
    units="VVVAAA",
    digitals=(),
    nominal=50,
    station="Hill",
):
    """With a trigger at 0.21 s. A digital is its name and the span in which it is set."""
    count, scales = samples.shape[1], np.abs(samples).max(axis=0) / 30000 + 1e-9
    lines = [f"{station},1,1999", f"{count + len(digitals)},{count}A,{len(digitals)}D"]
    lines += [
        f"{n + 1},{names[n]},,,{units[n]},{scales[n]:.9g},0,0,-32767,32767,1,1,P"
        for n in range(count)
    ]
    lines += [f"{n + 1},{name},,,0" for n, (name, *_) in enumerate(digitals)]
    lines += [nominal, 1, f"{rate},{len(samples)}"]
    lines += ["28/02/2024,10:20:30.000000", "28/02/2024,10:20:30.210000", "BINARY", 1]
    (folder / "fault.cfg").write_text("\n".join(map(str, lines)))
    row = [("n", "<u4"), ("t", "<u4"), ("a", "<i2", (count,))] + [("d", "<u2")] * bool(digitals)
    rows, time = np.zeros(len(samples), row), np.arange(len(samples)) / rate
    rows["n"], rows["t"], rows["a"] = (
        np.arange(len(rows)) + 1,
        np.rint(time * 1e6) % 2**32,
        np.rint(samples / scales),
    )
    for bit, (_, start, stop) in enumerate(digitals):
        rows["d"][(time >= start) & (time < stop)] |= 1 << bit
    rows.tofile(folder / "fault.dat")
    return folder / "fault.cfg"
