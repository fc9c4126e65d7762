"""Choosing the channels to measure."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..reports import Array
from .nominal import blocks_of, strongest_tone
from .recording import Channel, Recording

_VOLTS = re.compile(r"[mk]?(v|volts?)|к?в", re.I)
_VOLTAGE_NAME = re.compile(r"(?<![a-z])[uv]|volt|电压|напряж", re.I)
_CURRENT_NAME = re.compile(r"(?<![a-z])i(?!n[a-z_ ]|ndex)|curr|电流|ток", re.I)
_LIVE_SHARE = 0.5
_MOST_BLOCK_VALUES = 1 << 22
_MOST_BLOCKS = 1200  # ten minutes


class Wave(NamedTuple):
    share: float  #: of the channel's AC power that is in its strongest tone
    frequency: float
    phasor: complex


def _is_voltage(channel: Channel) -> bool | None:
    """None if neither the unit nor the name tells."""
    if channel.unit and channel.unit.lower() not in ("fs", "pu", "p.u."):
        return _VOLTS.fullmatch(channel.unit) is not None
    if _VOLTAGE_NAME.search(channel.name):
        return True
    return False if _CURRENT_NAME.search(channel.name) else None


def _waves(block: Array, sample_rate: float, nominal: float | None) -> list[Wave]:
    low, high = (0.16 * nominal, 2.2 * nominal) if nominal else (8, 130)
    low = max(low, 1.5 * sample_rate / len(block))  # or a step would count as a wave
    tones = [strongest_tone(column, sample_rate, low, high) for column in block.T]
    clearest = max(range(len(tones)), key=lambda column: tones[column][1])
    frequency = tones[clearest][0]
    # Harmonics turn other ways than the fundamental, and one of them may be the strongest tone.
    for below in (frequency / 2, frequency / 3) if frequency else ():
        found, share = strongest_tone(
            block[:, clearest], sample_rate, max(0.95 * below, low), 1.05 * below
        )
        frequency = found if share > 0.03 else frequency
    window = np.hanning(len(block) + 2)[1:-1]
    rotor = (
        window
        / window.sum()
        * np.exp(-2j * np.pi * frequency / sample_rate * np.arange(len(block)))
    )
    finite = np.where(np.isfinite(block), block, 0).astype(float)
    phasors = rotor @ (finite - np.average(finite, axis=0, weights=window))
    return [
        Wave(share, own, complex(phasor))
        for (own, share), phasor in zip(tones, phasors, strict=True)
    ]


def _first_waves(
    recording: Recording, columns: Sequence[int], nominal: float | None, fewest: int = 1
) -> dict[int, Wave]:
    """The live channels in the first stretch that has enough of them."""
    length = int(
        np.clip(
            0.5 * recording.sample_rate,
            1,
            max(_MOST_BLOCK_VALUES // len(columns), 0.1 * min(recording.sample_rate, 1e7)),
        )
    )
    for block in islice(blocks_of(recording.preview(columns), length), _MOST_BLOCKS):
        waves = dict(zip(columns, _waves(block, recording.sample_rate, nominal), strict=True))
        live = {column: wave for column, wave in waves.items() if wave.share > _LIVE_SHARE}
        if len(live) >= fewest:
            return live
    return {}


def _sequences(waves: Sequence[Wave]) -> tuple[float, float, float]:
    """The zero, positive and negative sequence magnitudes."""
    zero, positive, negative = np.abs(np.fft.ifft([wave.phasor for wave in waves]))
    return zero, positive, negative


def _is_three_phase(waves: Sequence[Wave]) -> bool:
    zero, *turning = _sequences(waves)
    return max(zero, min(turning)) < 0.3 * max(turning)


def default_columns(recording: Recording, nominal: float | None) -> list[int]:
    """The first live three-phase set of voltages, else the best single one."""
    kinds = [_is_voltage(channel) for channel in recording.channels]
    groups = [
        [c for c, kind in enumerate(kinds) if kind is wanted] for wanted in (True, None, False)
    ]
    candidates = next(group for group in groups if group)
    if len(candidates) == 1:
        return candidates
    live = _first_waves(recording, candidates, nominal)
    if not live:
        return candidates[:1]

    def is_strong(column: int) -> bool:
        """A disconnected input picks up a faint but clean copy of its neighbours."""
        unit = recording.channels[column].unit
        peers = (wave for c, wave in live.items() if recording.channels[c].unit == unit)
        return abs(live[column].phasor) >= 0.02 * max(abs(wave.phasor) for wave in peers)

    strong = [column for column in live if is_strong(column)]
    for start in range(len(strong) - 2):
        if _is_three_phase([live[column] for column in strong[start : start + 3]]):
            return strong[start : start + 3]
    best = max(live[column].share for column in strong)
    return [next(column for column in strong if live[column].share > 0.97 * best)]


def named_columns(recording: Recording, names: str | Sequence[str | int]) -> list[int]:
    """Channels by name, in any letter case, or by the number that `gridfreq info` shows."""

    def matches(name: str) -> list[int]:
        channels = list(enumerate(recording.channels))
        folded = " ".join(name.casefold().split())
        return (
            [c for c, channel in channels if channel.name == name]
            or [c for c, channel in channels if " ".join(channel.name.casefold().split()) == folded]
            or [c for c, channel in channels if str(channel.number) == name]
            or [
                c
                for c, channel in channels
                if re.sub(r"\s*[(\[].*", "", channel.name.casefold()) == folded
            ]
        )

    if isinstance(names, str):
        names = [names] if matches(names) else names.split(",")
    columns = []
    for name in (str(name).strip() for name in names):
        found = matches(name)
        if len(found) != 1:
            listed = ", ".join(
                recording.channels[c].label for c in (found or range(len(recording.channels)))[:12]
            )
            problem = (
                f"several channels are called {name!r}; choose by number"
                if found
                else f"has no channel {name!r}; gridfreq info lists them"
            )
            raise recording.error(f"{problem}: {listed}")
        columns += found
    if len(columns) not in (1, 3) or len(set(columns)) < len(columns):
        raise recording.error(f"choose one channel or three different ones, not {len(columns)}")
    return columns


def in_phase_order(recording: Recording, columns: list[int], nominal: float | None) -> list[int]:
    """With B and C swapped if they turn the wrong way: the positive sequence would be nothing."""
    live = _first_waves(recording, columns, nominal, 3) if len(columns) == 3 else {}
    if live:
        zero, positive, negative = _sequences([live[column] for column in columns])
        if negative > 2 * max(positive, zero):
            recording.warn(
                "the phase order is reversed; measuring with the second and third swapped"
            )
            return [columns[0], columns[2], columns[1]]
        if zero > 1.2 * positive:
            recording.warn(
                "the three channels are not a three-phase set, or one is inverted; choose one of "
                "them"
            )
    return columns
