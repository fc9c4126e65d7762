"""A base for prefilters, estimators and smoothers."""

from typing import Any

from .. import _native


class stream_block(_native.KernelBlock):
    """One item out for each item in; tags pass through."""

    def __init__(self, kernel: Any) -> None:
        super().__init__(type(self).__name__, kernel)
        self._kernel = kernel

    @property
    def delay(self) -> float:
        """Samples by which the output lags the input, near nominal frequency."""
        return self._kernel.delay

    @property
    def memory(self) -> float:
        """Samples until the output no longer depends on what came before."""
        return self._kernel.memory

    def _restart_with(self, kernel: Any) -> None:
        self._replace(kernel)
        self._kernel = kernel
