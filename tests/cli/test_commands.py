import json
import shlex
import subprocess
import sys

import pytest

import swinglab
from small_grids import kicked, town
from swinglab.cli.main import run
from swinglab.cli.main import swinglab as group
from swinglab.models.state import write_state
from swinglab.studies.study import all_studies

START = "town --damping 0.8 --coupling 300 --initial kicked.csv --engine batch"
CURE = f"control {START} --gain 3 --time-cap 200"


@pytest.fixture
def call(tmp_path, monkeypatch, capsys):
    """Run a command line in a folder that holds the grid `town` and the state `kicked.csv`."""
    monkeypatch.chdir(tmp_path)
    swinglab.write_grid(town().grid, "town")
    write_state("kicked.csv", town(), kicked(town()))

    def call(line, code=0):
        assert run(shlex.split(line)) == code
        out, err = capsys.readouterr()
        if code:
            assert not out
            assert err.count("Error: ") == 1
            return err
        return json.loads(out, parse_constant=pytest.fail) if "--json" in line else out

    return call


def test_info(call):
    facts = call("info town --json")
    counts = ("nodes", "lines", "generators", "consumers", "dead_ends", "dead_tree_nodes")
    assert [facts[name] for name in counts] == [11, 15, 5, 6, 3, 3]
    assert facts["power_mw"][facts["ids"].index("a")] == 210
    assert "line 0–a carries 210 MW from node a" in call("info town")


def test_simulate_equals_the_python_function(call):
    answer = call(
        f"simulate {START} --duration 90 --average 20 --control a,b --control-off 40 --json"
    )
    options = {"duration": 90, "average": 20, "control": ["a", "b"], "control_off": 40}
    result = swinglab.simulate(
        town(), coupling=300, initial="kicked.csv", solver="batch", **options
    )
    assert answer["phase"] == result["final_phase"].values.tolist()
    assert answer["unlocked"] == result["node"][result["unlocked"]].values.tolist() != []
    assert (answer["voltage"], answer["synchronized"]) == (None, False)
    assert "3 of 11 nodes are out of step" in call(f"simulate {START}")


def test_lyapunov_says_when_its_vector_is_not_unique(call):
    answer = call(f"lyapunov {START} --exponents 2 --json")
    assert [len(answer[key]) for key in ("exponents", "errors", "vector", "ids")] == [2, 2, 11, 11]
    assert (answer["verdict"], answer["vector_is_unique"]) == ("regular", False)
    assert "by seed only" in call(f"lyapunov {START}")


def test_sweep_plot_and_export(call, tmp_path):
    answer = call("sweep town --damping 0.8 --max 900 --step 100 --no-lyapunov --json")
    assert answer["coupling_mw"] == list(range(0, 901, 100))
    assert answer["down"]["unlocked"][5] == 0 < answer["up"]["unlocked"][5]
    assert answer["up"]["exponent"] == answer["up"]["verdict"] == [None] * 10
    assert "downsweep is synchronised from 300 MW" in call("sweep town --max 900 --step 100")
    call("plot sweep-town.nc")
    call("export sweep-town-2.nc -o table.csv")
    assert len((tmp_path / "table.csv").read_text().splitlines()) == 21
    assert "already exists" in call("plot sweep-town.nc", 2)
    assert call("control sweep-town.nc --coupling 300 --max-nodes 0 --json")["coupling_mw"] == 300
    assert "--seed cannot change" in call("control sweep-town.nc --seed 99", 2)


def test_control_leaves_files_and_repeats_from_its_saved_state(call, tmp_path):
    first = call(f"{CURE} --save-initial op.csv --json")
    assert first["steps"][0]["controlled"] == first["steps"][-1]["unlocked"] == []
    assert first["synchronized_at"] == len(first["steps"]) - 1
    assert call(f"{CURE} --initial op.csv --json")["steps"] == first["steps"]
    assert "synchronised at N_c" in call(CURE)
    assert len([*tmp_path.glob("control-town*.nc"), *tmp_path.glob("control-town*.png")]) == 6


def test_control_below_the_critical_coupling_is_impossible_unless_forced(call, tmp_path):
    message = call("control town --coupling 200", 3)
    assert "K_c = 210 MW" in message and "line 0–a" in message and "--force" in message
    assert not list(tmp_path.glob("control*"))
    assert call(f"{CURE} --coupling 200 --force --max-nodes 2 --json")["synchronized_at"] is None


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("simulate town --control zz", "no node 'zz'"),
        ("simulate town --control a --delay -1", "delay is -1"),
        ("simulate town --coupling nan", "coupling is nan"),
        ("simulate town --coupling -5", "coupling is -5"),
        ("simulate town --coupling 1e300", "in MW"),
        ("simulate town --duration 5 --average 9", "Lower --average"),
        ("simulate town --control a --control-on 9 --control-off 5", "later --control-off"),
        ("simulate town --control a --duration 2", "earlier --control-on"),
        ("simulate town --tolerance 0", "tolerance is 0"),
        ("simulate town --model machine --initial kicked.csv", "needs a voltage"),
        ("simulate synthetic:20 --initial kicked.csv", "kicked.csv"),
        ("simulate town -o result.txt", "ending .nc"),
        ("simulate town -o nowhere/r.nc", "does not exist"),
        ("info town --damping inf", "damping is inf"),
        ("info town --seed -1", "seed is -1"),
        ("info town --seed 99999999999999999999999", "seed is 9"),
        ("info germny", "Did you mean 'germany'"),
        ("lyapunov town --coupling 300 --exponents 23", "22 exponents"),
        ("lyapunov town --exponents many", 'a whole number of at least 1, or "all"'),
        ("sweep town --max 10 --step 20", "does not suit"),
        ("sweep town --workers 0", "workers is 0"),
        ("control town --gain nan", "gain is nan"),
        ("control town --coupling nan", "coupling is nan"),
        ("control town --initial kicked.csv", "Give --coupling"),
        ("control town --nodes a,a", "listed twice"),
        ("control town --strategy best", "'best' is not one of"),
        ("plot missing.nc", "no result file"),
        ("export kicked.csv -o t.csv", "not a netCDF"),
    ],
)
def test_bad_input_gets_one_message(call, line, message):
    assert message in call(line, 2)


@pytest.mark.parametrize("command", sorted(group.commands))
def test_every_option_has_help(call, command):
    assert "Usage: swinglab" in call(f"{command} --help")
    options = [p for p in group.commands[command].params if p.param_type_name == "option"]
    assert all(option.help for option in options)


@pytest.mark.parametrize(
    ("command", "option", "kind"),
    [("control", "seeds", "seeds"), ("screen", "faults", "faults"), ("basin", "grids", "basins")],
)
def test_the_help_names_the_file_that_is_saved(call, command, option, kind):
    study = all_studies()[command]
    assert (study.kind_with({}), study.kind_with({option: 1})) == (command, kind)
    assert f"{kind}-GRID.ncwith--{option}" in "".join(call(f"{command} --help").split())


def test_help_loads_no_heavy_library():
    script = "import sys, swinglab.cli.main; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
