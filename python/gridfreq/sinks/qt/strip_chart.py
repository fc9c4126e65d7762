"""The strip chart block."""

import html
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph
from PyQt5 import QtGui

from ... import _native
from ...checks import WrongType, checked, require_count, require_range
from ...reports import Array, Status, runs
from ...runtime.python_block import python_block
from ...runtime.verdicts import Verdicts
from .window import COLOURS, new_plot, require_application, show_with, status_colour

_MOST_POINTS = 3000
_BAND_ALPHA, _SHADE_ALPHA = 60, 45


def _translucent(colour: str, alpha: int) -> Any:
    result = QtGui.QColor(colour)
    result.setAlpha(alpha)
    return result


@checked
class strip_chart(python_block):
    """The recent past of float streams, scrolling. Show `widget`.

    NaN leaves a gap. For an input from the tracker or another block that reports, flagged spans are
    shaded and a frequency has its uncertainty as a band, with no further wires.

    Parameters
    ----------
    sample_rate : float
        Items/s, if the inputs do not tell their own.
    labels : sequence of str
        One for each input.
    title : str
        For the vertical axis.
    seconds : float
        The width. `set_seconds` changes it while running.
    least_span : float
        The axis follows the data, but never shows less than this, in the input's unit.
        `set_least_span` changes it.
    """

    def __init__(
        self,
        sample_rate: float,
        *,
        labels: Sequence[str] = ("",),
        title: str = "frequency (Hz)",
        seconds: float = 30,
        least_span: float = 0.02,
    ) -> None:
        if isinstance(labels, str) or not (
            hasattr(labels, "__len__") and all(isinstance(x, str) for x in labels)
        ):
            raise WrongType(f"labels must be a list of texts, such as ['A', 'B'], got {labels!r}")
        ports = require_count("the number of labels", len(labels), 1, len(COLOURS))
        self._rate = require_range("sample_rate", sample_rate, 1e-3, 1e7, "samples/s")
        require_application("strip_chart")
        super().__init__("strip_chart", [np.float32] * ports, (), stated_rate=sample_rate)
        #: A row a point: its time, the flags of all inputs, each one's value, and its uncertainty.
        self._points = np.empty((0, 2 + 2 * ports))
        self._now = 0.0
        self._part_sums, self._part_flags, self._part_count = np.zeros(2 * ports), 0, 0
        self._verdicts: list[Verdicts] = []
        self._has_band: list[bool] = []
        self.set_seconds(seconds)
        self.set_least_span(least_span)

        self.widget = new_plot(title, "time (s)")
        self._legend_room = 0.4 * any(labels)
        if any(labels):
            self.widget.addLegend(
                offset=(10, 5), labelTextColor="k", brush="#ffffffcc", colCount=ports
            )
        self.shades = pyqtgraph.BarGraphItem(x0=[], x1=[], y0=[], y1=[], pen=pyqtgraph.mkPen(None))
        self.widget.addItem(self.shades, ignoreBounds=True)
        self.bands = [pyqtgraph.QtWidgets.QGraphicsPathItem() for _ in labels]
        for band, colour in zip(self.bands, COLOURS, strict=False):
            band.setPen(pyqtgraph.mkPen(None))
            band.setBrush(_translucent(colour, _BAND_ALPHA))
            self.widget.addItem(band, ignoreBounds=True)
        self.curves = [
            self.widget.plot(pen=colour, name=html.escape(label) or None)
            for label, colour in zip(labels, COLOURS, strict=False)
        ]
        show_with(self.widget, self._draw)

    def set_seconds(self, seconds: float) -> None:
        self._seconds = require_range("seconds", seconds, 1e-3, 1e6, "s")

    def set_least_span(self, least_span: float) -> None:
        self._least_span = require_range("least_span", least_span, 1e-30, 1e30)

    def begin(self, lost: int) -> None:
        self._upstreams = [
            _native.Upstream(self.gateway, port) for port in range(self._input_count)
        ]
        self._verdicts = [Verdicts(upstream) for upstream in self._upstreams]
        self._has_band = [upstream.quantity()[0] == "frequency" for upstream in self._upstreams]
        self._now += lost / self._rate

    def process(self, inputs: list[Array], outputs: list[Array]) -> int:
        count = min(len(stream) for stream in inputs)
        tags = [
            self._tags(count),
            *(_native.tags_of(self.gateway, port, count) for port in range(1, len(inputs))),
        ]
        self._rate = next((v for _, key, v in reversed(tags[0]) if key == "rx_rate"), self._rate)
        if self.nitems_read(0) == 0:
            self._check_rates()
        verdicts = [reader.read(t, count) for reader, t in zip(self._verdicts, tags, strict=True)]
        statuses, doubts = zip(*verdicts, strict=True)
        self._add(
            np.bitwise_or.reduce(statuses), np.array([s[:count] for s in (*inputs, *doubts)], float)
        )
        self.consume_each(count)
        return 0

    def _add(self, flags: Array, values: Array) -> None:
        """A point is a mean, so that a ripple does not fold down, and has all its items' flags."""
        stride, count = math.ceil(self._rate * self._seconds / _MOST_POINTS), len(flags)
        ends = np.arange(max(stride - self._part_count, 1), count + 1, stride)
        edges = np.r_[0, ends]
        with np.errstate(invalid="ignore"):
            sums = np.add.reduceat(np.c_[values, np.zeros(len(values))], edges, axis=1)
            sums[:, 0] += self._part_sums
        raised = np.bitwise_or.reduceat(np.r_[flags, 0], edges)
        raised[0] |= self._part_flags
        counts = np.diff(np.r_[-self._part_count, ends, count])
        self._part_sums, self._part_flags, self._part_count = sums[:, -1], raised[-1], counts[-1]

        new = np.column_stack(
            [self._now + ends / self._rate, raised[:-1], (sums[:, :-1] / counts[:-1]).T]
        )
        self._now += count / self._rate
        points = np.vstack([self._points, new])
        self._points = points[points[:, 0] >= self._now - self._seconds - stride / self._rate]

    def _check_rates(self) -> None:
        for port, upstream in enumerate(self._upstreams[1:], 1):
            upstream.settle(self.gateway, port)
            if upstream.rate() > 0 and not _native.is_small_correction(upstream.rate(), self._rate):
                raise ValueError(
                    f"input 0 comes at {self._rate:g} a second and input {port} at "
                    f"{upstream.rate():g}; give each rate a chart of its own"
                )

    def _draw(self) -> None:
        points = self._points
        self.widget.setXRange(-self._seconds, 0, padding=0)
        if len(points) == 0:
            return
        times, flags = points[:, 0] - points[-1, 0], points[:, 1].astype(int)
        values, doubts = np.split(points[:, 2:].T, 2)
        doubts = np.where(np.array(self._has_band)[:, None], doubts, np.nan)
        for curve, band, row, doubt in zip(self.curves, self.bands, values, doubts, strict=True):
            is_known = np.isfinite(row)
            curve.setData(
                times[is_known], row[is_known], connect=np.r_[is_known[1:], False][is_known]
            )
            band.setPath(_band(times, row - doubt, row + doubt))
        # The band of a doubtful report may be any size, and does not set the scale.
        sure = np.where(flags & Status.UNCERTAIN, 0, np.nan_to_num(doubts))
        shown = np.r_[values - sure, values + sure]
        shown = shown[np.isfinite(shown)]
        if len(shown):
            middle, half = (shown.max() + shown.min()) / 2, max(np.ptp(shown), self._least_span) / 2
            self.widget.setYRange(
                middle - half, middle + half * (1 + self._legend_room), padding=0.08
            )
        self._shade(times, flags)

    def _shade(self, times: Array, flags: Array) -> None:
        spans = [(start, stop) for start, stop in runs(flags) if flags[start]]
        low, high = self.widget.viewRange()[1]
        half = max(np.diff(times[-2:]).sum() / 2, self._seconds / 1000)
        self.shades.setVisible(bool(spans))
        if spans:
            self.shades.setOpts(
                x0=np.array([times[start] - half for start, _ in spans]),
                x1=np.array([times[stop - 1] + half for _, stop in spans]),
                y0=low,
                y1=high,
                brushes=[
                    _translucent(status_colour(flags[start]), _SHADE_ALPHA) for start, _ in spans
                ],
            )


def _band(times: Array, lower: Array, upper: Array) -> Any:
    path, is_known = QtGui.QPainterPath(), np.isfinite(lower)
    for start, stop in runs(is_known):
        if is_known[start]:
            there = slice(start, stop)
            outline = (
                np.r_[times[there], times[there][::-1]],
                np.r_[lower[there], upper[there][::-1]],
            )
            path.addPath(pyqtgraph.arrayToQPath(*outline))
    return path
