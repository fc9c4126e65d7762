"""Units, as headings spell them."""

import re

_TIME_UNITS = {
    1.0: "s sec secs second seconds с сек 秒",
    1e-3: "ms msec msecs millis millisecond milliseconds мс",
    1e-6: "us µs μs usec usecs micros microsecond microseconds мкс",
    1e-9: "ns nsec nanos nanosecond nanoseconds",
}
SECONDS_IN = {unit: seconds for seconds, units in _TIME_UNITS.items() for unit in units.split()}
_UNIT = re.compile(r"[mkµμu]?(v|a|w|va|var|hz|volts?|amps?|amperes?)|p\.?u\.?|к?в|а|sequence", re.I)
_UNIT_IN_NAME = re.compile(r"(.*?)\s*[(\[]([^()\[\]]+)[)\]]|(.*\S)\s*(?:/|_|,| in )\s*(\w+)")
_SPICE = re.compile(r"-?(v|i[a-z]?)\((.+)\)", re.I)
_COUNTER = re.compile(r"(?:time)?[ _]?(millis|micros|[mun]s)(?:\(\))?", re.I)


def is_unit(cell: str) -> bool:
    text = cell.strip("()[] ")
    return text.lower() in SECONDS_IN or _UNIT.fullmatch(text) is not None


def unit_in(name: str) -> str:
    name = name[:200]
    if counter := _COUNTER.fullmatch(name):
        return counter[1]
    if spice := _SPICE.fullmatch(name):  # the bracket holds a node or a part, as in V(a) and I(V1)
        unit = "V" if spice[1] in "vV" else "A"
        return spice[2] if re.fullmatch(f"[mkµu]?{unit}|p\\.?u\\.?", spice[2]) else unit
    match = _UNIT_IN_NAME.fullmatch(name)
    if match is None:
        return ""
    if match[2] is not None:
        return match[2].strip()
    # U_a is phase A, not amperes.
    return match[4] if is_unit(match[4]) and match[4].lower() not in ("a", "а", "в", "с") else ""
