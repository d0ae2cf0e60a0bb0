"""The lists in the manual and in `--help` agree with the declarations that they describe."""

import re
import shlex
from pathlib import Path

import pytest

import swinglab
from swinglab.cli.main import swinglab as program
from swinglab.scenarios.reading import built_in_scenarios, load_scenario
from swinglab.scenarios.schema import STUDIES
from swinglab.studies.study import all_studies

DOCS = Path(__file__).parents[2] / "docs"


def rows(page, heading):
    """Of the table under a heading: the words in backticks of each cell."""
    section = (DOCS / page).read_text("utf-8").partition(f"# {heading}\n")[2].partition("\n#")[0]
    lines = (line for line in section.splitlines() if line.startswith("| `"))
    return [[re.findall(r"`\[?(.*?)\]?`", cell) for cell in x.split("|")[1:-1]] for x in lines]


def test_the_tables_of_every_kind_of_result():
    saved = {name: study for name, study in all_studies().items() if study.saves}
    tables = {name: list(study.part("dataset").TABLES) for name, study in saved.items()}
    assert {kind: names for (kind,), _, names in rows("results.md", "Tables")} == tables
    listed = re.findall(r"- `(\w+)`: (.*)", swinglab.export.__doc__)
    assert {kind: names.split(", ") for kind, names in listed} == tables


def test_the_tables_and_keys_of_scenarios():
    _, *studies = rows("scenarios.md", "The studies")
    assert {name: set(tables) for (name,), _, tables in studies} == {
        name: set(tables) - {"grid", "system", "solver"} for name, tables in STUDIES.items()
    }
    keys = {}
    for tables in STUDIES.values():
        for table, kinds in tables.items():
            keys.setdefault(table, set()).update(kinds)
    listed = rows("scenarios.md", "The shared tables")
    listed += rows("scenarios.md", "Each study's own table")
    assert {table: set(names) for (table,), names, _ in listed} == keys


def test_the_built_in_scenarios_and_the_example(tmp_path):
    listed = {name for names, *_ in rows("scenarios.md", "Built-in scenarios") for name in names}
    assert listed == {scenario.name for scenario in built_in_scenarios()}
    (text,) = re.findall(r"(?s)```toml\n(.*?)```", (DOCS / "scenarios.md").read_text("utf-8"))
    (tmp_path / "mine.toml").write_text(text)
    assert load_scenario(tmp_path / "mine.toml").system().grid.name == "germany"


@pytest.mark.parametrize("name", sorted(program.commands))
def test_a_commands_help_is_in_sentences_and_its_examples_parse(name):
    command = program.commands[name]
    assert len(command.help.split("\n\n")) > 1
    for option in (each for each in command.params if each.param_type_name == "option"):
        assert re.fullmatch(r"[A-Z].{15,}\.", option.help), option.opts
    # A command keeps the help flags of its first context, and gets -h only from the program's.
    top = program.make_context("swinglab", [])
    for example in getattr(command, "examples", ()):
        if example != "--list":  # which would print at once
            command.make_context(name, shlex.split(example.partition(">")[0]), top)
