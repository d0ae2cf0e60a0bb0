"""The public interface as facts, one a line. A later release may add facts but drop none.

To record a release, in its checkout:

    cd tests && python -m release.interface > release/version_N/interface.txt
"""

import dataclasses
import inspect
import os
import tempfile
from pathlib import Path

import click

import swinglab
from release.runs import COMMANDS, STUDIES, answer, copy_inputs
from swinglab.cli import main

REQUIRED = " is required"


def _signature(name, function):
    yield f"python {name} is callable"
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, parameter in enumerate(parameters):
        about = f"python {name}: {parameter.name}"
        if parameter.kind is parameter.VAR_POSITIONAL:
            yield f"python {name} takes any number of arguments from position {position}"
            continue
        if parameter.kind is parameter.VAR_KEYWORD:
            yield f"python {name} takes any keyword"
            continue
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"{about} is at position {position}"
        if parameter.kind is not parameter.POSITIONAL_ONLY:
            yield f"{about} is a keyword"
        if parameter.default is parameter.empty:
            yield about + REQUIRED
        else:
            yield f"{about} defaults to {parameter.default!r}"


def _members(name, instance):
    """Of an instance, since `__init__` sets attributes that its class does not show."""
    for member in dir(instance):
        if not member.startswith("_"):
            yield f"python {name}.{member} exists"
            if inspect.ismethod(value := getattr(instance, member)):
                yield from _signature(f"{name}.{member}", value)
    if dataclasses.is_dataclass(instance):
        yield from (f"python {name}.{f.name} is a field" for f in dataclasses.fields(instance))


def python_facts(folder):
    (session,) = swinglab.control_sessions(folder / "control.nc")
    system, step = session.operating.system, session.current
    examples = [session, system, system.grid, step.state, session.protocol, session.solver]
    examples += [swinglab.Kick("a", 1.0), swinglab.PowerStep("a", 1.0), swinglab.LineTrip("a", "0")]
    instances = {type(example): example for example in examples}
    for name in swinglab.__all__:
        value = getattr(swinglab, name)
        if inspect.isclass(value) and issubclass(value, Exception):
            bases = (base.__name__ for base in value.__mro__[1:-2])
            yield from (f"python {name} derives from {base}" for base in bases)
            yield f"python {name}.exit_code is {value.exit_code}"
        elif callable(value):
            yield from _signature(name, value)
            if value in instances:
                yield from _members(name, instances[value])


def flag_facts():
    context = click.Context(main.swinglab, **main.swinglab.context_settings)
    names = main.swinglab.list_commands(context)
    commands = {f"swinglab {name}": main.swinglab.get_command(context, name) for name in names}
    for name, command in ({"swinglab": main.swinglab} | commands).items():
        yield f"flag {name} is callable"
        parameters = command.get_params(context)
        for position, argument in enumerate(p for p in parameters if isinstance(p, click.Argument)):
            yield f"flag {name}: argument {position} exists"
            if argument.required:
                yield f"flag {name}: argument {position}{REQUIRED}"
        for option in (p for p in parameters if isinstance(p, click.Option)):
            for flag in (*option.opts, *option.secondary_opts):
                yield f"flag {name}: {flag} {'is a switch' if option.is_flag else 'takes a value'}"
                if option.required:
                    yield f"flag {name}: {flag}{REQUIRED}"


def _keys(value, path=""):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from _keys(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from _keys(item, f"{path}[]")


def json_facts(answers):
    return (f"json {name}: {key}" for name, value in answers.items() for key in _keys(value))


def result_facts(folder):
    for name in STUDIES:
        result = swinglab.load(folder / f"{name}.nc")
        yield from (f"result {name}: attribute {key}" for key in result.attrs)
        for key, variable in result.variables.items():
            yield f"result {name}: {key}({', '.join(variable.dims)})"


def run_commands(folder):
    copy_inputs(folder)
    return {name: answer(line, folder) for name, line in COMMANDS.items()}


def facts(folder, answers):
    return {*python_facts(folder), *flag_facts(), *json_facts(answers), *result_facts(folder)}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["SWINGLAB_DATA"] = scratch
        print("\n".join(sorted(facts(Path(scratch), run_commands(Path(scratch))))))
