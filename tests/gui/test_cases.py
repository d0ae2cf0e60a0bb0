"""What the app keeps of its work belongs to one system, down to its power and parameters."""

from dataclasses import replace

import numpy as np
import pytest

import swinglab
from small_grids import kicked, town
from swinglab_gui.jobs.studies import survey

BRIEF = swinglab.Protocol(gain=2, duration=10, settle=10, average=10, time_cap=10)
EDITS = {
    "power": lambda system: replace(system, power_mw=1.1 * system.power_mw),
    "parameter": lambda system: replace(system, parameters={"voltage_droop": np.full(11, 1e-4)}),
}


def droop_town():
    return replace(town("droop"), parameters={"voltage_droop": np.full(11, 2e-5)})


@pytest.mark.parametrize("edit", EDITS)
def test_a_case_and_its_steps_do_not_serve_an_edited_system(launch, tmp_path, edit):
    first, state = droop_town(), kicked(town())
    start = {"coupling": 400, "initial": np.vstack([state.values, np.ones(11)])}
    start |= {"protocol": BRIEF, "max_nodes": 0, "solver": "batch"}
    swinglab.control(first, nodes=["a"], output=tmp_path / "first.nc", **start)
    swinglab.control(EDITS[edit](first), output=tmp_path / "edited.nc", **start)
    expected = swinglab.control(EDITS[edit](first), nodes=["a"], **start)["energy_mwh"][1]

    user = launch(tmp_path / "first.nc")
    control = user.bench.control
    old_case, old_step = control.case, control.shown
    user.open(tmp_path / "edited.nc")
    control.control("a")
    user.wait()
    assert control.shown.energy_mwh == expected != old_step.energy_mwh
    assert not control.outdated
    control.choose_case(old_case)
    assert control.outdated


@pytest.mark.parametrize("edit", EDITS)
def test_an_unfinished_study_is_not_taken_up_by_an_edited_system(edit):
    def interrupt(partial):
        raise InterruptedError

    arguments = {"coupling": 400, "protocol": BRIEF, "solver": swinglab.Solver("batch", workers=1)}
    with pytest.raises(InterruptedError):
        survey(interrupt, "screen", droop_town(), arguments)
    edited = EDITS[edit](droop_town())
    result = survey(lambda _: None, "screen", edited, arguments)
    assert result.dataset().equals(swinglab.screen(edited, **arguments))


def test_a_state_that_is_offered_again_brings_back_its_runs_settings(launch, tmp_path):
    start = {"initial": kicked(town()), "protocol": BRIEF, "max_nodes": 1, "solver": "batch"}
    for name, coupling in (("frequency", 400), ("random", 410)):
        swinglab.control(
            town(), coupling=coupling, strategy=name, output=tmp_path / f"{name}.nc", **start
        )
    user = launch(tmp_path / "frequency.nc")
    control = user.bench.control
    first = control.case
    user.open(tmp_path / "random.nc")
    assert control.form["strategy"] == "random"
    control.offer(first.scene, first.operating, "again", None)
    assert control.case is first and control.form["strategy"] == "frequency"
