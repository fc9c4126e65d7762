"""What the displays share."""

import html
from collections.abc import Callable
from typing import Any

import pyqtgraph
from PyQt5 import QtCore, QtWidgets

from ...reports import Status

COLOURS = ("#0b5394", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#000000", "#999999")
_REFRESH_MILLISECONDS = 50
_USUAL_SIZE = QtCore.QSize(1000, 560)
_MILD = Status.SETTLING | Status.DISTURBED | Status.UNCERTAIN


def status_colour(status: int) -> str:
    return "#1a7f37" if status == 0 else "#b35900" if status | _MILD == _MILD else "#c62828"


def require_application(name: str) -> None:
    """Qt would abort the process."""
    if QtWidgets.QApplication.instance() is None:
        raise ValueError(f"{name} needs a QApplication; in GRC, set Generate Options to QT GUI")


def show_with(widget: Any, draw: Callable[[], None]) -> None:
    """Qt may be touched only from its own thread, so the widget fetches what the block has left."""
    timer = QtCore.QTimer(widget)
    timer.timeout.connect(draw)
    timer.start(_REFRESH_MILLISECONDS)
    QtCore.QTimer.singleShot(0, lambda: _fit_window(widget))


def _fit_window(widget: Any) -> None:
    """GRC puts everything in a scroll area, and opens its window at a size that cuts that off."""
    window = widget.window()
    area = window.findChild(QtWidgets.QScrollArea)
    if area is None or area.widget() is None:
        return
    least = area.widget().minimumSizeHint() + window.size() - area.maximumViewportSize()
    if window.size().expandedTo(least) == window.size() and window.testAttribute(
        QtCore.Qt.WidgetAttribute.WA_Resized
    ):
        return  # the user's own size, and it shows everything
    least += QtCore.QSize(30, 10)  # an axis grows when it gets its numbers
    wanted = QtCore.QSize(least.width(), round(1.25 * least.height())).expandedTo(_USUAL_SIZE)
    screen = window.screen().availableSize() - QtCore.QSize(0, 30)  # less a title bar
    window.resize(wanted.boundedTo(screen).expandedTo(least))


def new_plot(vertical: str, horizontal: str) -> Any:
    plot = pyqtgraph.PlotWidget(background="w")
    plot.setMinimumHeight(180)
    plot.showGrid(True, True, 0.2)
    for side, text in (("left", vertical), ("bottom", horizontal)):
        axis = plot.getAxis(side)
        axis.setLabel(html.escape(text))
        axis.enableAutoSIPrefix(False)
        axis.setTextPen("k")
    plot.getAxis("left").setWidth(84)
    return plot
