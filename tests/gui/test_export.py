import csv

import numpy as np
import pytest

import swinglab
from swinglab_gui.jobs.drawing import draw
from swinglab_gui.jobs.export import export
from swinglab_gui.jobs.scene import scene_of
from swinglab_gui.model.plots import grid_map
from swinglab_gui.pictures import Chart, Heatmap, Layer, Mark, Series

SIGNATURES = {".png": b"\x89PNG", ".svg": b"<?xml", ".pdf": b"%PDF"}


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_every_plot_of_a_step_exports_with_its_data(operator, tmp_path):
    operator.press("Step")
    for number, card in enumerate(operator.page.cards):
        for suffix in (list(SIGNATURES)[number % 3], ".csv"):
            operator.will_name(path := tmp_path / f"{number}{suffix}")
            operator.click(card.exporter)
            assert path.read_bytes().startswith(SIGNATURES.get(suffix, b"")), operator.message
    step = operator.bench.control.shown
    frequencies = [float(row["⟨ω⟩ (rad/s)"]) for row in rows_of(tmp_path / "0.csv")]
    np.testing.assert_array_equal(frequencies, step.profile.mean_frequency)
    spectrum = [row for row in rows_of(tmp_path / "4.csv") if row["series"] == "this step"]
    assert [float(row["error above"]) for row in spectrum] == step.spectrum.errors.tolist()

    operator.will_name(tmp_path / "steps.csv")
    operator.window.commands.export_result()
    operator.wait()
    assert float(rows_of(tmp_path / "steps.csv")[-1]["deviation_hz"]) == step.profile.deviation_hz


def test_users_text_stays_text(tmp_path):
    name = "=1+$\\frac$"
    chart = Chart("y", "x", (Series(name, np.ones(1), np.ones(1), legend=name, ids=[name]),))
    export(None, chart, name, tmp_path / "a.svg")
    export(None, chart, name, tmp_path / "a.csv")
    assert rows_of(tmp_path / "a.csv")[0]["id"] == f"'{name}"


@pytest.mark.parametrize("categories", [(), (("cured", "green"), ("failed", "faint"))])
def test_a_heatmap_exports_cell_by_cell(tmp_path, categories):
    layer = Layer("v", "v", "", np.array([[0.0, 1.0, np.nan]]), categories=categories)
    marks = (Mark("best", np.array([1]), "o", "ink"),)
    cells = Heatmap("cells", "x", "y", np.array([1.0, 2.0, 4.0]), np.array([7.0]), layer, marks)
    export(None, cells, "", tmp_path / "a.png")
    export(None, cells, "", tmp_path / "a.csv")
    expected = ["cured", "failed", ""] if categories else ["0.0", "1.0", ""]
    assert [row["v"] for row in rows_of(tmp_path / "a.csv")] == expected


@pytest.mark.parametrize(("clipped", "ends"), [(True, "both"), (False, "neither")])
def test_a_colour_bar_shows_that_values_lie_beyond_it(clipped, ends):
    scene = scene_of(swinglab.build_system("synthetic:8"))
    layer = Layer("v", "v", "", np.arange(8.0), "signed", (-1.0, 1.0), clipped=clipped)
    axes = draw(grid_map(scene, None, "v", [layer]), "").axes[0]
    assert [part.colorbar.extend for part in axes.collections if part.colorbar] == [ends]
