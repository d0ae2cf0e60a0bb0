import numpy as np
import pytest

import swinglab
from small_grids import COUPLING, LEAVES, kicked, town, town_graph
from swinglab.cure.step import run_window
from swinglab.cure.tuning import geometric_axis, margins, safest
from swinglab.support.defaults import TUNE_DELAYS, TUNE_GAINS


def broken(model="kuramoto"):
    system = swinglab.build_system(town_graph(), model=model, damping=0.6)
    return swinglab.operating_point(system, coupling=COUPLING[model], initial=kicked(system))


def test_each_cell_agrees_with_a_full_control_step(model):
    operating = broken(model)
    result = swinglab.tune(operating, gains=[0.02, 3], delays=[1, 4], nodes=LEAVES)
    assert result["success"].values.tolist() == [[False, False], [True, True]]
    for gain in result["gain"].values:
        for delay in result["delay"].values:
            cell, protocol = result.sel(gain=gain, delay=delay), swinglab.Protocol(gain, delay)
            step = run_window(operating, LEAVES, protocol, swinglab.Solver("batch"))
            assert cell["unlocked_count"] == step.profile.unlocked_count
            assert cell["peak_power_mw"] == pytest.approx(step.peak_power_mw, rel=0.01)
            assert cell["energy_mwh"] == pytest.approx(step.energy_mwh, rel=0.01)
            assert cell["lock_time"].notnull() == step.profile.synchronized


def test_the_control_must_last_about_as_long_as_the_time_to_lock():
    options = {"gains": [2], "delays": [4], "nodes": LEAVES}
    needed = swinglab.tune(broken(), **options)["lock_time"].item()
    short, long = (
        swinglab.tune(broken(), protocol=swinglab.Protocol(duration=duration), **options)
        for duration in (needed / 4, needed + 2)
    )
    assert (short["outcome"].item(), long["outcome"].item()) == ("out_of_step", "cured")
    assert long["lock_time"].item() == pytest.approx(needed, abs=0.06)


def test_only_what_locks_under_control_is_recommended():
    options = {"gains": [2], "delays": [4], "protocol": swinglab.Protocol(duration=0.45)}
    late = swinglab.tune(town(), coupling=500, initial=kicked(town(), "a"), **options)
    assert (late["outcome"].item(), late["success"].item()) == ("locked_late", False)
    assert "recommended_gain" not in late.attrs
    blown = swinglab.tune(broken(), gains=[100], delays=[1])
    assert blown["outcome"].item() == "blown_up"
    assert "recommended_gain" not in blown.attrs


def test_a_cap_limits_the_power_at_each_node():
    protocol = swinglab.Protocol(cap_mw=5)
    result = swinglab.tune(broken(), gains=[1], delays=[4], nodes=LEAVES, protocol=protocol)
    assert result["peak_power_mw"].item() == pytest.approx(15)
    assert result["energy_mwh"].item() == pytest.approx(15 * 40 / 3600, rel=0.01)
    assert not result["success"].item()


def test_the_default_nodes_are_the_unlocked_ones_or_a_known_cure():
    def controlled(source):
        result = swinglab.tune(source, gains=[1], delays=[4])
        return set(result["node"].values[result["controlled"].values])

    operating = broken()
    assert controlled(operating) == set(LEAVES)
    session = swinglab.ControlSession(operating, "frequency", swinglab.Protocol(3), "batch")
    session.step("7")
    session.run()
    assert controlled(swinglab.control_dataset(session)) == {"7", *LEAVES}


def test_the_safest_cell_is_deepest_inside_and_then_cheapest():
    works = np.zeros((7, 9), dtype=bool)
    works[1:6, 0:6] = works[0, 8] = True
    cost = -np.arange(63.0).reshape(7, 9)
    assert safest(works, cost) == (3, 3)
    assert safest(works, -cost) == (3, 2)
    assert margins(works)[3, :7].tolist() == [1, 2, 3, 3, 2, 1, 0]
    assert safest(works[3:4, :5], -cost[3:4, :5]) == (0, 2)
    assert margins(np.ones((1, 1), dtype=bool)).item() == 1


def test_the_default_axes_pass_through_the_papers_setting():
    assert {1, 10} <= set(geometric_axis(*TUNE_GAINS))
    assert 4 in geometric_axis(*TUNE_DELAYS)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"gains": []}, "no gain"),
        ({"gains": [0]}, "above 0"),
        ({"delays": [1e-5]}, "at least"),
        ({"gains": range(1, 999), "delays": range(1, 999)}, "fewer"),
        ({"initial": kicked(town(), []), "coupling": 500}, "nothing to tune"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(swinglab.InputError, match=words):
        swinglab.tune(town(), **options)
