"""Run a script that grcc wrote for a few seconds: run_flowgraph.py SCRIPT SECONDS [PICTURE]

Prints, as JSON, what its gridfreq displays show.
"""

import json
import runpy
import sys
from pathlib import Path

import numpy as np
from PyQt5 import QtCore, QtWidgets

script, seconds = Path(sys.argv[1]), float(sys.argv[2])
application = QtWidgets.QApplication([])
top = runpy.run_path(str(script))[script.stem]()
top.start()
top.show()
QtCore.QTimer.singleShot(int(1000 * seconds), application.quit)
application.exec_()
if len(sys.argv) > 3:
    top.grab().save(sys.argv[3])

area = top.top_scroll
shown = {"hidden": [area.horizontalScrollBar().maximum(), area.verticalScrollBar().maximum()]}
for name, block in vars(top).items():
    if type(block).__name__ == "strip_chart":
        shown[name] = [float(np.median(curve.getData()[1])) for curve in block.curves]
    elif type(block).__name__ == "harmonics_chart":
        shown[name] = list(block.bars.opts["height"])
    elif type(block).__name__ == "readout":
        shown[name] = [block.frequency.text(), block.lamp.text()]
top.stop()
top.wait()
print(json.dumps(shown))
