import numpy as np
import pytest

import swinglab
from swinglab.analysis.modes import roots as root_finding
from swinglab.studies.modes.report import doubt
from swinglab_gui.jobs.drawing import draw


def test_two_machines_swing_against_each_other_at_the_textbooks_frequency(launch, tmp_path):
    (folder := tmp_path / "pair").mkdir()
    (folder / "nodes.csv").write_text("id,power,inertia\ng,3,3\nl,-3,1\n")
    (folder / "lines.csv").write_text("from,to\ng,l\n")
    user = launch(folder)
    user.bench.context.system_form.set(per_unit=True, damping=0.5)
    user.go("modes")
    user.type(coupling=5)
    user.press("Find the modes")
    assert user.page.headline.words == "Stable: the slowest mode decays at 0.25/s"
    natural = np.sqrt((1 / 3 + 1) * np.sqrt(5**2 - 3**2))
    _, frequency, ratio, *_ = user.page.roots.rows.columns
    assert frequency.keys[0] == pytest.approx(np.sqrt(natural**2 - 0.25**2) / (2 * np.pi))
    assert ratio.keys[0] == pytest.approx(0.25 / natural)
    assert user.page.map.picture.layer.values == pytest.approx([25, 75])
    user.choose(user.page.map.layers, "Shape")
    assert user.page.map.picture.layer.values == pytest.approx([-1 / 3, 1])

    user.click_at(user.page.charts[0], -0.5, 0)
    assert user.page.map.title.words == "Mode 2"
    assert user.page.roots.selectedIndexes()[0].row() == 1
    assert user.page.map.picture.layer.values == pytest.approx([1, 1])
    user.page.roots.selectRow(0)
    user.wait()
    assert user.page.map.title.words == "Mode 1"
    assert not user.page.doubt.isVisible()


def test_the_modes_of_a_cure_repeat_on_the_command_line_and_reopen(operator, launch, tmp_path):
    operator.type(gain=2, delay=3)
    operator.press("Step")
    step, operating = operator.bench.control.shown, operator.bench.control.case.operating
    operator.go("modes")
    operator.press("Copy from Control")
    settings = {"coupling": operating.coupling, "control": step.controlled, "gain": 2, "delay": 3}
    roots = swinglab.modes(operating.system, **settings)["real"].values
    assert operator.bench.modes.result["real"] == pytest.approx(roots)
    operator.bench.context.solver_form.set(tolerance=1e-7)
    operator.save(tmp_path / "modes.nc")
    assert not operator.page.stale.isVisible()

    later = launch(tmp_path / "modes.nc")
    assert later.page.headline.words == operator.page.headline.words
    assert not later.page.stale.isVisible()
    for user in (operator, later):
        assert user.repeat()["real"].values == pytest.approx(roots)
    later.type(gain=3)
    assert later.page.stale.isVisible()


def test_uncertain_roots_come_with_the_studys_warning(launch, monkeypatch, tmp_path):
    monkeypatch.setattr(root_finding, "MOST_WORK", 0)
    monkeypatch.setattr(root_finding, "CHEAP", 0)
    system = swinglab.build_system("synthetic:60", damping=0.8)
    settings = {"coupling": 900, "control": ["1"], "delay": 1, "count": 4}
    result = swinglab.modes(system, output=tmp_path / "crowded.nc", **settings)
    user = launch(tmp_path / "crowded.nc")
    assert user.page.doubt.isVisible()
    assert user.page.doubt.words == doubt(result)
    assert user.page.charts[0].picture.rules[-1].end == result.attrs["complete_above"]
    assert "roots may be missing" in user.bench.modes.caption()


def test_tune_draws_the_limit_of_stability_between_the_cells_that_it_parts(
    operating_file, launch, tmp_path
):
    settings = {"gains": [1, 4, 200], "delays": [1, 4], "solver": "batch"}
    protocol = swinglab.Protocol(duration=10.0, settle=10.0, average=10.0)
    nodes = [str(node) for node in range(1, 31)]
    swinglab.tune(operating_file, nodes=nodes, protocol=protocol, output="tune.nc", **settings)
    user = launch(tmp_path / "tune.nc")
    # No gain below 4.6 can destabilise the grid, so the limit runs between the last two rows.
    expected = [[[-0.5, 1.5], [0.5, 1.5]], [[0.5, 1.5], [1.5, 1.5]]]
    for card in user.page.charts:
        assert card.picture.boundary_lines.tolist() == expected
    exported = draw(card.picture, "").axes[0].collections[-1]
    assert np.array(exported.get_segments()).tolist() == expected
    assert "linearly unstable" in user.bench.tune.describe("cell", 5)
    assert "linearly unstable" not in user.bench.tune.describe("cell", 3)
