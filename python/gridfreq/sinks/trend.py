"""Reports of any duration, thinned to what a plot can show."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..reports import (
    ZERO,
    Array,
    Instant,
    Status,
    as_rows,
    has_measured,
    is_within_tolerance,
    with_extras,
)

_MOST_BUCKETS = 4096
_MERGES: dict[str, Any] = {"low": np.fmin, "high": np.fmax, "status": np.bitwise_or}


class Trend:
    """Keeps each field's extremes in buckets of rows that double in size as rows come.

    A value that is only held while ``disturbed`` is left out, unless its field is in `always`.
    """

    def __init__(self, fields: Sequence[str], always: Sequence[str] = ()) -> None:
        self.fields, self._always = fields, always
        self.rows_per_bucket = 1
        self.origin = ZERO
        extremes = [
            (f"{field}_{end}", "f8") for field in ("time", *fields) for end in ("low", "high")
        ]
        self._bucket = np.dtype([*extremes, ("status", "u1"), ("flagged", "i8"), ("count", "i8")])
        self.buckets = np.empty(0, self._bucket)

    def write(self, rows: Array, origin: Instant) -> None:
        self.origin = origin
        new = np.empty(len(rows), self._bucket)
        is_held = (rows["status"] & int(Status.DISTURBED)) != 0
        for field in ("time", *self.fields):
            is_shown = field == "time" or field in self._always
            values = rows[field] if is_shown else np.where(is_held, np.nan, rows[field])
            new[f"{field}_low"] = new[f"{field}_high"] = values
        new["status"], new["flagged"], new["count"] = rows["status"], rows["status"] != 0, 1

        joined = np.concatenate([self.buckets, new])
        rows_before = np.cumsum(joined["count"]) - joined["count"]
        while rows_before[-1] // self.rows_per_bucket >= _MOST_BUCKETS:
            self.rows_per_bucket *= 2
        starts = np.flatnonzero(rows_before % self.rows_per_bucket == 0)
        self.buckets = np.empty(len(starts), self._bucket)
        for name in self._bucket.names or ():
            merge = _MERGES.get(name.rpartition("_")[2], np.add)
            self.buckets[name] = merge.reduceat(joined[name], starts)

    def close(self) -> None:
        pass


class ReportTrend(Trend):
    """Frequency between the ``lower`` and ``upper`` edges of its band, ROCOF and magnitude.

    Uncertain frequencies are kept apart, as ``doubtful``, since they may lie anywhere.
    """

    def __init__(self) -> None:
        self._added = "doubtful", "doubtful_lower", "doubtful_upper", "lower", "upper"
        super().__init__(("frequency", "rocof", "magnitude", *self._added), always=("magnitude",))

    def write(self, rows: Array, origin: Instant) -> None:
        is_sure = is_within_tolerance(rows)
        shown = as_rows(rows, with_extras(rows.dtype, *self._added))
        shown["doubtful"] = np.where(has_measured(rows) & ~is_sure, rows["frequency"], np.nan)
        shown["frequency"][~is_sure] = shown["rocof"][~is_sure] = np.nan
        for middle, prefix in (("frequency", ""), ("doubtful", "doubtful_")):
            shown[f"{prefix}lower"] = shown[middle] - rows["uncertainty"]
            shown[f"{prefix}upper"] = shown[middle] + rows["uncertainty"]
        super().write(shown, origin)
