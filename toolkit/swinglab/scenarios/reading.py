"""Finding and reading scenarios. Importing this module is quick."""

import os
from functools import cache
from importlib import resources
from pathlib import Path

from swinglab.scenarios.scenario import Scenario
from swinglab.scenarios.schema import STUDIES, TABLES, check_document
from swinglab.settings.kinds import File
from swinglab.support.errors import InputError, did_you_mean
from swinglab.support.files import PathLike
from swinglab.support.text import read_text
from swinglab.support.toml_text import parse_toml


@cache
def built_in_scenarios() -> tuple[Scenario, ...]:
    """The scenarios that come with swinglab. The first equals plain `swinglab control`."""
    folder = resources.files("swinglab_resources") / "scenarios"
    # The files are called NN-name.toml, where the number only sets their order.
    files = sorted((f for f in folder.iterdir() if f.name.endswith(".toml")), key=lambda f: f.name)
    return tuple(
        _parse(file.read_text("utf-8"), Path(file.name).stem.partition("-")[2], file.name)
        for file in files
    )


def load_scenario(source: Scenario | PathLike) -> Scenario:
    """A built-in scenario by name, or a TOML file, whose paths are relative to its folder."""
    if isinstance(source, Scenario):
        return source
    known = {scenario.name: scenario for scenario in built_in_scenarios()}
    if isinstance(source, str) and source in known:
        return known[source]
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path's raises on an unknown user)
    if not path.suffix and not os.path.lexists(path):
        raise InputError(
            f"There is no scenario '{source}'.{did_you_mean(str(source), known)} "
            "Give a TOML file, or one of the names that `swinglab run --list` shows."
        )
    scenario = _parse(read_text(path), path.stem, str(path))
    for table, keys in scenario.tables.items():
        for key, value in keys.items():
            kind = STUDIES[scenario.study][table][key]
            if isinstance(kind, File) and kind.is_path(value):
                keys[key] = str(path.absolute().parent / os.path.expanduser(value))  # noqa: PTH111
    return scenario


def _parse(text: str, name: str, file: str) -> Scenario:
    document = parse_toml(text, file)
    check_document(document, file)
    tables = {table: keys for table, keys in document.items() if table in TABLES}
    title, description = document.get("title", name), document.get("description", "")
    return Scenario(name, document["study"], title, " ".join(description.split()), tables, text)
