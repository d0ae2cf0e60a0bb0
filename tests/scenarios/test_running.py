import json

import numpy as np
import pytest

import swinglab
from small_grids import COUPLING, LEAVES, kicked, town
from swinglab.cli.main import run
from swinglab.models.state import write_state
from swinglab.scenarios.reading import load_scenario

BROKEN = f'[operating_point]\ncoupling = {COUPLING["kuramoto"]}\ninitial = "kicked.csv"\n'
BRIEF = "[protocol]\ntime_cap = 100\n"


@pytest.fixture
def scenario(tmp_path, monkeypatch):
    """Writes a scenario beside its grid and state, and works in another folder."""
    swinglab.write_grid(town().grid, tmp_path / "town")
    write_state(tmp_path / "kicked.csv", town(), kicked(town()))
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")

    def write(study, tables=""):
        head = f'format_version = 1\nstudy = "{study}"\n[grid]\nname = "town"\n'
        head += "[system]\ndamping = 0.8\n" + '[solver]\nengine = "batch"\n' * (study != "map")
        (tmp_path / "mine.toml").write_text(head + tables)
        return str(tmp_path / "mine.toml")

    return write


def test_each_compared_run_equals_that_strategy_alone(scenario):
    choice = '[control]\nstrategies = ["frequency", "random"]\ndraws = 2'
    result = swinglab.run_scenario(scenario("control", BROKEN + BRIEF + choice))
    ranked, *drawn = swinglab.control_sessions(result)
    alone = swinglab.control(
        town(),
        coupling=COUPLING["kuramoto"],
        initial=kicked(town()),
        strategy="frequency",
        protocol=swinglab.Protocol(time_cap=100),
        solver="batch",
    )
    assert list(ranked.current.controlled) == LEAVES  # by falling |P|
    assert [s.profile.deviation_hz for s in ranked.steps] == pytest.approx(alone["deviation_hz"])
    assert drawn[0].current.controlled != drawn[1].current.controlled


def test_a_sweep_in_multiples_of_the_critical_coupling(scenario):
    table = "[sweep]\nmaximum_kc = 4\nstep_kc = 0.5\ngrowth = 0.5\nlyapunov = false\ntransient = 9"
    result = swinglab.run_scenario(scenario("sweep", table))
    # The strongest leaf's line gives way first, at its own power.
    assert result["coupling_mw"].values / 210 == pytest.approx([0, 0.5, 1, 1.5, 2.5, 3.5, 4])


@pytest.mark.parametrize(
    ("study", "tables", "said"),
    [
        ("map", "", "11 nodes"),
        (
            "simulate",
            '[simulate]\ncoupling = 300\nduration = 40\ninitial = "kicked.csv"',
            "3 of 11",
        ),
        ("lyapunov", "[lyapunov]\ncoupling = 5000\ntransient = 100", "regular"),
        (
            "sweep",
            "[sweep]\nmaximum = 600\nstep = 300\nlyapunov = false",
            "upsweep is synchronised",
        ),
        (
            "disturb",
            "[disturb]\ncoupling = 500\ntrip = [0, 1]\nclear_after = 0.1",
            "open for 0.1 s",
        ),
        ("screen", "[screen]\ncoupling = 900\n[protocol]\ngain = 3", "Island the grid: 3 of"),
        ("tune", BROKEN + '[tune]\ngains = "1:4:2"\ndelays = [4]', "of 2 settings cure"),
        ("basin", '[basin]\ncoupling = 500\nnodes = ["a"]\nsamples = 3', "3 kicks per node"),
        ("seeds", "[seeds]\nseeds = 1\nmax_nodes = 0\n" + BRIEF, "holds for"),
        ("control", BROKEN + BRIEF, "synchronised at N_c = 3"),
    ],
)
def test_the_command_saves_and_draws_each_study(scenario, capsys, study, tables, said):
    assert run(["run", scenario(study, tables)]) == 0
    assert said in capsys.readouterr().out
    assert swinglab.load("mine-town.nc").attrs["kind"] == study
    assert run(["export", "mine-town.nc"]) == 0
    assert run(["run", scenario(study, tables), "-o", "mine-town.nc"]) == 2


def test_options_replace_only_what_they_name(scenario, capsys):
    file = scenario("lyapunov", "[lyapunov]\ncoupling = 5000\ntransient = 100")
    options = ["--grid", "synthetic:12", "--seed", "9", "--tolerance", "1e-6", "--json"]
    assert run(["run", file, *options]) == 0
    result = swinglab.load(json.loads(capsys.readouterr().out)["output"])
    facts = [result.attrs[name] for name in ("grid", "seed", "tolerance", "engine")]
    assert facts == ["synthetic:12", 9, 1e-6, "batch"]
    assert np.all(result["damping"] == 0.8)


@pytest.mark.parametrize(
    ("study", "tables", "options", "message"),
    [
        ("map", "", ["--seeds", "2"], "needs a control study"),
        ("map", "", ["--rebalance"], "goes with --grid"),
        ("control", BROKEN, ["--seeds", "2"], "is for one seed"),
        ("control", "[protocol]\ndelay = -1", [], "The delay is -1"),
        ("control", '[control]\nstrategies = ["random", "random"]', [], "only once"),
        ("control", "[control]\ndraws = 3", [], "random strategy"),
        ("extreme", '[extreme]\nnode = "z"', [], "no node 'z'"),
    ],
)
def test_bad_requests_stop_at_once(scenario, capsys, study, tables, options, message):
    assert run(["run", scenario(study, tables), *options]) == 2
    assert message in capsys.readouterr().err


def test_list_and_show(capsys):
    assert run(["run", "--list"]) == 0
    assert capsys.readouterr().out.split()[:2] == ["cure", "control"]
    assert run(["run", "cure", "--show"]) == 0
    assert capsys.readouterr().out == load_scenario("cure").text


MACHINES = 'format_version = 1\nstudy = "map"\n[system]\nmodel = "machine"\n'


@pytest.mark.parametrize("written", ["reactance = 0.5", "parameters = { reactance = 0.5 }"])
@pytest.mark.parametrize("typed", ["--reactance 0.75", "--set reactance=0.75"])
def test_an_option_replaces_a_parameter_in_either_form(tmp_path, monkeypatch, written, typed):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(swinglab, "plot", lambda *_, **__: None)
    (tmp_path / "mine.toml").write_text(MACHINES + written)
    assert run(["run", "mine.toml", "--grid", "synthetic:12", "-o", "r.nc", *typed.split()]) == 0
    assert (swinglab.load("r.nc")["parameter_reactance"] == 0.75).all()


def test_another_grid_gets_the_scenarios_system(tmp_path):
    (tmp_path / "mine.toml").write_text(MACHINES + "damping = 0.25")
    result = swinglab.run_scenario(tmp_path / "mine.toml", source=town().grid)
    assert (result.attrs["grid"], result.attrs["model"]) == ("town", "machine")
    assert (result["damping"] == 0.25).all()


def test_draws_that_an_ensemble_leaves_out_are_mentioned(scenario, caplog):
    tables = '[operating_point]\ncoupling = 300\n[control]\nstrategies = ["random"]\ndraws = 2\n'
    swinglab.run_scenario(scenario("control", tables + "max_nodes = 0\n" + BRIEF), seeds=1)
    assert "the draws are left out" in caplog.text
