"""Qt widgets that show the model and pass on what the user does."""

import os

# pyqtgraph would otherwise take any other Qt binding that happens to be installed.
os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"
