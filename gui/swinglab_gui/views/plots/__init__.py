"""Pictures drawn with pyqtgraph."""
