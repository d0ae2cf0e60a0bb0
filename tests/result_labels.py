"""What docs/results.md and the docstrings promise of a result. Every study's result is checked."""

import re
from functools import cache

import swinglab

FUNCTIONS = {"seeds": "control_over_seeds", "basins": "basin_over_grids", "faults": "screen"}
FUNCTIONS |= {"extreme": "control", "map": "run_scenario"}
PER_UNIT = {"MW": "pu", "MWh": "pu h", "kg m2": "pu"}
# What only some grids and models bring, and the extreme event. The manual lists these.
OPTIONAL = r"name|lon|lat|(grid|case|parameter)_\w+|line_(back_)?(loss_angle|weight)"
OPTIONAL += "|case|unlocked_before"


@cache
def documented(kind):
    """The name, dimensions and unit of each variable that the study's docstring lists."""
    returns = getattr(swinglab, FUNCTIONS.get(kind, kind)).__doc__.partition("\nReturns:")[2]
    items = re.findall(r"- `(\w+)`(?: \((.*?)\))?(?: in (.*?))?: ", " ".join(returns.split()))
    return {(name, tuple(re.findall(r"\w+", dimensions)), unit) for name, dimensions, unit in items}


def stored(result):
    """The same of a result, with the dimensions of a grid without machines."""
    for name, variable in result.variables.items():
        unit, dimensions = variable.attrs.get("units", ""), variable.dims
        if name not in ("branch_buses", "circuit"):
            dimensions = tuple("line" if each == "branch" else each for each in dimensions)
        yield name, dimensions, "" if unit == "1" else unit


def label_faults(result):
    promised = documented(result.attrs["kind"])
    if result.attrs["per_unit"]:
        promised = {(name, along, PER_UNIT.get(unit, unit)) for name, along, unit in promised}
    for name, dimensions, unit in stored(result):
        variable = result.variables[name]
        if not variable.attrs.get("long_name"):
            yield f"{name} has no long_name"
        if ("units" in variable.attrs) != (variable.dtype.kind in "fiu"):
            yield f"{name} should have units if, and only if, it is a number"
        if result.attrs["per_unit"] and unit in PER_UNIT:
            yield f"{name} is in {unit} in a per-unit result"
        is_optional = re.fullmatch(OPTIONAL, name) or unit == "as in the model"
        is_optional = is_optional or re.fullmatch("(initial_|final_)?voltage", name)
        if not is_optional and (name, dimensions, unit) not in promised:
            yield f"{name} {dimensions} in '{unit}' is not in the docstring"
