import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import swinglab
from swinglab.scenarios.reading import built_in_scenarios, load_scenario
from swinglab.scenarios.schema import STUDIES

HEAD = 'format_version = 1\nstudy = "control"\n'


def saved(folder, text, encoding="utf-8"):
    file = folder / "mine.toml"
    file.write_bytes(text.encode(encoding))
    return file


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "[protocol]\ngian = 2", r"'gian' in \[protocol\]. Did you mean 'gain'"),
        (HEAD + "[protocol]\nDELAY = 2", "Did you mean 'delay'"),
        (HEAD + "[protocl]\ngain = 2", "'protocl' at the top. Did you mean 'protocol'"),
        (HEAD + "[control]\ngain = 2", r"It belongs in \[protocol\]"),
        (HEAD + "gain = 2", r"It belongs in \[protocol\]"),
        (HEAD + '[grid]\ntitle = "x"', "It belongs at the top"),
        (HEAD + "[protocol]\nzzz = 2", "Choose from: average, cap_mw"),
        (HEAD + '[protocol]\ngain = "2"', 'gain in .protocol. is "2". Give a number'),
        (HEAD + "[protocol]\ngain = true", "is true. Give a number"),
        (HEAD + "[protocol]\ngain = -2", r"in \[protocol\]: The gain is -2. Give"),
        (HEAD + "[system]\nparameters = { latency = nan }", "The latency is nan"),
        (HEAD + "[protocol]\nexponents = 1.5", "Give a whole number"),
        (HEAD + '[control]\nstrategies = "random"', "Give a list"),
        (HEAD + "[control]\nstrategies = []", "Give a list"),
        (HEAD + 'grid = "germany"', r"Write \[grid\]"),
        (HEAD + "[sweep]\nstep = 1", r"does not read \[sweep\]"),
        (HEAD + "[protocol]\ngain = 1,5", "line 4.*a point in decimals"),
        (HEAD + "[protocol]\ngain =\xa01", "no-break space"),
        (HEAD + '[grid]\nname = "C:\\Users\\me"', "single quotes"),
        ('format_version = 1\nstudy = "sweep"\n[sweep]\nstep = 1\nstep_kc = 1', "Keep one"),
        ('format_version = 2\nnovelty = "x"', "Upgrade swinglab"),
        ('study = "map"', "format_version = 1"),
        ("format_version = 1", "names no study"),
        ("format_version = 1\nstudy = [1]", "Give one of"),
    ],
)
def test_a_mistake_is_named_with_its_cure(tmp_path, text, message):
    with pytest.raises(swinglab.InputError, match=message) as caught:
        load_scenario(saved(tmp_path, text))
    assert "mine.toml" in str(caught.value)


@given(st.sampled_from([(t, k) for t, ks in STUDIES["control"].items() for k in ks]), st.data())
def test_any_key_with_a_doubled_letter_is_traced_back(tmp_path_factory, place, data):
    table, key = place
    at = data.draw(st.integers(0, len(key) - 1))
    text = f"{HEAD}[{table}]\n{key[: at + 1]}{key[at:]} = 1"
    with pytest.raises(swinglab.InputError, match=f"Did you mean '{key}'"):
        load_scenario(saved(tmp_path_factory.mktemp("typo"), text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_windows_saves_them(tmp_path, encoding):
    text = (HEAD + 'title = "Süd"\n[protocol]\ngain = 1.5\n').replace("\n", "\r\n")
    scenario = load_scenario(saved(tmp_path, text, encoding))
    assert (scenario.title, scenario.protocol().gain) == ("Süd", 1.5)


def test_paths_are_relative_to_the_file_and_names_stay_names(tmp_path):
    text = '[grid]\nname = "net"\nfallback = "Germany"\n[operating_point]\ninitial = "a/s.csv"'
    scenario = load_scenario(saved(tmp_path, HEAD + text))
    assert scenario.table("grid") == {"name": str(tmp_path / "net"), "fallback": "Germany"}
    assert scenario.table("operating_point") == {"initial": str(tmp_path / "a" / "s.csv")}


def test_a_mistyped_name_gets_the_nearest():
    with pytest.raises(swinglab.InputError, match="Did you mean 'real-sweep'"):
        load_scenario("real-swep")


def test_a_copy_of_a_built_in_scenario_reads_the_same(tmp_path):
    for scenario in built_in_scenarios():
        assert load_scenario(saved(tmp_path, scenario.text)).tables == scenario.tables


def test_the_first_built_in_scenario_is_plain_control():
    scenario, plain = built_in_scenarios()[0], inspect.signature(swinglab.control).parameters
    assert scenario.grid_name == plain["source"].default
    assert scenario.strategies == [plain["strategy"].default]
    assert all(plain[k].default == v for k, v in scenario.table("operating_point").items())
    assert (scenario.protocol(), scenario.solver()) == (swinglab.Protocol(), swinglab.Solver())
    assert repr(scenario.system()) == repr(swinglab.build_system())


def test_the_manual_lists_every_key_and_scenario():
    manual = (Path(__file__).parents[2] / "docs" / "scenarios.md").read_text("utf-8")
    names = {key for tables in STUDIES.values() for keys in tables.values() for key in keys}
    names |= {scenario.name for scenario in built_in_scenarios()}
    assert names - set(re.findall(r"`([\w-]+)`", manual)) == set()


def test_listing_needs_no_heavy_library():
    code = (
        "import sys; from swinglab.scenarios.reading import built_in_scenarios as b; b();"
        "print({'numpy', 'xarray', 'numba'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
