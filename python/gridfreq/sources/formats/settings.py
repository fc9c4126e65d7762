"""The sample rate among a file's keys and values."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from .text.cells import number
from .units import SECONDS_IN

_OF_SAMPLING = r"(?:sampl\w*?|scan|data|acq\w*?|adc|abtast|mess)[ _.]?"
_ALONG_TIME = rf"(?:{_OF_SAMPLING}|(?:time|horiz\w*?|wf|[txh])[ _.]?)"
_STEP = (
    rf"{_ALONG_TIME}(?:inc(?:r|rement)?|intervall?|period|step|resolution|spacing|delta)"
    r"|d_?t|delta[ _]?(?:t|time|x)|sampl\w*?[ _]?time|(?:time|seconds?) per (?:sample|point)"
    r"|(?<![^\t])(?:inc(?:rement)?|interval|step|ts)"
)
_RATE = (
    rf"{_OF_SAMPLING}(?:rate|freq\w*?|clock|speed)|f_?s|s_?rate|sps|samples (?:per|a) sec(?:ond)?"
    r"|(?<![^\t])(?:rate|sr)|(?P<vague>sampl(?:ing|ed)(?: at| every)?)"
)
_PER_SECOND = r"(?:sa?|samples?|samp|pts|points)(?:/| per )s(?:ec\w*)?|sps"
_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}
_FREQUENCY = re.compile(rf"([kmg]?)(?:hz|{_PER_SECOND})", re.I)
_ANY_UNIT = rf"(?:{_FREQUENCY.pattern}|{'|'.join(SECONDS_IN)})(?![a-z/])"
_KEY = re.compile(
    rf"(?<![a-z])(?:(?P<step>{_STEP})|{_RATE})(?:[ _]?(?:in )?[(\[]?(?P<unit>{_ANY_UNIT})[)\]]?)?"
    r"(?![a-z])(?:\s*[(\[][^()\[\]]*[)\]])?",
    re.I,
)
_NUMBER = r"[-+]?(?:\d{1,3}(?: \d{3}\b)+|\.?\d[\d.,]*)(?:e[-+]?\d+)?"
_VALUE = re.compile(
    rf"[\s:=;,\"']*(?P<value>{_NUMBER})\s*[(\[]?(?P<unit>{_ANY_UNIT}|[kmg]\b)?", re.I
)
_BARE_RATE = re.compile(
    rf"(?<![\w.,])(?P<value>{_NUMBER}) ?(?P<unit>[kmg]?(?:{_PER_SECOND}))\b", re.I
)


def stated_rate(rows: Sequence[Sequence[str]], decimal: str = ".") -> float | None:
    """From cells such as ``Sample Interval``, ``1e-4``; or ``Increment`` with its value below.

    A rate goes before a step, which is more often rounded.
    """
    found = [(is_step, rate) for is_step, rate in _statements(rows, decimal) if 0 < rate < math.inf]
    return min(found, key=lambda statement: statement[0])[1] if found else None


def _statements(rows: Sequence[Sequence[str]], decimal: str) -> Iterator[tuple[bool, float]]:
    for row, below in zip(rows, [*rows[1:], ()], strict=False):
        line = "\t".join(row)[:2000]
        for key in _KEY.finditer(line):
            column = line.count("\t", 0, key.start())
            fills_cell = key[0].strip() == row[column].strip() if column < len(row) else False
            under = below[column : column + 1] if fills_cell and len(row) > 1 else ()
            value = next(filter(None, map(_VALUE.match, (line[key.end() :], *under))), None)
            if value is None:
                continue
            unit = value["unit"] or key["unit"] or ""
            if not key["vague"] or len(unit) > 1:
                with suppress(ValueError, ZeroDivisionError):
                    yield _rate(_value(value["value"], decimal), unit, bool(key["step"]))
        for value in _BARE_RATE.finditer(line):
            with suppress(ValueError):
                yield _rate(_value(value["value"], decimal), value["unit"], False)


def _value(text: str, decimal: str) -> float:
    """Whole-numbered samples do not show a file's decimal mark."""
    text = text.rstrip(".,")
    is_comma = "." not in text and (decimal == "," or text.startswith("0,"))
    with suppress(ValueError):
        return number(text, "," if is_comma else ".")
    return number(text, ",")


def _rate(value: float, unit: str, is_step: bool) -> tuple[bool, float]:
    """The unit overrules the key: some loggers state a rate of 10 ms."""
    unit = unit.lower()
    if frequency := _FREQUENCY.fullmatch(unit):
        return False, value * _PREFIXES[frequency[1]]
    if is_step or unit in SECONDS_IN:
        return True, 1 / (value * SECONDS_IN.get(unit, 1e-3 if unit == "m" else 1))
    return False, value * _PREFIXES[unit]
