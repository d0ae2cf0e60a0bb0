import pkgutil
import tomllib
from pathlib import Path

import swinglab
from swinglab.cli.main import run


def test_the_build_takes_the_packages_version():
    build = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
    assert "version" not in build["project"]
    source = build["tool"]["setuptools"]["dynamic"]["version"]["attr"]
    assert pkgutil.resolve_name(source) == swinglab.__version__


def test_the_command_and_results_give_the_packages_version(capsys):
    assert run(["--version"]) == 0
    assert capsys.readouterr().out.split()[-1] == swinglab.__version__
    result = swinglab.simulate("synthetic:4", coupling=300, duration=1, solver="batch")
    assert result.attrs["swinglab_version"] == swinglab.__version__
