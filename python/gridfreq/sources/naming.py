"""What a channel's name and unit say: its kind, and the three-phase set that it belongs to."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import Enum
from typing import NamedTuple

from .recording import Channel


class Kind(Enum):
    VOLTAGE = "voltage"
    UNKNOWN = "signal"
    CURRENT = "current"
    OTHER = "other"


_QUALIFIER = r"(\W*|_)(ac|rms|eff|pk|peak|p|sec\w*|pri\w*|s|l-?[ln]|ph)?\W*"
_PREFIXES = {"": 1, "m": 1e-3, "milli": 1e-3, "м": 1e-3, "k": 1e3, "kilo": 1e3, "к": 1e3, "千": 1e3}
_PREFIX = rf"\W*({'|'.join(_PREFIXES)})\s*"
_VOLTS = re.compile(_PREFIX + r"(v|volt[se]?|voltios?|voltage|в|вольт|伏特?)" + _QUALIFIER, re.I)
_AMPS = re.compile(_PREFIX + r"(a|amps?|amp[eè]res?|а|ампер|安培?)" + _QUALIFIER, re.I)
_OTHER_UNIT = re.compile(
    r"[kmg]?(va|vars?|w|wh|hz|ohms?)|deg\w*|rad|°c?|ω|s|ms|rpm|v/hz|hz/s|гц|[км]?вт", re.I
)
#: Ua, IL2, V_AB, 3I0: these outrank a name such as that of the transformer, VT2.
_SYMBOL = re.compile(r"(?<![a-z])3?([uvi])_?l?[abcnrst0-3]{1,2}[gne]?(?![a-z])", re.I)
_VOLTAGE_NAME = re.compile(
    r"(?<![a-z])[uv]|volt|电压|電[圧壓]|전압|напряж|spannung|tensi[oó]n|tens[aã]o", re.I
)
_CURRENT_NAME = re.compile(
    r"(?<![a-z])i(?!n[a-z_ ]|ndex)|curr|amps?\b|[电電]流|전류|ток|strom|courant|corr[ei]e?nte", re.I
)
_NUMBERING = re.compile(r"^[a-z]?\d+\s*[-:.]\s*", re.I)
_PHASE_NAMES = (
    ("ab", "bc", "ca"), ("12", "23", "31"), "abc", "авс", "aвc", "rst", "ryb", "rwb", "uvw", "123",
)  # fmt: skip


def kind_of(channel: Channel) -> Kind:
    if _OTHER_UNIT.fullmatch(channel.unit.strip()):
        return Kind.OTHER
    for unit, kind in ((_VOLTS, Kind.VOLTAGE), (_AMPS, Kind.CURRENT)):
        if unit.fullmatch(channel.unit):
            return kind
    if symbol := _SYMBOL.search(channel.name):
        return Kind.CURRENT if symbol[1] in "iI" else Kind.VOLTAGE
    places = {
        match.start(): kind
        for name, kind in ((_VOLTAGE_NAME, Kind.VOLTAGE), (_CURRENT_NAME, Kind.CURRENT))
        if (match := name.search(channel.name))
    }
    return places[min(places)] if places else Kind.UNKNOWN


def unit_scale(channel: Channel) -> float:
    """Volts or amps in the channel's unit."""
    match = _VOLTS.fullmatch(channel.unit) or _AMPS.fullmatch(channel.unit)
    return _PREFIXES[match[1].lower()] if match else 1


class ThreePhases(NamedTuple):
    columns: tuple[int, ...]
    stem: str  #: the name without its phase


def named_sets(channels: Sequence[Channel]) -> list[ThreePhases]:
    """Channels of one kind whose names differ only in the phase, or whose phases are stated."""
    found: list[ThreePhases] = []
    used: set[int] = set()
    for candidate in (*_by_name(channels), *_by_phase_field(channels)):
        if (
            not used & {*candidate.columns}
            and len({kind_of(channels[c]) for c in candidate.columns}) == 1
        ):
            found.append(candidate)
            used.update(candidate.columns)
    return sorted(found, key=lambda phases: min(phases.columns))


def _by_name(channels: Sequence[Channel]) -> Iterator[ThreePhases]:
    names = [_NUMBERING.sub("", channel.name) for channel in channels]
    for tokens in _PHASE_NAMES:
        members: dict[tuple[str, str], list[list[int]]] = defaultdict(lambda: [[], [], []])
        for column, name in enumerate(names):
            for phase, token in enumerate(tokens):
                for match in re.finditer(token, name, re.I):
                    members[name[: match.start()], name[match.end() :]][phase].append(column)
        for (before, after), columns in members.items():
            for triple in zip(*columns, strict=False):
                yield ThreePhases(triple, (before.rstrip("_ ") + after).strip("_ "))


def _by_phase_field(channels: Sequence[Channel]) -> Iterator[ThreePhases]:
    for first in range(len(channels) - 2):
        phases = tuple(
            channel.phase.lower().removeprefix("l") for channel in channels[first : first + 3]
        )
        if any(phases == tuple(tokens) for tokens in _PHASE_NAMES):
            yield ThreePhases((first, first + 1, first + 2), channels[first].name)
