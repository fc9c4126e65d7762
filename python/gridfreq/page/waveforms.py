"""Samples for a page of bounded size: all of them, or those round the event and an envelope."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..reports import Array
from .document import packed

MOST_VALUES = 900_000  # of two bytes, which base64 makes 2.4 MB
_MOST_PIECES = 200
_FULL_SCALE, _MISSING = 32767, -32768


class Waveforms:
    """`blocks` are samples, the time of their first and their rate; `length` counts all of them."""

    def __init__(
        self, blocks: Iterable[tuple[Array, float, float]], length: int, channels: int, event: float
    ) -> None:
        room = MOST_VALUES // channels
        self.is_whole = length <= room
        self.detail = -math.inf, math.inf
        self._bucket = math.ceil(8 * length / room)
        self._pieces: list[tuple[float, float, list[Array]]] = []  # start, step, values
        for samples, start, rate in blocks:
            if not self.is_whole and math.isinf(self.detail[0]):
                first = max(event - room / 8 / rate, start)
                self.detail = first, first + room / 2 / rate
            low, high = (
                int(np.clip((edge - start) * rate, 0, len(samples))) for edge in self.detail
            )
            self._add_envelope(samples[:low], start, rate)
            self._add(samples[low:high], start + low / rate, 1 / rate)
            self._add_envelope(samples[high:], start + high / rate, rate)

    def _add_envelope(self, samples: Array, start: float, rate: float) -> None:
        if len(samples):
            edges = np.arange(0, len(samples), self._bucket)
            extremes = [merge.reduceat(samples, edges) for merge in (np.fmin, np.fmax)]
            values = np.stack(extremes, axis=1).reshape(-1, samples.shape[1])
            self._add(values, start, len(samples) / rate / len(values), is_envelope=True)

    def _add(self, values: Array, start: float, step: float, is_envelope: bool = False) -> None:
        if len(values) == 0:
            return
        if self._pieces:
            first, own_step, parts = self._pieces[-1]
            count = sum(map(len, parts))
            follows = abs(first + count * own_step - start) < step / 2 and math.isclose(
                step, own_step, rel_tol=0.5 if is_envelope else 1e-9
            )
            # Past the limit the gaps are drawn closed, since each piece costs as much as many
            # samples.
            if follows or len(self._pieces) == _MOST_PIECES:
                parts.append(values)
                self._pieces[-1] = (
                    first,
                    (start + len(values) * step - first) / (count + len(values)),
                    parts,
                )
                return
        self._pieces.append((start, step, [values]))

    @property
    def span(self) -> list[float]:
        start, step, parts = self._pieces[-1]
        return [self._pieces[0][0], start + step * sum(map(len, parts))]

    def of(self, column: int) -> dict[str, Any]:
        """As plots.js takes a curve's samples."""
        pieces = [np.concatenate([part[:, column] for part in parts]) for *_, parts in self._pieces]
        values = np.concatenate(pieces).astype(float)
        is_known = np.isfinite(values)
        scale = np.abs(values[is_known]).max(initial=0) / _FULL_SCALE or 1
        return {
            "scale": float(scale),
            "samples": packed(np.where(is_known, np.rint(values / scale), _MISSING), "<i2"),
            "pieces": [
                [start, step, len(piece)]
                for (start, step, _), piece in zip(self._pieces, pieces, strict=True)
            ],
        }
