"""Qt displays for slow streams. The stock time sink draws only when a whole screen has arrived."""

# pyqtgraph takes the Qt that is imported already, and otherwise not GNU Radio's.
import PyQt5.QtWidgets  # noqa: F401
