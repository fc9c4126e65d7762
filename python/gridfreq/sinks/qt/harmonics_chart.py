"""The bar chart of harmonics."""

import numpy as np
import pyqtgraph

from ...blocks.harmonics import spectrum_layout
from ...checks import checked, require_range
from ...reports import Array, status_words
from ...runtime.report_reader import report_reader
from .window import COLOURS, new_plot, require_application, show_with, status_colour


@checked
class harmonics_chart(report_reader):
    """The newest spectrum as bars in per cent of the fundamental, with its THD. Show `widget`.

    The input is a harmonics block's first output. A flagged spectrum is grey, under its flag's
    name.

    Parameters
    ----------
    orders : int
        The highest, as in the block before.
    least_span : float
        Per cent. The axis follows the data, but never shows less than this. `set_least_span`
        changes it while running.
    """

    def __init__(self, *, orders: int = 50, least_span: float = 2) -> None:
        layout = spectrum_layout(orders)
        require_application("harmonics_chart")
        super().__init__("harmonics_chart", 1, row=layout["row"], streams=layout["streams"][:1])
        self.set_least_span(least_span)
        self._newest: Array | None = None
        self.widget = new_plot("% of fundamental", "harmonic order")
        self.widget.setXRange(1, max(orders + 1, 3), padding=0)
        self.widget.showGrid(False, True, 0.2)
        self.widget.setTitle(" ")
        each = np.arange(2, max(orders, 2) + 1)
        self.bars = pyqtgraph.BarGraphItem(
            x=each, height=0 * each, width=0.7, pen=pyqtgraph.mkPen(None)
        )
        self.widget.addItem(self.bars)
        show_with(self.widget, self._draw)

    def set_least_span(self, least_span: float) -> None:
        self._least_span = require_range("least_span", least_span, 1e-6, 1e6, "%")

    def process(self, inputs: list[Array], outputs: list[Array]) -> int:
        rows = self.read(inputs)
        self._newest = rows[-1] if len(rows) else self._newest
        return 0

    def _draw(self) -> None:
        if (row := self._newest) is None:
            return
        status, rms = int(row["status"]), row["magnitude"]
        shares = np.nan_to_num(100 * rms[2:] / rms[1]) if rms[1] > 0 else np.zeros(len(rms) - 2)
        self.bars.setOpts(height=shares if len(shares) else [0], brush=COLOURS[-1 if status else 0])
        self.widget.setYRange(0, max(1.1 * shares.max(initial=0), self._least_span), padding=0)
        title = status_words(status) if status else f"THD {np.linalg.norm(shares):.2f} %"
        self.widget.setTitle(title, color=status_colour(status) if status else "k")
