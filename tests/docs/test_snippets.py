"""Every command and Python call in the README and the docs fits the program as it is."""

import ast
import inspect
import re
import shlex
from contextlib import suppress
from pathlib import Path

import click
import pytest

import swinglab
from sitegen.commands import examples
from swinglab.cli import options
from swinglab.cli.main import swinglab as program
from swinglab.scenarios.reading import built_in_scenarios
from swinglab.studies.study import all_studies

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)

# The script's own words, and the name of a file format.
NO_COMMANDS = ("./run test", "./run docs", "swinglab workspace")


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def command_lines(text):
    """Each line, and whether it is whole. Running text may name a command without arguments."""
    whole = "".join(blocks(text, "sh")).replace("\\\n", " ").splitlines()
    mentioned = re.findall(r"`([^`]+)`", re.sub(r"```.*?```", "", text, flags=re.DOTALL))
    return [
        (line, is_whole)
        for lines, is_whole in ((whole, True), (mentioned, False))
        for line in lines
        if re.match(r"(swinglab|\./run)\s", line) and not line.startswith(NO_COMMANDS)
    ]


def parse(line, is_whole):
    """Read a line as the program does, up to the point where it would open files or compute."""
    words = shlex.split(re.split(r"\s[>|&]", line)[0], comments=True)[1:]
    if not is_whole:  # leave out placeholders, as in --strategy NAME
        words = re.sub(r"(-\S+ )?\b[A-Z]{2,}\S*", "", " ".join(words)).split()
    excused = (
        (click.exceptions.Exit,) if is_whole else (click.exceptions.Exit, click.MissingParameter)
    )
    with suppress(*excused), program.make_context("swinglab", list(words)) as top:
        if words:
            name, command, arguments = program.resolve_command(top, words)
            with command.make_context(name, arguments, top) as context:
                check_values(name, context.params)


def check_values(command, values):
    groups = all_studies()[command].groups.values() if command in all_studies() else ()
    for given in map(options.given, groups):
        for key, kind in (("model", swinglab.Model), ("controller", swinglab.Controller)):
            if not given.get(key, ".toml").endswith(".toml"):
                kind.load(given[key])
    if command == "run" and not values["name"].endswith(".toml"):
        assert values["name"] in [scenario.name for scenario in built_in_scenarios()]


def check_calls(code):
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Call) and re.fullmatch(r"swinglab(\.\w+)+", ast.unparse(node.func)):
            target = swinglab
            for name in ast.unparse(node.func).split(".")[1:]:
                target = getattr(target, name)
            keywords = {keyword.arg: None for keyword in node.keywords if keyword.arg}
            inspect.signature(target).bind(*node.args, **keywords)


@each_page
def test_the_commands_parse(page):
    for line, is_whole in command_lines(page.read_text("utf-8")):
        print(line)  # shown if it fails
        parse(line, is_whole)


def test_the_examples_in_the_help_parse():
    lines = [line for command in program.commands.values() for line in examples(command)]
    assert lines
    for line in lines:
        print(line)
        parse(line, is_whole=True)


@each_page
def test_the_python_calls_fit_their_functions(page):
    for code in blocks(page.read_text("utf-8"), "python"):
        print(code)
        check_calls(code)


def test_commands_are_found_in_blocks_and_in_running_text():
    text = "Try `swinglab\nrun`, or:\n\n```sh\npip install .\n./run info \\\n--json\n```\n"
    assert command_lines(text) == [("./run info  --json", True), ("swinglab\nrun", False)]


@pytest.mark.parametrize(
    "line",
    [
        "swinglab cure",
        "swinglab --verbose",
        "swinglab plot",
        "swinglab control --gains 2",
        "swinglab control --gain much",
        "swinglab control --delay -1",
        "swinglab control --engine fast",
        "swinglab info --model kuramato",
        "swinglab run no-such-scenario",
    ],
)
def test_a_wrong_command_is_noticed(line):
    with pytest.raises((click.UsageError, swinglab.InputError, AssertionError)):
        parse(line, is_whole=True)


@pytest.mark.parametrize(
    "code", ["swinglab.cure_all()", "swinglab.control(gains=2)", "swinglab.save()"]
)
def test_a_wrong_call_is_noticed(code):
    with pytest.raises((AttributeError, TypeError)):
        check_calls(code)


def test_the_small_grid_of_getting_started_falls_out_of_step_and_is_cured(tmp_path, monkeypatch):
    text = (ROOT / "docs" / "getting-started.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    Path("my-grid").mkdir()
    for name, table in zip(("nodes.csv", "lines.csv"), blocks(text, "csv"), strict=True):
        Path("my-grid", name).write_text(table)
    found = {}
    exec(*blocks(text, "python"), found)
    assert swinglab.info("my-grid")["critical_coupling_mw"] == pytest.approx(150, rel=1e-3)
    assert found["cure"]["step_outcome"].values.tolist() == ["out_of_step", "cured"]
