"""Finding nodes, their names, and the loading of lines."""

import csv
from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

import swinglab
from swinglab_gui.model.finding import matching_nodes
from swinglab_gui.names import place_names
from swinglab_gui.pictures import Layer, NodeMap
from swinglab_gui.views.plots.canvas import shades

MARKUP = "<b>R&D</b> $\\x$"


@pytest.fixture
def chain(launch, tmp_path):
    """Each line's flow follows from the powers alone: 30, 20 and 5 MW."""
    (folder := tmp_path / "chain").mkdir()
    rows = [f"a,{MARKUP},30", "b,,-10", "c,,-15", "d,,-5"]
    (folder / "nodes.csv").write_text("\n".join(["id,name,power", *rows]))
    (folder / "lines.csv").write_text("from,to,weight\na,b,1\nb,c,2\nc,d,0.25\n")
    user = launch(folder)
    user.choose("engine", "batch")
    return user


def find(user, text, *keys):
    (entry,) = [a for a in user.window.commands.actions()[2].menu().actions() if "Find" in a.text()]
    assert entry.shortcut().toString() == "Ctrl+F"
    entry.trigger()
    finder = QApplication.activePopupWidget()
    user.qtbot.keyClicks(finder.field, text)
    for key in keys:
        user.qtbot.keyClick(finder.field, key)
    return finder


def test_matches_come_best_first_whatever_the_case_and_accents():
    ids, names = ("21", "120", "12", "x"), ("Ost 12", "Altmünchen", "Süd", "München Nord")
    grid = replace(swinglab.load_grid(nx.path_graph(4)), ids=ids, names=names)
    assert grid.ids_at(matching_nodes(grid, " 12")) == ["12", "120", "21"]
    assert grid.ids_at(matching_nodes(grid, "MUNCHEN")) == ["x", "120"]
    assert matching_nodes(grid, " ") == matching_nodes(grid, ".*") == []


def test_a_found_node_is_selected_named_and_in_the_middle_of_the_map(launch):
    user = launch("germany")
    canvas = user.page.map.canvas
    small = canvas.sizes.copy()
    assert canvas.names == []
    assert user.page.map.picture.countries
    user.click(user.page.charts[0].maximiser)

    finder = find(user, "no such node", Qt.Key.Key_Return)
    assert finder.isVisible()
    assert user.bench.context.selected is None
    finder.close()
    find(user, "bus 261", Qt.Key.Key_Return)
    user.wait()
    assert user.bench.context.selected == "261"
    assert canvas.isVisible()
    middle = user.place(user.page.map, *user.position("261")) - canvas.rect().center()
    assert middle.manhattanLength() <= 4
    assert canvas.names[0].text == "EHV Bus 261"
    assert len(canvas.names) > 10
    assert (canvas.sizes > small).all()

    canvas.fit()
    assert [name.text for name in canvas.names] == ["EHV Bus 261"]
    np.testing.assert_array_equal(canvas.sizes, small)
    spot, none = QPointF(canvas.rect().center()), Qt.MouseButton.NoButton
    how = (none, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False)
    place = canvas.mapToGlobal(spot)
    QApplication.sendEvent(
        canvas.viewport(), QWheelEvent(spot, place, QPoint(), QPoint(0, 600), *how)
    )
    assert (canvas.sizes > small).all()


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.integers(1, 60))
def test_names_stay_in_view_and_cover_no_name_and_no_node(seed, count):
    places = np.random.default_rng(seed).uniform(-20, 420, (count, 2))
    places[0] = 200
    layer, ids = Layer("", "", "", np.zeros(count)), tuple(f"node {n}" for n in range(count))
    lines, none = np.zeros((0, 2), dtype=int), np.zeros(count, dtype=bool)
    picture = NodeMap(ids, None, places, lines, none[:0], none, (layer,), layer)
    names = place_names(picture, places, np.full(count, 3.0), (400, 400), lambda t: 6 * len(t), 10)
    assert names
    boxes = [np.array([[n.left, n.top], [n.left + 6 * len(n.text), n.top + 10]]) for n in names]
    for low, high in boxes:
        assert low.min() >= 0
        assert high.max() <= 400
        assert not ((low < places) & (places < high)).all(axis=1).any()
    for one, other in combinations(boxes, 2):
        assert not ((one[0] < other[1]) & (other[0] < one[1])).all()


def test_the_screen_follows_a_new_colouring_a_zoom_and_a_new_size(user):
    canvas, layer = user.page.map.canvas, user.page.map.picture.layer
    node = int(layer.values.argmax())

    def colour_at_node():
        QApplication.processEvents()
        user.wait()
        spot = user.place(user.page.map, *user.bench.context.scene.positions[node])
        return user.window.grab().toImage().pixelColor(canvas.mapTo(user.window, spot))

    assert colour_at_node() == shades(layer)[node].color()
    user.click(user.page.map.maximiser)
    assert colour_at_node() == shades(layer)[node].color()
    canvas.box.scaleBy((1.5, 1.5))
    canvas.box.sigRangeChangedManually.emit([True, True])
    assert colour_at_node() == shades(layer)[node].color()
    user.choose(user.page.map.layers, "Line loading")
    assert colour_at_node().name() == "#ffffff"


def test_line_loading_is_the_flow_over_the_capacity(chain, tmp_path):
    card = chain.page.map
    chain.choose(card.layers, "Line loading")
    assert card.picture.colours.values == pytest.approx([100, 100 / 3, 200 / 3], rel=2e-3)
    assert chain.bench.setup.describe("line", 2)[1].endswith("= 67 %")

    chain.go("disturb")
    chain.bench.disturb.strike(["d"], kind="kick", coupling=100.0)
    chain.wait()
    card, film = chain.page.map, chain.bench.disturb.film
    chain.choose(card.layers, "Line loading")
    chain.page.slider.setValue(20)
    chain.wait()
    phase = chain.bench.disturb.result["phase"][film.frame]
    assert card.picture.colours.values == pytest.approx(100 * abs(np.sin(np.diff(phase))), abs=0.1)

    chain.bench.basin.form.load({"coupling": 100.0, "samples": 2, "nodes": ("a",)})
    chain.bench.basin.run()
    chain.wait()
    chain.choose(chain.page.map.layers, "Line loading")
    for suffix in ("csv", "svg"):
        chain.will_name(tmp_path / f"map.{suffix}")
        chain.click(chain.page.map.exporter)
    _, *rows = csv.reader((tmp_path / "map.csv").read_text("utf-8").splitlines())
    assert {a + b: float(value) for a, b, value in rows} == pytest.approx(
        {"ab": 30, "bc": 10, "cd": 20}
    )
    assert "&lt;b&gt;R&amp;D&lt;/b&gt; $\\x$ (a)" in (tmp_path / "map.svg").read_text("utf-8")
    assert f"{MARKUP} (a)" in [name.text for name in chain.page.map.canvas.names]
    assert find(chain, "r&d").matches.item(0).text().endswith(MARKUP)
    QApplication.activePopupWidget().close()
