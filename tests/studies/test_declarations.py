"""What is derived from a study's declaration agrees with its function."""

import inspect
from dataclasses import replace

import pytest

import swinglab
from small_grids import kicked, town
from swinglab.settings import shared
from swinglab.settings.kinds import Positive
from swinglab.settings.setting import Setting
from swinglab.studies.destination import Destination
from swinglab.studies.disturb.settings import DISTURBANCE
from swinglab.studies.extreme.compute import extreme_event
from swinglab.studies.study import all_studies
from swinglab.support.defaults import Fallback

STUDIES = all_studies()
FUNCTIONS = {name: getattr(swinglab, name) for name in STUDIES if name in swinglab.__all__}
FUNCTIONS |= {"seeds": swinglab.control_over_seeds, "extreme": extreme_event}
FUNCTIONS["basins"] = swinglab.basin_over_grids
NO_SETTINGS = {"source", "grid", "disturbance", "protocol", "solver", "on_step", "on_partial"}
NO_SETTINGS |= {"output", "overwrite", "resume", "grid_options", "system_options"}
# Turned into other arguments before the function is called.
TRANSLATED = {
    "basin": {"grids"},
    "sweep": {"maximum_kc", "step_kc"},
    "control": {"strategies", "draws", "seeds"},
    "disturb": {setting.name for setting in DISTURBANCE},
}


def keywords(function):
    parameters = inspect.signature(function).parameters.values()
    return {p.name: p.default for p in parameters if p.name not in NO_SETTINGS}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_study_takes_its_settings_with_their_defaults(name):
    function, study = FUNCTIONS[name], STUDIES[name]
    declared = {s.name: s.default for s in study.keywords if s.name not in TRANSLATED.get(name, ())}
    assert keywords(function) == declared
    taken = inspect.signature(function).parameters
    expected = (bool(study.protocol), study.resumes, study.integrates)
    assert ("protocol" in taken, "resume" in taken, "solver" in taken) == expected


@pytest.mark.parametrize(
    ("group", "function"),
    [
        (shared.GRID, swinglab.load_grid),
        (shared.SYSTEM, swinglab.build_system),
        (shared.SOLVER, swinglab.Solver),
        (shared.OPERATING_POINT, swinglab.operating_point),
        (shared.PROTOCOL, swinglab.Protocol),
    ],
)
def test_each_shared_setting_is_a_keyword_with_its_default(group, function):
    defaults = {name: getattr(value, "name", value) for name, value in keywords(function).items()}
    for setting in group:
        is_automatic = setting.default is None and isinstance(defaults[setting.name], Fallback)
        assert is_automatic or defaults[setting.name] == setting.default


def test_a_new_setting_is_recorded_and_leaves_older_checkpoints_valid(tmp_path):
    old = STUDIES["screen"]
    new = replace(old, settings=(*old.settings, Setting("margin", "", Positive(), "", 1.0)))
    files = {"output": tmp_path / "out.nc", "overwrite": False, "resume": True}
    Destination(old, files).checkpoint.save("piece", 7)

    destination = Destination(new, files | {"margin": 1.0})
    assert destination.checkpoint.load("piece") == 7
    with pytest.raises(swinglab.InputError, match=r"margin was None and is now 0\.5"):
        Destination(new, files | {"margin": 0.5})
    destination.deliver(swinglab.simulate(town(), duration=1, solver="batch"))
    assert swinglab.load(files["output"]).attrs["margin"] == 1


def test_ids_may_come_from_a_generator():
    result = swinglab.basin(town(), coupling=500, nodes=(n for n in "ab"), samples=1)
    assert result["node"][result["stability"].notnull()].values.tolist() == ["a", "b"]


def test_ids_may_come_from_a_result():
    first = swinglab.simulate(town(), coupling=300, duration=1, solver="batch")
    leaves = first["node"].sel(node=["a", "c"])
    result = swinglab.simulate(first, control=leaves, duration=5, solver="batch")
    assert result["node"][result["controlled"]].values.tolist() == ["a", "c"]


@pytest.mark.parametrize(
    ("study", "keywords", "words"),
    [
        ("sweep", {"lyapunov": "no"}, "'lyapunov' is 'no'. Give True or False"),
        ("basin", {"control": ["a"]}, "'control' is .*. Give True or False"),
        ("control", {"nodes": 5}, "Cannot use 5 as the nodes. Give a list"),
        ("control_over_seeds", {"protocol": {"gain": 2}}, "Give a swinglab.Protocol"),
    ],
)
def test_a_value_of_the_wrong_type_is_refused_before_the_work(study, keywords, words):
    with pytest.raises(swinglab.InputError, match=words):
        getattr(swinglab, study)(town(), **keywords)


def test_a_coupling_of_none_is_the_default_one_of_a_single_run():
    assert swinglab.operating_point(town(), coupling=None, initial=kicked(town())).coupling == (
        pytest.approx(1.5 * 210)
    )
