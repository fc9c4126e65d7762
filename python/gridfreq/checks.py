"""Parameter checks whose messages name the value and the range."""

from collections.abc import Collection
from typing import TypeVar

T = TypeVar("T")


class InputError(ValueError):
    """A recording or device that cannot be measured. The message names the cause."""


def require_range(name: str, value: float, low: float, high: float, unit: str = "") -> float:
    if not low <= value <= high:
        limits = f"from {low:.10g} to {high:.10g} {unit}".rstrip()
        raise ValueError(f"{name} must be {limits}, got {value:.10g}")
    return value


def require_count(name: str, value: float, low: int, high: int) -> int:
    if require_range(name, value, low, high) != int(value):
        raise ValueError(f"{name} must be a whole number from {low} to {high}, got {value}")
    return int(value)


def require_choice(name: str, value: T, choices: Collection[T]) -> T:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(str, choices))}, got {value!r}")
    return value


def require_rate(sample_rate: float) -> float:
    return require_range("sample_rate", sample_rate, 1, 1e7, "samples/s")


def require_nominal(nominal: float) -> float:
    return require_range("nominal", nominal, 1, 10000, "Hz")


def require_rate_for(sample_rate: float, nominal: float) -> float:
    return require_range("sample_rate", sample_rate, 6 * require_nominal(nominal), 1e7, "samples/s")


def require_tolerance(tolerance: float | None) -> float | None:
    return None if tolerance is None else require_range("tolerance", tolerance, 1e-6, 1e4, "Hz")


def whole(value: float) -> int:
    """For counts that C++ checks further: GRC sliders and arithmetic give them as floats."""
    return require_count("a count", value, -(2**31), 2**31 - 1)


def with_advice(error: ImportError) -> str:
    """What failed to import, and what to do about it."""
    if isinstance(error.__cause__, ImportError):  # as when the native module imports GNU Radio
        return with_advice(error.__cause__)
    if "unknown base type" in str(error):
        advice = (
            "gr-gridfreq was built with another pybind11 than GNU Radio; "
            "rebuild it with the system's (apt install pybind11-dev)"
        )
    elif (error.name or "").startswith("gnuradio") or "numpy" in str(error).lower():
        advice = (
            "this Python needs GNU Radio 3.10 and the system's NumPy: apt install gnuradio, "
            "and make any venv with /usr/bin/python3 -m venv --system-site-packages"
        )
    else:
        advice = "install the package that provides it"
    return f"{error}: {advice}"
