"""The read-out block."""

from typing import Any

import numpy as np
from PyQt5 import QtCore, QtWidgets

from ...checks import checked
from ...reports import REPORT, Array, Status, status_words
from ...runtime.report_reader import report_reader
from .window import require_application, show_with, status_colour


def _label(pixels: int) -> Any:
    label = QtWidgets.QLabel()
    label.setTextFormat(QtCore.Qt.TextFormat.PlainText)
    label.setAlignment(QtCore.Qt.AlignmentFlag.AlignCenter)
    font = label.font()
    font.setPixelSize(pixels)
    label.setFont(font)
    return label


@checked
class readout(report_reader):
    """The newest report in large figures, with a lamp for its status. Show `widget`.

    A flag stays lit for a second, so that a brief one is seen. Only the frequency input is needed,
    and it may be an estimator's.

    Parameters
    ----------
    unit : str
        Of the magnitude.
    report_rate : float, optional
        Reports/s to make of an estimator's stream, and the rate of a stream that does not tell it.
    """

    def __init__(self, *, unit: str = "", report_rate: float | None = None) -> None:
        require_application("readout")
        super().__init__("readout", report_rate, optional=("uncertainty",), needs_uncertainty=True)
        self._unit = unit
        self._newest = np.array([(0, *[np.nan] * 4, Status.SETTLING)], REPORT)[0]
        self._flagged = self._newest
        self.widget = QtWidgets.QWidget()
        self.frequency, self.details, self.lamp = _label(64), _label(18), _label(20)
        self.lamp.setFixedSize(190, 56)
        self.frequency.setMinimumWidth(360)
        self.details.setMinimumSize(170, 72)
        layout = QtWidgets.QHBoxLayout(self.widget)
        for label, stretch in ((self.frequency, 3), (self.details, 2), (self.lamp, 0)):
            layout.addWidget(label, stretch)
        self.widget.setMaximumHeight(110)
        show_with(self.widget, self._draw)

    def process(self, inputs: list[Array], outputs: list[Array]) -> int:
        rows = self.read(inputs)
        if len(rows) == 0:
            return 0
        flagged = rows[rows["status"] > Status.SETTLING]
        self._newest, self._flagged = rows[-1], flagged[-1] if len(flagged) else self._flagged
        return 0

    def _draw(self) -> None:
        row, flagged = self._newest, self._flagged
        is_recent = flagged["status"] > Status.SETTLING and row["time"] - flagged["time"] < 1
        status = int(row["status"] or (flagged["status"] if is_recent else 0))
        self.frequency.setText(f"{row['frequency']:.3f} Hz".replace("nan", "--.---"))
        rocof, magnitude = (
            f"{row['rocof']:+.3f}".replace("+nan", "--"),
            f"{row['magnitude']:.4g}".replace("nan", "--"),
        )
        has_doubt = "uncertainty" in row.dtype.names and np.isfinite(row["uncertainty"])
        doubt = f"± {1e3 * row['uncertainty']:.1f} mHz\n" if has_doubt else ""
        self.details.setText(f"{doubt}{rocof} Hz/s\n{magnitude} {self._unit} RMS")
        self.lamp.setText(status_words(status))
        self.lamp.setStyleSheet(
            f"background:{status_colour(status)};color:white;border-radius:14px"
        )
