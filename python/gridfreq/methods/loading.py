"""A user's own function, block or estimator, by the name of its file."""

import importlib
import runpy
from typing import Any

from ..checks import InputError, require_path


def load(reference: str) -> Any:
    """``file.py:name`` or ``module:name``."""
    place, _, name = reference.rpartition(":")
    if not place:
        raise InputError(f"{reference}: write it as file.py:name or module:name")
    try:
        if place.endswith(".py"):
            found = runpy.run_path(place).get(name)
        else:
            found = getattr(importlib.import_module(place), name, None)
    except Exception as error:
        raise InputError(f"{place}: cannot be loaded: {type(error).__name__}: {error}") from error
    if found is None:
        raise InputError(f"{place} defines no {name}")
    return found


def load_estimator(path: str, name: str) -> Any:
    """The subclass of `python_estimator` that a Python file defines under this name."""
    return as_estimator(f"{require_path(path)}:{name}")


def as_estimator(method: Any) -> Any:
    """The class itself, or the one that ``FILE.py:NAME`` names."""
    from ..blocks.python_estimator import python_estimator

    found = load(method) if isinstance(method, str) else method
    if not (isinstance(found, type) and issubclass(found, python_estimator)):
        name = method if isinstance(method, str) else f"{method!r:.60}"
        raise InputError(f"{name} is not a subclass of gridfreq.python_estimator")
    return found
