"""A base for blocks that take the report streams."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from gnuradio.gr.gateway import py_io_signature

from .. import _native
from ..checks import require_range
from ..reports import (
    EXTRA_STREAMS,
    MEASURED,
    REPORT,
    REPORT_STREAMS,
    ZERO,
    Array,
    Instant,
    Reason,
    Status,
    as_rows,
    with_extras,
)
from .delay_line import DelayLine
from .estimate_reader import EstimateReader
from .python_block import python_block
from .tags import Tag
from .verdicts import Verdicts

_USUAL_NOMINAL = 50.0


class report_reader(python_block):
    """Turns parallel streams and their tags back into rows.

    There is a stream for each field of `row` after ``time``, then one for each `optional` field.
    Only the first must be wired. Without the status, that comes by tags from the block that
    reports; and an estimator's stream is thinned to `report_rate`, with its delay removed.
    `report_rate` is also the rate of a stream that does not tell its own.

    With `needs_uncertainty` the rows have that field also when its port is not wired.
    """

    def __init__(
        self,
        name: str,
        report_rate: float | None,
        outputs: Sequence[Any] | Any = (),
        row: np.dtype[Any] = REPORT,
        streams: Sequence[Any] = REPORT_STREAMS,
        optional: Sequence[str] = (),
        needs_uncertainty: bool = False,
    ) -> None:
        types = [*streams, *(EXTRA_STREAMS[field] for field in optional)]
        super().__init__(name, py_io_signature(1, len(types), types), outputs, _native.Kind.reports)
        if report_rate is not None:
            require_range("report_rate", report_rate, 1e-6, 1e7, "reports/s")
        self._role.is_rate_known = True
        self.report_rate = self._stated_rate = report_rate
        self.origin = ZERO
        self.common_uncertainty = 0.0  #: a share of the frequency; no mean reduces it
        self.unwired: set[int] = set()  #: ports that are connected only because later ones are
        self.ports: dict[str, int] = {}  #: by field, of those that are wired
        self._fields, self._optional = [*(row.names or ())[1:], *optional], optional
        self._plain_row = self._row = row
        self._needed = {"status", *["uncertainty"] * needs_uncertainty}
        self._stamp, self._rows_since_stamp = ZERO, 0
        self._estimates: EstimateReader | None = None
        self._verdicts: Verdicts | None = None
        self._is_fresh = True
        self._left = np.empty(0, row)

    @property
    def nominal(self) -> float:
        """That of the block which measures, if it is one of ours."""
        nominal = self._inlet.upstream.nominal()
        return _USUAL_NOMINAL if math.isnan(nominal) else nominal

    def begin(self, lost: int) -> None:
        wired = enumerate(self._fields[: self._input_count])
        self.ports = {field: port for port, field in wired if port not in self.unwired}
        self._check_wiring()
        needed = {*self.ports, *self._needed}
        self._row = with_extras(self._plain_row, *(f for f in self._optional if f in needed))
        upstream = self._inlet.upstream
        is_complete = self._needed <= {*self.ports} and upstream.memory() <= 1
        self._verdicts = None if is_complete else Verdicts(upstream)
        self._is_filtered_by_stock = upstream.has_reports() and not upstream.quantity()[0]
        self._beside = {
            field: (own, DelayLine(field == "angle"))
            for field, own in self._upstreams().items()
            if field in MEASURED and field != "frequency" and self._plain_row == REPORT
        }
        self._rows_since_stamp += lost
        if self._estimates is not None:
            self._estimates.upstreams = self._upstreams()
            self._estimates.skip(lost)

    def _check_wiring(self) -> None:
        if self._plain_row != REPORT:
            return
        for field, port in list(self.ports.items()):
            quantity, maker = _native.Upstream(self.gateway, port).quantity()
            if quantity in ("", field):
                continue
            if port == 0 and "status" not in self.ports:
                raise ValueError(
                    f"it takes a frequency, but is wired to the {quantity} from {maker}"
                    + "; put the tracker or an estimator between them" * (quantity == "samples")
                )
            is_misplaced = maker == "interval" and port > 0
            advice = ", and is left empty; Interval Sink logs intervals" * is_misplaced
            self._role.say_once(
                f"its {field} input is wired to the {quantity} from {maker}{advice}"
            )
            if is_misplaced:
                del self.ports[field]

    def _upstreams(self) -> dict[str, Any]:
        ports = {f: port for f, port in self.ports.items() if f not in ("status", "reason")}
        return {field: _native.Upstream(self.gateway, port) for field, port in ports.items()}

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if len(self._left) else 1] * ninputs

    def read(self, inputs: list[Array], limit: int | None = None) -> Array:
        """Consume what all inputs hold, and return its rows; those past `limit` wait their turn."""
        rows = self._left if len(self._left) else self._take(inputs)
        self._left = rows[len(rows) if limit is None else limit :]
        return rows[:limit]

    def _take(self, inputs: list[Array]) -> Array:
        count = min(len(stream) for stream in inputs)
        if count == 0:
            return np.empty(0, self._row)
        tags = self._tags(count)
        if self._is_fresh:
            self._is_fresh = False
            self._estimates = self._estimate_reader(tags)
            if self._estimates:
                self._estimates.skip(self._rows_since_stamp)
        streams = {field: inputs[port][:count] for field, port in self.ports.items()}
        rows = (
            self._from_estimates(streams, tags)
            if self._estimates
            else self._from_reports(streams, tags, count)
        )
        self.consume_each(count)
        return rows

    def _estimate_reader(self, tags: list[Tag]) -> EstimateReader | None:
        first = {key: value for item, key, value in tags if item == 0}
        rate = first.get("rx_rate", self.report_rate)
        if rate is None:
            raise ValueError(
                "its input does not tell its rate: set report_rate or, if these are samples, put "
                "the tracker or an estimator in front"
            )
        if (
            "status" in self.ports
            or "time_origin" in first
            or self._inlet.upstream.has_reports()
            or self._plain_row != REPORT
        ):
            return None
        usual = self.nominal if rate > 2 * self.nominal else rate
        self.report_rate = report_rate = min(self._stated_rate or usual, rate)
        upstreams = self._upstreams()
        for field, upstream in upstreams.items():
            upstream.settle(self.gateway, self.ports[field])
        return EstimateReader(rate, report_rate, self.nominal, upstreams)

    def _from_estimates(self, streams: dict[str, Array], tags: list[Tag]) -> Array:
        reader = self._estimates
        assert reader is not None
        rows = reader.read([streams[field] for field in reader.upstreams], tags)
        self.origin, self.common_uncertainty = reader.origin, 1  # a method's error may be all bias
        if reader.rate_uncertainty or self._inlet.may_doubt():
            if not reader.has_measured and (rows["status"] > Status.SETTLING).any():
                self._inlet.suggest_rate()
            hertz = rows["frequency"]
            shares = [self._inlet.doubt(value, self.nominal) for value in hertz.tolist()]
            doubt = (np.array(shares) + reader.rate_uncertainty) * hertz
            is_doubtful = doubt > _native.default_tolerance(self.nominal)
            rows["status"][is_doubtful] |= int(Status.UNCERTAIN)
            rows["reason"][is_doubtful] = Reason.SAMPLE_RATE
        if not self._inlet.upstream.quantity()[0] and (streams["frequency"] < 0).any():
            self._role.say_once(
                "its input goes below zero, so it is not a frequency in hertz; put the tracker or "
                "an estimator in front"
            )
        return as_rows(rows, self._row)

    def _from_reports(self, streams: dict[str, Array], tags: list[Tag], count: int) -> Array:
        rows = np.empty(count, self._row)
        for field in self._row.names or ():
            rows[field] = streams.get(field, np.nan if rows[field].dtype.kind == "f" else 0)
        done = 0
        for item, key, value in tags:
            if key != "verdict":
                self._set_times(rows[done:item])
                done = item
                self._apply(key, value)
        self._set_times(rows[done:])

        if self._verdicts is not None:
            status, uncertainty = self._verdicts.read(tags, count)
            rows["status"] |= status
            if self._is_filtered_by_stock and "status" not in streams and "frequency" in streams:
                early = self._verdicts.unsettled(
                    rows["frequency"], _native.default_tolerance(self.nominal)
                )
                rows["status"][:early][rows["status"][:early] == 0] = Status.SETTLING
            if "uncertainty" in self._needed - {*streams}:
                rows["uncertainty"] = uncertainty
        if "frequency" in streams:
            rows["status"][(rows["status"] == 0) & ~np.isfinite(rows["frequency"])] = (
                Status.NO_SIGNAL
            )
        upstream = self._inlet.upstream
        if ("status" not in streams or upstream.has_reports()) and (delay := upstream.delay()):
            for field, (own, line) in self._beside.items():
                if (lead := delay - own.delay()) > 0:
                    rows[field] = line.delayed(rows[field], lead)
            rows["time"] -= delay / self.report_rate
            rows = rows[rows["time"] > -1e-9]
        return rows

    def _apply(self, key: str, value: Any) -> None:
        if key == "rx_rate":
            self.report_rate = value
        elif key == "rx_time":
            stamp = Instant(*value)
            if stamp.is_utc and not self.origin.is_utc:  # unless a time_origin tag follows
                self.origin = stamp.plus(-self._time_of(0))
            self._stamp, self._rows_since_stamp = stamp, 0
        elif key == "common_uncertainty":
            self.common_uncertainty = value
        elif key == "time_origin":
            self.origin = Instant(*value)

    def _time_of(self, ahead: Any) -> Any:
        return self._stamp.since(self.origin) + (self._rows_since_stamp + ahead) / self.report_rate

    def _set_times(self, rows: Array) -> None:
        if len(rows):
            rows["time"] = self._time_of(np.arange(len(rows)))
            self._rows_since_stamp += len(rows)
