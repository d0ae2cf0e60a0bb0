"""Models, controllers, `--set` and `--per-unit` on the command line and in scenarios."""

import csv
import json
import re
import shlex
from pathlib import Path

import pytest
from matplotlib.text import Text

import swinglab
from small_grids import kicked, town
from swinglab.cli.main import run
from swinglab.equations.texts import controller_from
from swinglab.models.state import write_state

MODEL = """format_version = 1
[parameters]
rate = 0.5
latency = 0.0
[variables]
heat = 0.0
[rates]
frequency = "response * (power - p_out) - damping * frequency"
heat = "rate * (1 + latency - heat)"
"""
RESTLESS = """format_version = 1
[rates]
frequency = "response * (power - p_out) + damping * (frequency - frequency**3)"
"""
RUN = "--coupling 500 --duration 10 --engine batch"
CURE = "town --damping 0.8 --coupling 300 --initial kicked.csv --engine batch"


@pytest.fixture
def call(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    swinglab.write_grid(town().grid, "town")
    write_state("kicked.csv", town(), kicked(town()))
    Path("mine.toml").write_text(MODEL)

    def call(line, code=0):
        assert run(shlex.split(line)) == code
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in line else out + err

    return call


def test_a_printed_model_is_a_copy_that_runs_alike(call):
    listed = call("equations --json")
    assert [len(listed[role]) for role in ("models", "controllers")] == [3, 3]
    assert "voltage_droop=0.0002" in call("equations")
    Path("copy.toml").write_text(call("equations droop"))
    own, built_in = (
        call(f"simulate town {RUN} --model {m} --json") for m in ("copy.toml", "droop")
    )
    assert own["voltage"] == built_in["voltage"] is not None


def test_a_variable_reaches_the_json_and_the_tables_and_outlives_its_file(call):
    answer = call(f"simulate town {RUN} --model mine.toml --set rate=0.1 -o r.nc --json")
    assert answer["heat"] == pytest.approx([0.632121] * 11, abs=1e-4)  # 1 − 1/e
    Path("mine.toml").unlink()
    assert call(f"simulate r.nc {RUN} --json")["heat"][0] == pytest.approx(0.864665, abs=1e-4)
    for table, column in (("nodes", "final_heat"), ("traces", "heat")):
        call(f"export r.nc --table {table} -o {table}.csv")
        *_, last = csv.DictReader(Path(f"{table}.csv").read_text("utf-8-sig").splitlines())
        assert float(last[column]) == pytest.approx(answer["heat"][-1], rel=1e-5)


def test_a_name_in_both_sets_both(call):
    call(f"simulate town {RUN} --model mine.toml --control a --set latency=0.25 -o r.nc")
    result = swinglab.load("r.nc")
    assert (result["parameter_latency"] == 0.25).all()
    assert controller_from(result.attrs).values == (("latency", 0.25),)


def test_without_control_a_name_in_both_sets_the_model(call):
    call("basin town --nodes a --samples 1 --model mine.toml --set latency=0.25 -o r.nc")
    assert (swinglab.load("r.nc")["parameter_latency"] == 0.25).all()


def test_feedback_for_no_node_is_pointed_out(call):
    remark = "--controller sets the feedback, which is off. Add --control."
    assert remark in call(f"simulate town {RUN} --controller difference")
    assert remark not in call(f"simulate town {RUN} --controller difference --control a")


def test_a_result_fixes_its_model_and_hands_on_its_controller(call):
    first = "--model droop --control a --controller proportional --set latency=0.1"
    call(f"simulate town {RUN} {first} -o r.nc")
    for options, name, values in (
        ("--model droop", "proportional", (("latency", 0.1),)),
        ("--set latency=0.2", "proportional", (("latency", 0.2),)),
        ("--controller pyragas", "pyragas", ()),
    ):
        call(f"simulate r.nc {RUN} --control a {options} -o on.nc --overwrite")
        controller = controller_from(swinglab.load("on.nc").attrs)
        assert (controller.name, controller.values) == (name, values)
    for option in ("--set voltage_droop=0", "--model machine", "--per-unit", "--voltage-time 2"):
        assert re.split("[ =]", option)[0] in call(f"simulate r.nc {option}", 2)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("simulate town --model mine.toml --set rat=1", r"mine\.toml or .* pyragas.*'rate'"),
        ("sweep town --set latency=1", "no parameter of the model kuramoto. There is none"),
        ("control town --set gain=2", "give it as --gain"),
        ("simulate town --set latency", "such as latency=0.1"),
        ("simulate town --set latency=nan", "latency is nan"),
        ("simulate town --set latency=1 --set latency=2", "set twice"),
        ("info town --model machine --reactance 2 --set reactance=3", "set twice"),
        ("screen town --set latency=-1", "negative lag"),
        ("basin town --control --set latency=-1", "negative lag"),
        ("basin town --set latency=1", "--set latency is for the controller.*Add --control"),
        ("simulate town --set latency=1", "--set latency is for the controller.*Add --control"),
        ("tune town --controller piragas", "Did you mean 'pyragas'"),
        ("control town --controller mine.toml", "give it as --model"),
        ("equations drop", "Did you mean 'droop'"),
    ],
)
def test_a_mistake_gets_one_message(call, line, words):
    message = call(line, 2)
    assert message.count("Error: ") == 1
    assert re.search(words, message)


