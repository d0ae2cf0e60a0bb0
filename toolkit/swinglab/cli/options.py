"""Options that several commands share. A command receives each group as one object."""

import csv
import functools
from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any

import click
from click.core import ParameterSource

from swinglab.cli.console import showing_progress
from swinglab.support import defaults
from swinglab.support.errors import InputError
from swinglab.support.progress import notice

Command = Callable[..., Any]


def number(flag: str, unit: str, text: str, default: float | None = None, *names: str) -> Any:
    shown = default is not None
    return click.option(
        flag, *names, type=float, metavar=unit, help=text, default=default, show_default=shown
    )


def switch(flag: str, text: str, *names: str) -> Any:
    return click.option(flag, *names, is_flag=True, help=text)


def ids(flag: str, text: str) -> Any:
    """A list of ids with commas between them, and quotes around any that holds a comma."""

    def split(context: click.Context, parameter: click.Parameter, value: str | None) -> list[str]:
        cells = next(csv.reader((value or "").splitlines(), skipinitialspace=True), [])
        return [cell.strip() for cell in cells if cell.strip()]

    return click.option(flag, metavar="ID,ID", callback=split, help=text)


def number_or(word: str, kind: type) -> Callable[..., Any]:
    def convert(context: click.Context, parameter: click.Parameter, value: str) -> Any:
        try:
            return value and (word if value.lower() == word else kind(value))
        except ValueError:
            what = "a whole number" if kind is int else "a number"
            raise click.BadParameter(f"'{value}' is neither {what} nor '{word}'.") from None

    return convert


def combined(*options: Any) -> Callable[[Command], Command]:
    return lambda command: functools.reduce(lambda c, option: option(c), options[::-1], command)


def _take(values: dict[str, Any], *names: str) -> dict[str, Any]:
    """Remove these options, and return those that were given."""
    taken = {name: values.pop(name) for name in names}
    return {
        name: value for name, value in taken.items() if value is not None and value is not False
    }


import_options = combined(
    click.option(
        "--weights",
        type=click.Choice(["given", "unit", "rating", "susceptance"]),
        help="Line weights.  [default: the file's weight column, else 1]",
    ),
    switch("--largest-island", "Keep the largest part of a disconnected grid."),
    switch("--rebalance", "Scale the generation to the demand."),
    click.option("--grid-seed", type=int, metavar="N", help="Chooses among synthetic grids."),
)

_system_options = combined(
    click.option(
        "--power",
        type=click.Choice(defaults.POWERS),
        help="[default: real for your own grid if it has power data, else gaussian]",
    ),
    click.option("--model", type=click.Choice(defaults.MODELS), help="[default: kuramoto]"),
    click.option(
        "--seed", type=int, metavar="N", help=f"Of all draws.  [default: {defaults.SEED}]"
    ),
    number("--damping", "1/S", "α of all nodes.  [default: the grid's; 5/6, or 2 for real power]"),
    number("--inertia", "KG_M2", "I of all nodes.  [default: the grid's; 40000]"),
    number("--frequency-hz", "HZ", "The nominal frequency.  [default: 50]"),
    number("--voltage-time", "S", "m_v of the machine model.  [default: 1]"),
    number("--field-voltage", "PU", "E_f of the machine model.  [default: 1]"),
    number("--reactance", "PU", "X of the machine model.  [default: 1]"),
)
_SYSTEM = ("power", "model", "seed", "damping", "inertia", "frequency_hz")
_VOLTAGE = ("voltage_time", "field_voltage", "reactance")


def take_grid(name: str, values: dict[str, Any]) -> Any:
    """Load a grid with the `import_options` among `values`, and tell what the import did."""
    from swinglab.grids.load import load_grid

    given = _take(values, "weights", "largest_island", "rebalance")
    grid = load_grid(name, seed=values.pop("grid_seed") or 0, **given)
    for note in grid.notes:
        notice(note)
    return grid


def _take_source(name: str, values: dict[str, Any]) -> Any:
    import numpy as np

    from swinglab.models.system import build_system
    from swinglab.results.setting import system_from
    from swinglab.results.storage import is_result, load

    given = _take(values, *_SYSTEM, *_VOLTAGE)
    if not is_result(name):
        return build_system(take_grid(name, values), **given)
    result = load(name)
    system = system_from(result)
    clashes = [key for key, value in given.items() if not np.all(getattr(system, key) == value)]
    clashes += _take(values, "weights", "largest_island", "rebalance", "grid_seed")
    if clashes:
        raise InputError(
            f"{name} fixes the grid and its parameters, so --{clashes[0].replace('_', '-')} "
            "cannot change. Leave it out, or start from the grid."
        )
    return result


