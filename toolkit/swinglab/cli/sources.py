"""From GRID and the options that go with it to a grid, a system or an earlier result."""

from collections.abc import Iterator
from typing import Any

from swinglab.cli import options
from swinglab.settings.shared import GRID, SYSTEM
from swinglab.studies.study import Study
from swinglab.support.errors import InputError
from swinglab.support.progress import notice

GRID_FORMS = (
    "Give a name that 'swinglab grids' lists, synthetic:N for a random grid of N nodes, or a file "
    "or folder of your own."
)


def chosen_grid(name: str) -> Any:
    """Load a grid with the import options, and tell what the import did."""
    from swinglab.grids.load import load_grid

    grid = load_grid(name, **options.given(GRID))
    for note in grid.notes:
        notice(note)
    return grid


def chosen_source(study: Study, name: str) -> tuple[Any, dict[str, dict[str, Any]]]:
    """A system, an earlier result or a family of grids, and the settings that were given."""
    from swinglab.models.build import build_system
    from swinglab.results.storage import is_result, load
    from swinglab.studies.family import Family
    from swinglab.studies.inputs import Source
    from swinglab.studies.parameters import share_parameters

    tables = {table: options.given(group) for table, group in study.groups.items()}
    if study.takes_family(tables):
        tables = share_parameters(study, tables)
        return Family(name, tables["grid"], tables["system"]), tables
    if not is_result(name):
        tables = share_parameters(study, tables)
        return build_system(chosen_grid(name), **tables["system"]), tables
    earlier = Source.of(load(name))
    controller = earlier.protocol().controller if study.controller_table else None
    tables = share_parameters(study, tables, earlier.system.equations, controller)
    clashes = [
        *_changes(earlier.system, tables["system"]),
        *(GRID[key].flag for key in tables["grid"]),
    ]
    if clashes:
        raise InputError(
            f"{name} fixes the grid, the model and their parameters, so {clashes[0]} cannot "
            "change. Leave it out, or start from the grid."
        )
    return earlier.result, tables


def _changes(system: Any, given: dict[str, Any]) -> Iterator[str]:
    """The options that ask for another system than this one."""
    import numpy as np

    from swinglab.equations.texts import Model
    from swinglab.models.parameters import model_parameters

    parameters = model_parameters(system)
    for name, value in given.items():
        if name == "model":
            if Model.load(value).text != system.equations.text:
                yield SYSTEM[name].flag
        elif name == "parameters":
            yield from (f"--set {n}" for n in value if np.any(parameters.get(n) != value[n]))
        elif np.any(parameters.get(name, getattr(system, name)) != value):
            yield SYSTEM[name].flag
