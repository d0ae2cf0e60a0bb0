"""`help()` is enough to use every public name, and its examples run."""

import contextlib
import doctest
import inspect
import re
from functools import cached_property

import pytest

import swinglab
from swinglab.analysis.profile import Profile
from swinglab.analysis.spectrum import Spectrum
from swinglab.cure.operating import OperatingPoint
from swinglab.cure.step import Step, Traces

# Users get these from functions, so their fields are attributes to them.
RETURNED = (swinglab.System, OperatingPoint, Step, Traces, Profile, Spectrum)
PUBLIC = {name: getattr(swinglab, name) for name in swinglab.__all__}
PUBLIC |= {kind.__name__: kind for kind in RETURNED}
# Its example takes minutes. The tests of the paper run it on a small grid.
TOO_SLOW = {"reproduce"}
WITH_A_PAPER = {"basin", "basin_over_grids", "control", "control_over_seeds", "lyapunov"}
WITH_A_PAPER |= {"disturb", "modes", "operating_point", "reproduce", "screen", "simulate"}
WITH_A_PAPER |= {"sweep", "tune"}
# The unit that an argument must state, by its name.
UNITS = {
    "s": "(lyapunov_)?duration|delays?|settle|average|transient|interval|time_cap|reclose|watch|"
    "control_o(n|ff)|voltage_time",
    "MW": r"coupling|maximum|\w+_mw",
    "rad/s": "frequency|max_frequency|frequency_limit",
    "rad": "phase|loss_angles?|tolerance",
    "1/s": "damping|resolution",
    "Hz": r"\w+_hz",
    "kg m²": "inertia",
}


def sections(docstring):
    parts = re.split(r"(?m)^([A-Z][a-z]+):\n(?=    )", docstring)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def entries(section):
    parts = re.split(r"(?m)^    \**(\w+)(?: \(.*?\))?:", section)
    return {n: " ".join(text.split()) for n, text in zip(parts[1::2], parts[2::2], strict=True)}


def states_default(text, default):
    if "default" not in text.lower():
        return False
    if not isinstance(default, str | int | float):
        return True
    if isinstance(default, str | bool):
        return str(default) in text
    numbers = re.findall(r"\d+(?:\.\d+)?(?:e-?\d+)?", text)
    return default in map(float, numbers)


def argument_faults(function, described, needs_default):
    parameters = dict(inspect.signature(function).parameters)
    parameters.pop("self", None)
    for name, parameter in parameters.items():
        if not (text := described.get(name)):
            yield f"{name} is not described"
            continue
        if needs_default(parameter.default) and not states_default(text, parameter.default):
            yield f"{name} does not state its default"
        for unit, pattern in UNITS.items():
            if re.fullmatch(pattern, name) and not re.search(rf"\bin {unit}(?![\w/])", text):
                yield f"{name} does not state its unit"
    yield from (f"{name} is no argument" for name in described if name not in parameters)


def function_faults(function, needed=()):
    if not (docstring := inspect.getdoc(function)):
        yield "there is no docstring"
        return
    found = sections(docstring)
    heading = "Attributes" if function in RETURNED else "Args"

    def needs_default(default):
        said_for_all = default is None and "Optional data is None by default" in docstring
        return heading == "Args" and default is not inspect.Parameter.empty and not said_for_all

    yield from argument_faults(function, entries(found.get(heading, "")), needs_default)
    returned = inspect.signature(function).return_annotation
    gives = () if returned in (None, "None") or inspect.isclass(function) else ("Returns",)
    yield from (f"{name} is missing" for name in (*gives, *needed) if name not in found)
    yield from (f"{name} was not filled in" for name in re.findall(r"(?m)^ *{\w+}$", docstring))


def members(kind):
    """The public methods and properties that a class has from this package."""
    for base in kind.__mro__:
        if base.__module__ == kind.__module__ or base.__module__.startswith("swinglab"):
            for name, member in vars(base).items():
                is_code = inspect.isroutine(member) or isinstance(member, property)
                if is_code and not name.startswith("_"):
                    yield name, getattr(kind, name)


def faults(thing, needed=()):
    if not inspect.isclass(thing):
        yield from function_faults(thing, ("Raises", "Examples", *needed))
    elif issubclass(thing, Exception):
        if "Examples" not in sections(inspect.cleandoc(thing.__doc__ or "")):
            yield "Examples is missing"
    else:
        yield from function_faults(thing, ("Examples", *needed))
        for name, member in members(thing):
            if not isinstance(member, property | cached_property):
                yield from (f"{name}: {fault}" for fault in function_faults(member))
            elif not member.__doc__:
                yield f"{name}: there is no docstring"


def run_examples(thing, folder):
    """How many examples ran, and the report of those that failed."""
    owners = (
        [thing, *(member for _, member in members(thing))] if inspect.isclass(thing) else [thing]
    )
    ran, report = 0, []
    for owner in owners:
        test = doctest.DocTestParser().get_doctest(inspect.getdoc(owner) or "", {}, "", None, 0)
        with contextlib.chdir(folder):
            runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
            runner.run(test, out=report.append)
        ran += sum(not example.options.get(doctest.SKIP) for example in test.examples)
    return ran, "".join(report)


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_is_complete(name):
    needed = ["References"] if name in WITH_A_PAPER else []
    assert list(faults(PUBLIC[name], needed)) == []


@pytest.mark.parametrize("name", PUBLIC)
def test_the_examples_run(name, tmp_path):
    ran, report = run_examples(PUBLIC[name], tmp_path)
    assert not report, report
    assert ran > 1 or name in TOO_SLOW  # an import alone shows nothing


SOUND = """Wait.

Args:
    delay: How long, in s. The default is 4.

Returns:
    The delay.

Raises:
    InputError: Never.

Examples:
    >>> 1 + 1
    2
"""


def waiting(docstring):
    def wait(delay: float = 4.0) -> float:
        return delay

    wait.__doc__ = docstring
    return wait


@pytest.mark.parametrize(
    ("old", "new", "found"),
    [
        ("", "", []),
        ("delay:", "lag:", ["delay is not described", "lag is no argument"]),
        (" The default is 4.", "", ["delay does not state its default"]),
        ("is 4.", "is 40.", ["delay does not state its default"]),
        ("in s.", "in seconds or so.", ["delay does not state its unit"]),
        ("Returns:", "Notes:", ["Returns is missing"]),
        ("Raises:", "Notes:", ["Raises is missing"]),
        ("Examples:", "Notes:", ["Examples is missing"]),
        ("The delay.", "{contents}", ["    {contents} was not filled in"]),
    ],
)
def test_the_check_finds_each_fault(old, new, found):
    assert list(faults(waiting(SOUND.replace(old, new)))) == found


def test_the_check_looks_at_constructors_methods_and_properties():
    class Clock:
        """Examples are missing here."""

        def __init__(self, start): ...

        wait = staticmethod(waiting("Wait."))
        time = property(lambda self: 0)

    assert list(faults(Clock)) == [
        "start is not described",
        "Examples is missing",
        "wait: delay is not described",
        "wait: Returns is missing",
        "time: there is no docstring",
    ]


def test_a_wrong_example_is_found(tmp_path):
    assert run_examples(waiting(SOUND), tmp_path) == (1, "")
    assert "Expected:\n    3" in run_examples(waiting(SOUND.replace("  2", "  3")), tmp_path)[1]
