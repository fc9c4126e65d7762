"""Choosing the channels to measure."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from ..reports import GRIDS, Array
from .naming import Kind, ThreePhases, kind_of, named_sets, unit_scale
from .nominal import blocks_of, early_windows, strongest_tone
from .recording import Channel, Recording

_LIVE_SHARE = 0.5
# In a few cycles, where noise too has a strongest tone; and of a recorded voltage.
_CLEAR_SHARE = 0.8
_FEWEST_STEPS = 16  # of the converter, in the peak of a live channel
_LEAST_VOLTS = 0.1  # of a recorder's live voltage input
_PICK_UP = 0.02  # of the strongest channel of the kind
_MOST_BLOCK_VALUES = 1 << 22
_MOST_RECORD_WINDOWS = 40  # a line that is closed on to a fault is healthy only later
_MOST_BLOCKS = 1200  # ten minutes


class Wave(NamedTuple):
    share: float  #: of the channel's AC power that is in its strongest tone
    frequency: float
    phasor: complex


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


def _looks(
    recording: Recording, columns: Sequence[int], nominal: float | None, early_first: bool = True
) -> Iterator[tuple[dict[int, Wave], bool]]:
    """The live channels in a few cycles from before any fault, and in each half second; and whether
    it is the former."""
    most = max(_MOST_BLOCK_VALUES // len(columns), 0.1 * min(recording.sample_rate, 1e7))
    length = int(np.clip(0.5 * recording.sample_rate, 1, most))
    early = early_windows(
        recording.look(columns),
        recording.sample_rate,
        nominal,
        recording.trigger_in_span,
        int(most),
        _MOST_RECORD_WINDOWS if recording.is_fault_record else None,
    )
    later = islice(blocks_of(recording.look(columns), length), _MOST_BLOCKS)
    for blocks, is_early in ((early, True), (later, False))[:: 1 if early_first else -1]:
        for block in blocks:
            waves = zip(columns, _waves(block, recording.sample_rate, nominal), strict=True)
            yield {c: wave for c, wave in waves if _is_live(recording, c, wave, is_early)}, is_early


def _is_live(recording: Recording, column: int, wave: Wave, is_early: bool) -> bool:
    channel = recording.channels[column]
    is_recorded_voltage = recording.is_fault_record and kind_of(channel) is Kind.VOLTAGE
    if wave.share <= (_CLEAR_SHARE if is_early or is_recorded_voltage else _LIVE_SHARE):
        return False
    is_in_volts = is_recorded_voltage and channel.unit.lower() not in ("", "pu", "p.u.")
    least = max(
        _FEWEST_STEPS * recording.resolution(column) * recording.gains.get(column, 1),
        _LEAST_VOLTS / unit_scale(channel) * is_in_volts,
    )
    return 2 * abs(wave.phasor) >= least


def _sequences(waves: Sequence[Wave]) -> tuple[float, float, float]:
    """The zero, positive and negative sequence magnitudes."""
    zero, positive, negative = np.abs(np.fft.ifft([wave.phasor for wave in waves]))
    return zero, positive, negative


def _is_three_phase(waves: Sequence[Wave]) -> bool:
    zero, *turning = _sequences(waves)
    return max(zero, min(turning)) < 0.3 * max(turning)


def _inverted_in(waves: dict[int, Wave]) -> list[int]:
    """The channel, if any, whose negative would make the three a balanced set."""
    return [
        column
        for column, wave in waves.items()
        if _is_three_phase([*(waves | {column: wave._replace(phasor=-wave.phasor)}).values()])
    ]


def three_phase_candidates(
    channels: Sequence[Channel], columns: Sequence[int]
) -> list[ThreePhases]:
    """The sets that the names give, then neighbours that belong to none."""
    named = [found for found in named_sets(channels) if {*found.columns} <= {*columns}]
    # Digits may as well count inputs, as in CH1 to CH4, of which any three may be the set.
    taken = {
        c
        for found in named
        for c in found.columns
        if not channels[found.columns[0]].name.endswith("1")
    }
    rest = [column for column in columns if column not in taken]
    triples = (tuple(rest[n : n + 3]) for n in range(len(rest) - 2))
    return named + [ThreePhases(triple, channels[triple[0]].name) for triple in triples]


def _is_ripple(wave: Wave, nominal: float | None) -> bool:
    """Of a rectifier."""
    return any(abs(wave.frequency / grid - 2) < 0.08 for grid in ([nominal] if nominal else GRIDS))


def _best_of(
    recording: Recording, candidates: list[int], nominal: float | None, takes_ripple: bool
) -> list[int]:
    """The first balanced set where the record is healthy, else the best single channel, if any."""
    sets = three_phase_candidates(recording.channels, candidates)
    single: list[int] = []
    inverted: list[int] = []
    for live, is_early in _looks(recording, candidates, nominal):
        live = {
            c: wave for c, wave in live.items() if takes_ripple or not _is_ripple(wave, nominal)
        }
        if not live:
            continue
        # A disconnected input picks up a faint but clean copy of its neighbours.
        sizes = {
            c: abs(wave.phasor) * unit_scale(recording.channels[c]) for c, wave in live.items()
        }
        units = {c: recording.channels[c].unit for c in live}
        strong = [
            c
            for c in live
            if sizes[c] >= _PICK_UP * max(sizes[o] for o in live if units[o] == units[c])
        ]
        triples = [found.columns for found in sets]
        if not recording.is_fault_record:  # a spare input may lie between the phases
            triples += [
                found.columns for found in three_phase_candidates(recording.channels, strong)
            ]
        for columns in triples:
            if {*columns} <= {*strong} and _is_three_phase([live[column] for column in columns]):
                return list(columns)
        for columns in (found.columns for found in sets if {*found.columns} <= {*strong}):
            inverted = inverted or _inverted_in({c: live[c] for c in columns})
        grids = [nominal] if nominal else GRIDS
        near = [c for c in live if any(abs(live[c].frequency / grid - 1) < 0.1 for grid in grids)]
        strong = [c for c in strong if c in near] or strong
        best = max(live[column].share for column in strong)
        clearest = [next(column for column in strong if live[column].share > 0.97 * best)]
        single = single or clearest
        if not (is_early or (recording.is_fault_record and sets)):
            single = clearest
            break
    for column in inverted:
        name, alone = (recording.channels[c].name for c in (column, single[0]))
        recording.warn(f"{name} seems to have reversed polarity; measuring {alone} alone")
    return single


def match_units(recording: Recording) -> None:
    """Gives the phases of each set one unit, where the file has both V and kV."""
    channels = recording.channels
    for first, *others in (found.columns for found in named_sets(channels)):
        for column in others:
            gain = unit_scale(channels[column]) / unit_scale(channels[first])
            if gain != 1 and channels[column].unit and channels[first].unit:
                recording.gains[column] = gain
                channels[column] = replace(channels[column], unit=channels[first].unit)


def default_columns(
    recording: Recording, nominal: float | None, taken: Sequence[int] = ()
) -> list[int]:
    """The first live three-phase set of voltages, else the best single one, else the currents."""
    kinds = [kind_of(channel) for channel in recording.channels]
    groups = {
        kind: [c for c, own in enumerate(kinds) if own is kind and c not in taken] for kind in Kind
    }
    groups = {kind: columns for kind, columns in groups.items() if columns}
    first_kind, first = next(iter(groups.items()))
    if len(kinds) - len(taken) == 1:
        return first
    for takes_ripple, (kind, candidates) in product((False, True), groups.items()):
        if kind is Kind.OTHER and kind is not first_kind:
            continue
        if columns := _best_of(recording, candidates, nominal, takes_ripple):
            if first_kind is Kind.VOLTAGE and kind is not first_kind:
                names = ", ".join(recording.channels[column].name for column in columns)
                recording.warn(
                    "the voltages are "
                    f"dead{' or rectified' * (not recording.is_fault_record)}; measuring the "
                    f"{kind.value} {names}"
                )
            return columns
    # Narrow pulses have no strong tone, but are more than a constant.
    for chunk in islice(recording.look(first), 1):
        return [first[int(np.argmax((chunk.samples != chunk.samples[:1]).any(axis=0)))]]
    return first[:1]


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
    if len(columns) not in (1, 3):
        raise recording.error(f"choose one channel or three different ones, not {len(columns)}")
    if len(set(columns)) < len(columns):
        raise recording.error("a channel is named twice; choose three different ones")
    if {Kind.VOLTAGE, Kind.CURRENT} <= {kind_of(recording.channels[column]) for column in columns}:
        recording.warn("the channels mix amps and volts, so they are no three-phase set")
    return columns


def in_phase_order(recording: Recording, columns: list[int], nominal: float | None) -> list[int]:
    """With B and C swapped if they turn the wrong way: the positive sequence would be nothing."""
    # A slow machine's harmonic, which turns the other way, is all that a few cycles would show.
    looks = (
        _looks(recording, columns, nominal, recording.is_fault_record) if len(columns) == 3 else ()
    )
    if live := next((live for live, _ in looks if len(live) == 3), None):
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
