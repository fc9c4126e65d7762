"""A base for prefilters, estimators and smoothers."""

import math
from collections.abc import Callable
from typing import Any

from .. import _native


class stream_block(_native.KernelBlock):
    """One item out for each item in; tags pass through.

    `design` makes the kernel from the sample rate and the values of `settings`. It is called again
    when a setting changes, or the input turns out to have another rate.
    """

    def __init__(
        self, design: Callable[..., Any], sample_rate: float = math.nan, **settings: Any
    ) -> None:
        super().__init__(type(self).__name__, _bound(design, settings), sample_rate)
        self._design, self._settings = design, settings

    @property
    def delay(self) -> float:
        """Samples by which the output lags the input, near nominal frequency."""
        return self._kernel().delay

    @property
    def memory(self) -> float:
        """Samples until the output no longer depends on what came before."""
        return self._kernel().memory

    def _change(self, **changes: Any) -> None:
        settings = self._settings | changes
        if settings != self._settings:
            self._redesign(_bound(self._design, settings))
            self._settings = settings


def _bound(design: Callable[..., Any], settings: dict[str, Any]) -> Callable[[float], Any]:
    return lambda sample_rate: design(sample_rate, *settings.values())
