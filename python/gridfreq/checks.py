"""Parameter checks whose messages name the value and the range."""

import functools
import inspect
import numbers
import os
import types
import typing
from collections.abc import Callable, Collection
from typing import Any, TypeVar

T = TypeVar("T")

FASTEST_RATE = 1e7  #: samples/s that the blocks take


class InputError(ValueError):
    """A recording or device that cannot be measured. The message names the cause."""


class WrongType(TypeError, ValueError):
    """A parameter of the wrong kind. It is caught as either."""


def _is_number(value: Any) -> bool:
    kind = getattr(getattr(value, "dtype", None), "kind", "?")
    return isinstance(value, numbers.Real) or (kind in "fiub" and value.size == 1)


_KINDS: dict[Any, tuple[str, Callable[[Any], bool]]] = {
    float: ("a number", _is_number),
    int: (
        "a whole number",
        lambda value: _is_number(value) and value % 1 == 0 and abs(value) < 2**31,
    ),
    bool: ("True or False", lambda value: value is None or _is_number(value)),
    str: ("text", lambda value: isinstance(value, str)),
    os.PathLike: ("", lambda value: isinstance(value, os.PathLike)),
    types.NoneType: ("", lambda value: value is None),
}


def _as_annotated(name: str, value: Any, annotation: Any) -> Any:
    members = (
        typing.get_args(annotation) if isinstance(annotation, types.UnionType) else [annotation]
    )
    kinds = [typing.get_origin(member) or member for member in members]
    if not all(kind in _KINDS for kind in kinds):
        return value
    for kind in kinds:
        if _KINDS[kind][1](value):
            return kind(value) if kind in (int, bool) else value  # sliders give counts as floats
    wanted = " or ".join(filter(None, (_KINDS[kind][0] for kind in kinds)))
    raise WrongType(f"{name} must be {wanted}, got {value!r:.60}")


def checked(target: T) -> T:
    """Hold a function's plain arguments to their annotations; of a class, those of its constructor
    and setters."""
    if isinstance(target, type):
        for name, member in list(vars(target).items()):
            if name == "__init__" or name.startswith("set_"):
                setattr(target, name, checked(member))
        return typing.cast(T, target)
    function: Any = target
    names = list(inspect.signature(function).parameters)

    def check(name: str, value: Any) -> Any:
        return _as_annotated(name, value, function.__annotations__.get(name))

    @functools.wraps(function)
    def call(*values: Any, **named: Any) -> Any:
        return function(
            *map(check, names, values),
            *values[len(names) :],
            **{name: check(name, value) for name, value in named.items()},
        )

    return typing.cast(T, call)


def require_path(path: str | os.PathLike[str]) -> str:
    if not os.fspath(path).strip():
        raise InputError("the file name is empty; name a file")
    return os.fspath(path)


def require_range(name: str, value: float, low: float, high: float, unit: str = "") -> float:
    if not _is_number(value):
        raise WrongType(f"{name} must be a number, got {value!r:.60}")
    if not low <= value <= high:
        limits = f"from {low:.10g} to {high:.10g} {unit}".rstrip()
        raise ValueError(f"{name} must be {limits}, got {value:.10g}")
    return value


def require_count(name: str, value: float, low: int, high: int) -> int:
    if require_range(name, value, low, high) != int(value):
        raise ValueError(f"{name} must be a whole number from {low} to {high}, got {value}")
    return int(value)


def require_choice(name: str, value: T, choices: Collection[T]) -> T:
    if value not in list(choices):
        raise ValueError(f"{name} must be one of {', '.join(map(str, choices))}, got {value!r}")
    return value


def require_rate(sample_rate: float) -> float:
    return require_range("sample_rate", sample_rate, 1, FASTEST_RATE, "samples/s")


def require_nominal(nominal: float) -> float:
    return require_range("nominal", nominal, 1, 10000, "Hz")


def require_rate_for(sample_rate: float, nominal: float) -> float:
    return require_range(
        "sample_rate", sample_rate, 6 * require_nominal(nominal), FASTEST_RATE, "samples/s"
    )


def require_tolerance(tolerance: float | None) -> float | None:
    return None if tolerance is None else require_range("tolerance", tolerance, 1e-6, 1e4, "Hz")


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
