"""An axis of nodes shows their ids, which on `germany` are far from their positions."""

import numpy as np
from matplotlib.figure import Figure

from swinglab.figures import panels
from swinglab_gui.jobs.drawing import draw
from swinglab_gui.jobs.scene import load_scene
from swinglab_gui.model import plots
from swinglab_gui.views.plots.chart import ChartCanvas


def ticks(figure):
    figure.draw_without_rendering()
    labels = figure.axes[0].get_xticklabels()
    return {label.get_position()[0]: label.get_text() for label in labels if label.get_text()}


def test_the_tick_under_a_node_is_its_id_on_screen_and_in_figures(qtbot):
    scene = load_scene(None, "germany", {}, {"frequency_hz": None})
    ids = scene.grid.ids
    values = np.array(ids, dtype=float)
    chart = plots.node_chart(scene, "id", values, (0,), plots.places(scene), None)
    heights = {x: y for dots in chart.series for x, y in zip(dots.x, dots.y, strict=True)}

    qtbot.addWidget(canvas := ChartCanvas())
    canvas.draw(chart)
    on_screen = dict(zip([100, 400], canvas.x_axis.tickStrings([100, 400], 1, 100), strict=True))
    assert canvas.x_axis.tickStrings([0, 500], 1, 100) == ["", ""]
    panels.draw_per_node((figure := Figure()).add_subplot(), ids, values, "id")
    for labels in (on_screen, ticks(draw(chart, "")), ticks(figure)):
        assert len(labels) >= 2
        assert all(float(text) == heights[x] != x for x, text in labels.items())