def with_source(command: Command) -> Command:
    """GRID and its parameters, passed as `source`: a system, or an earlier result."""

    @functools.wraps(command)
    def wrapper(grid: str, **values: Any) -> Any:
        with showing_progress():
            source = _take_source(grid, values)
            return command(source=source, **values)

    argument = click.argument("grid", default="germany")
    return combined(argument, _system_options, import_options)(wrapper)


def was_given(name: str) -> bool:
    return click.get_current_context().get_parameter_source(name) != ParameterSource.DEFAULT


def take_protocol(values: dict[str, Any], source: Any) -> Any:
    """Remove the settings of a control step from `values`, and return them as one.

    An earlier result supplies those that were not given.
    """
    from swinglab.cure.protocol import Protocol
    from swinglab.studies.inputs import Source

    taken = {f.name: values.pop(f.name) for f in fields(Protocol) if f.name in values}
    given = {name: value for name, value in taken.items() if was_given(name)}
    if given.get("cap_mw") == "none":
        given["cap_mw"] = None
    return replace(Source.of(source).protocol(), **given)


def with_solver(command: Command) -> Command:
    """The engine and its settings, passed as `solver`."""

    @functools.wraps(command)
    def wrapper(**values: Any) -> Any:
        from swinglab.engines.solver import Solver

        solver = Solver(**_take(values, "engine", "tolerance", "workers", "scheduler"))
        return command(solver=solver, **values)

    return combined(
        click.option(
            "--engine",
            type=click.Choice(defaults.ENGINES),
            help="auto takes jitc for single runs and batch for volume.  [default: auto]",
        ),
        number("--tolerance", "RAD", "The error allowed in one step.", defaults.TOLERANCE),
        click.option("--workers", type=int, metavar="N", help="Cores to use.  [default: all]"),
        click.option("--scheduler", metavar="ADDRESS", help="Send independent jobs to dask."),
    )(wrapper)


as_json = switch("--json", "Print one JSON object instead of a summary.", "as_json")
overwrite = switch("--overwrite", "Replace existing files.")
resume = switch("--resume", "Go on with an interrupted run of the same command.")
initial = click.option("--initial", metavar="FILE", help="Start from this state file or result.")
direction = click.option(
    "--direction",
    type=click.Choice(["up", "down"]),
    help="The branch of a sweep to go on from.  [default: up]",
)
interval = number(
    "--interval", "S", "The spacing of the stored series.  [default: one that resolves the motion]"
)
coupling = number("--coupling", "MW", "K.  [default: an earlier result's, else 1.5 K_c]")
gain_and_delay = combined(
    number("--gain", "G", "The feedback gain.  [default: a result's, else 1; 1.3 for machine]"),
    number("--delay", "S", "The feedback's delay τ.  [default: an earlier result's, else 4]"),
)
coupling_or_auto = click.option(
    "--coupling",
    metavar="MW|auto",
    default="auto",
    show_default=True,
    callback=number_or("auto", float),
    help="K. auto finds a state with few unlocked nodes on the upsweep, chaotic if it can.",
)
operating_state = combined(
    click.option(
        "--unlocked",
        default=defaults.UNLOCKED_TARGET,
        metavar="N",
        show_default=True,
        help="About how many unlocked nodes auto looks for.",
    ),
    switch("--force", "Run even below the critical coupling."),
    initial,
    direction,
)
duration_and_cap = combined(
    number("--duration", "S", "How long the control is on.", defaults.CONTROL_DURATION),
    click.option(
        "--cap",
        "cap_mw",
        metavar="MW|none",
        callback=number_or("none", float),
        help="Limit the control power at each node.  [default: an earlier result's, else none]",
    ),
)
settle_and_average = combined(
    number("--settle", "S", "Wait this long after the control.", defaults.CONTROL_SETTLE),
    number("--average", "S", "Then average this long.", defaults.CONTROL_AVERAGE),
)
verdict = combined(
    number("--resolution", "1/S", "λ₁ below this is regular.", defaults.RESOLUTION),
    number("--time-cap", "S", "Leave λ₁ undecided after this long.", defaults.LYAPUNOV_TIME_CAP),
)


def output(text: str = "Save the result here.") -> Callable[[Command], Command]:
    return combined(click.option("-o", "--output", metavar="FILE.nc", help=text), overwrite)


GRID_HELP = (
    "GRID is a catalogue name (default: germany), synthetic:N, a file, a folder, "
    "or an earlier result (.nc) to go on from."
)
