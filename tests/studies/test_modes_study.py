"""`modes` as a study: its command, its result, its figure, and its part in `tune`."""

import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import swinglab
from own_equations import controller
from small_grids import LEAVES, kicked, pair, town
from swinglab.cli.main import run
from swinglab.studies.tune.dataset import stability_boundary


def test_the_command_answers_and_its_result_can_be_drawn_and_exported(tmp_path, capsys):
    output = str(tmp_path / "modes.nc")
    options = ["--count", "4", "--control", "1,2", "--gain", "2", "-o", output]
    assert run(["modes", "synthetic:20", *options, "--json"]) == 0
    answer, result = json.loads(capsys.readouterr().out), swinglab.load(output)
    assert answer["real"] == sorted(answer["real"], reverse=True) == result["real"].values.tolist()
    assert np.shape(answer["participation"]) == (4, len(answer["ids"]))
    assert answer["stable"] is answer["certain"] is True and answer["common_frequency"] == 0
    assert run(["plot", output]) == run(["export", output, "--table", "nodes"]) == 0
    assert run(["modes", output, "--control", "1,2", "--count", "4"]) == 0
    assert f"{answer['real'][3]:+.6f}" in capsys.readouterr().out


def test_a_click_on_a_root_puts_its_mode_on_the_map():
    result = swinglab.modes(town(uneven=True), coupling=300, count=4)
    figure = swinglab.plot(result)
    figure.canvas.callbacks.process("pick_event", SimpleNamespace(ind=[2]))
    (shares,) = [axes for axes in figure.axes if axes.get_title("left").startswith("Mode")]
    assert shares.get_title("left").startswith("Mode 3")
    drawn = shares.collections[-1].get_array()
    np.testing.assert_allclose(np.sort(drawn), np.sort(result["participation"][2]))


def test_the_controlled_nodes_stand_out_on_a_small_map_too():
    figure = swinglab.plot(swinglab.modes(town(), coupling=300, control=LEAVES, count=1))
    (shares,) = [axes for axes in figure.axes if axes.get_title("left").startswith("Mode")]
    sizes = shares.collections[-1].get_sizes()
    assert (sizes > sizes.min()).sum() == len(LEAVES)


def test_below_the_critical_coupling_there_is_nothing_to_linearise():
    with pytest.raises(swinglab.ImpossibleError, match="critical coupling"):
        swinglab.modes(town(), coupling=100)


def test_tune_marks_the_settings_at_which_a_mode_grows():
    system, gains, delays = town(), [1, 4.6, 12, 40], [0.1, 1.1]
    options = {"coupling": 300, "gains": gains, "delays": delays, "nodes": LEAVES}
    result = swinglab.tune(system, initial=kicked(system), solver="batch", **options)
    control = {"coupling": 300, "control": LEAVES, "count": 1}
    decays = [
        [swinglab.modes(system, gain=g, delay=d, **control)["real"][0] < 0 for d in delays]
        for g in gains
    ]
    np.testing.assert_array_equal(result["linearly_stable"], decays)
    assert result["linearly_stable"].values.tolist() == [[1, 1], [1, 1], [1, 0], [1, 0]]
    assert stability_boundary(result) == [((1, 2), (1, 3)), ((1, 3), (1, 4)), ((1, 2), (2, 2))]
    assert stability_boundary(result.drop_vars("linearly_stable")) == []


def test_a_small_gain_can_overload_a_grid_that_turns():
    # The pair shares a surplus of 100 MW by damping, so the line carries 100 (1 + g) / (2 + g) MW.
    # That passes K = 70 MW at g = 4/3, beyond which there is no state to call stable.
    system = replace(pair(damping=1), power_mw=np.array([100.0, 0.0]), drifts=True)
    options = {"coupling": 70, "gains": [1.3, 1.4], "delays": [1], "nodes": ["l"]}
    rest = swinglab.synchronous_state(system, 70)
    result = swinglab.tune(system, initial=rest, solver="batch", **options)
    np.testing.assert_array_equal(result["linearly_stable"], [[1], [np.nan]])


def test_only_a_control_that_keeps_pushing_is_said_to(caplog):
    system, options = town(loss_angle=0.2), {"coupling": 400, "control": LEAVES, "count": 1}
    washout = controller("mean - frequency", {"mean": "frequency - mean"}, variables={"mean": 0.0})
    swinglab.modes(system, controller=washout, **options)
    assert "does not vanish" not in caplog.text
    swinglab.modes(system, **options)
    assert "does not vanish" in caplog.text