def test_a_scenario_finds_its_equations_beside_itself(call, monkeypatch):
    Path("damper.toml").write_text(call("equations proportional"))
    Path("study.toml").write_text(
        'format_version = 1\nstudy = "screen"\n[grid]\nname = "town"\n'
        '[system]\nmodel = "mine.toml"\nparameters = { rate = 2, latency = 0.1 }\n'
        '[protocol]\ncontroller = "damper.toml"\n[screen]\ncoupling = 900\n'
    )
    monkeypatch.chdir("town")
    result = swinglab.load(call("run ../study.toml --set rate=3 --json")["output"])
    assert (result["parameter_rate"][0], result["parameter_latency"][0]) == (3, 0.1)
    controller = controller_from(result.attrs)
    assert (controller.name, controller.values) == ("damper.toml", (("latency", 0.1),))


def words_in(file):
    return " ".join(text.get_text() for text in swinglab.plot(file).findobj(Text))


@pytest.mark.parametrize(
    "line",
    [
        "simulate --duration 10",
        "lyapunov --duration 10 --transient 1",
        "sweep --max 4 --step 1 --no-lyapunov --transient 9 --average 9",
        "control --coupling 2.63 --nodes 1 --max-nodes 1 --time-cap 20 --cap 0.5",
        "disturb --power-step 1 --by 90",
        "screen",
        "tune --coupling 2.63 --nodes 1 --gains 1 --delays 4 --cap 0.5",
        "basin --nodes 1 --samples 1",
    ],
)
def test_per_unit_nothing_says_megawatts(call, line):
    said = call(f"{line} synthetic:12 --per-unit --engine batch -o r.nc") + words_in("r.nc")
    assert " pu" in said
    assert not re.search("MW|kg m", said)


def test_per_unit_numbers_keep_their_digits(call):
    critical = call("info synthetic:12 --per-unit --json")["critical_coupling_mw"]
    shown = re.search(r"critical coupling +(\S+) pu", call("info synthetic:12 --per-unit"))
    assert float(shown[1]) == pytest.approx(critical, rel=1e-3)


@pytest.mark.parametrize(("option", "marked"), [("", True), ("--controller proportional", False)])
def test_tune_marks_the_papers_setting_only_for_its_equations(call, option, marked):
    said = call(f"tune {CURE} --gains 1,3 --delays 2,4 {option} -o r.nc")
    assert ("does not use the delay" in said) != marked
    assert ("At delay 4" in said, "the paper's setting" in words_in("r.nc")) == (marked, marked)


def test_a_model_without_a_critical_coupling_runs_and_sweeps(call):
    Path("restless.toml").write_text(RESTLESS)
    assert "no stable synchronous state" in call("info town --model restless.toml", 3)
    assert call(f"simulate town {RUN} --model restless.toml --json")["deviation_hz"] > 0
    said = call("sweep town --model restless.toml --max 600 --step 300 --no-lyapunov -o r.nc")
    assert "There is no K_c" in said
    assert "nan" not in words_in("r.nc")


def test_a_study_without_control_takes_a_result_that_lacks_its_earlier_steps(call):
    call(f"control {CURE} --max-nodes 1 --time-cap 20 -o whole.nc")
    swinglab.save(swinglab.load("whole.nc").isel(step=[1]), "last.nc")
    assert call("info last.nc --json")["nodes"] == 11
