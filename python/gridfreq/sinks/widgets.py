"""Qt displays for slow streams. The stock time sink draws only when a whole screen has arrived."""

import html
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyqtgraph
from PyQt5 import QtCore, QtWidgets

from ..checks import require_count, require_range
from ..reports import REPORT, Array, Status, status_words
from ..runtime.python_block import python_block
from ..runtime.report_reader import report_reader

_REFRESH_MILLISECONDS = 50
_MOST_POINTS = 3000
_COLOURS = ("#0b5394", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#000000", "#999999")


def _refresh_with(widget: Any, draw: Callable[[], None]) -> None:
    """Qt may be touched only from its own thread, so the widget fetches what the block has left."""
    timer = QtCore.QTimer(widget)
    timer.timeout.connect(draw)
    timer.start(_REFRESH_MILLISECONDS)


def _label(pixels: int) -> Any:
    label = QtWidgets.QLabel()
    label.setTextFormat(QtCore.Qt.TextFormat.PlainText)
    label.setAlignment(QtCore.Qt.AlignmentFlag.AlignCenter)
    font = label.font()
    font.setPixelSize(pixels)
    label.setFont(font)
    return label


class readout(report_reader):
    """The newest report in large figures, with a lamp for its status. Show `widget`.

    A flag stays lit for a second, so that a brief one is seen. A sixth input shows the uncertainty.
    """

    def __init__(self, *, unit: str = "", report_rate: float | None = None) -> None:
        super().__init__("readout", report_rate, optional=("uncertainty",))
        self._unit = unit
        self._newest = np.array([(0, *[np.nan] * 4, Status.SETTLING)], REPORT)[0]
        self._flagged = self._newest
        self.widget = QtWidgets.QWidget()
        self.frequency, self.details, self.lamp = _label(64), _label(20), _label(20)
        self.lamp.setFixedSize(190, 56)
        layout = QtWidgets.QHBoxLayout(self.widget)
        for label, stretch in ((self.frequency, 3), (self.details, 2), (self.lamp, 0)):
            layout.addWidget(label, stretch)
        self.widget.setMaximumHeight(110)
        _refresh_with(self.widget, self._draw)

    def process(self, inputs: list[Array], outputs: list[Array]) -> int:
        rows = self.read(inputs)
        flagged = rows[rows["status"] > Status.SETTLING]
        self._newest, self._flagged = rows[-1], flagged[-1] if len(flagged) else self._flagged
        return 0

    def _draw(self) -> None:
        row, flagged = self._newest, self._flagged
        is_recent = flagged["status"] > Status.SETTLING and row["time"] - flagged["time"] < 1
        status = int(row["status"] or (flagged["status"] if is_recent else 0))
        mild = Status.SETTLING | Status.DISTURBED | Status.UNCERTAIN
        colour = "#1a7f37" if status == 0 else "#b35900" if status | mild == mild else "#c62828"
        self.frequency.setText(f"{row['frequency']:.3f} Hz".replace("nan", "--.---"))
        rocof, magnitude = (
            f"{row['rocof']:+.3f}".replace("+nan", "--"),
            f"{row['magnitude']:.4g}".replace("nan", "--"),
        )
        has_doubt = "uncertainty" in row.dtype.names and np.isfinite(row["uncertainty"])
        doubt = f"± {1e3 * row['uncertainty']:.1f} mHz    " if has_doubt else ""
        self.details.setText(f"{doubt}{rocof} Hz/s\n{magnitude} {self._unit} RMS")
        self.lamp.setText(status_words(status))
        self.lamp.setStyleSheet(f"background:{colour};color:white;border-radius:14px")


class strip_chart(python_block):
    """The last `seconds` of float streams, scrolling. NaN leaves a gap. Show `widget`.

    Parameters
    ----------
    sample_rate : float
        Of the inputs: the report rate, for reports.
    labels : sequence of str
        One for each input.
    title : str
        For the vertical axis.
    least_span : float
        The axis follows the data, but never shows less than this.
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
        super().__init__(
            "strip_chart",
            [np.float32] * require_count("the number of labels", len(labels), 1, len(_COLOURS)),
            (),
        )
        samples = require_range("sample_rate", sample_rate, 1e-3, 1e7, "samples/s") * require_range(
            "seconds", seconds, 1e-3, 1e6, "s"
        )
        self._stride = math.ceil(samples / _MOST_POINTS)
        self._values = np.full((len(labels), max(2, round(samples / self._stride))), np.nan)
        self._times = np.arange(1 - self._values.shape[1], 1) * self._stride / sample_rate
        self._least_span = require_range("least_span", least_span, 1e-30, 1e30)

        self.widget = pyqtgraph.PlotWidget(background="w")
        self.widget.setMinimumHeight(150)
        self.widget.showGrid(True, True, 0.2)
        self.widget.setXRange(-seconds, 0, padding=0)
        for side, text in (("left", title), ("bottom", "time (s)")):
            axis = self.widget.getAxis(side)
            axis.setLabel(html.escape(text))
            axis.enableAutoSIPrefix(False)
            axis.setTextPen("k")
        self.widget.getAxis("left").setWidth(72)
        self._legend_room = 0.4 * any(labels)
        if any(labels):
            self.widget.addLegend(
                offset=(10, 5), labelTextColor="k", brush="#ffffffcc", colCount=len(labels)
            )
        self.curves = [
            self.widget.plot(pen=colour, name=html.escape(label) or None)
            for label, colour in zip(labels, _COLOURS, strict=False)
        ]
        _refresh_with(self.widget, self._draw)

    def process(self, inputs: list[Array], outputs: list[Array]) -> int:
        count = min(len(stream) for stream in inputs)
        first = -self.nitems_read(0) % self._stride
        new = np.array([stream[first : count : self._stride] for stream in inputs])
        self._values = np.hstack([self._values, new])[:, -len(self._times) :]
        self.consume_each(count)
        return 0

    def _draw(self) -> None:
        values = self._values
        known = values[np.isfinite(values)]
        if len(known) == 0:
            return
        for curve, row in zip(self.curves, values, strict=True):
            is_known = np.isfinite(row)
            curve.setData(
                self._times[is_known], row[is_known], connect=np.r_[is_known[1:], False][is_known]
            )
        middle, half = (known.max() + known.min()) / 2, max(np.ptp(known), self._least_span) / 2
        self.widget.setYRange(middle - half, middle + half * (1 + self._legend_room), padding=0.08)
