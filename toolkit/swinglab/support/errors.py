"""The errors that reach users. Each message names the cause and the cure."""

import difflib
import math
from collections.abc import Iterable
from numbers import Integral, Real

# In s. Below the first, rounding swallows a span of time; the second is thirty years.
SHORTEST_TIME, LONGEST_TIME = 1e-6, 1e9


class SwinglabError(Exception):
    """The base class of swinglab's errors, whose messages name the cause and the cure.

    Catch it to handle `InputError`, `ImpossibleError` and `IntegrationError` alike. It is raised
    itself when a worker process or a dask scheduler is lost. The messages are those of the command
    line too, so a flag such as --largest-island stands for the keyword `largest_island`.

    Attributes:
        exit_code: The exit status of the swinglab command after this error, which is 1.

    Examples:
        >>> import swinglab
        >>> try:
        ...     swinglab.Solver("euler")
        ... except swinglab.SwinglabError as error:
        ...     print(error)
        Unknown engine 'euler'. Choose from: auto, jitc, batch.
    """

    exit_code = 1


class InputError(SwinglabError, ValueError):
    """An argument or a file cannot be used. This is also a `ValueError`.

    Attributes:
        exit_code: The exit status of the swinglab command after this error, which is 2.

    Examples:
        >>> import swinglab
        >>> try:
        ...     swinglab.build_system([[0, 1], [1, 0]], power=[100, -80])
        ... except swinglab.InputError as error:
        ...     print(str(error).partition(",")[0])
        The power is unbalanced: it sums to +20 MW
    """

    exit_code = 2


class ImpossibleError(SwinglabError):
    """The input is valid, but the physics rules the request out.

    The usual cause is a coupling below the critical coupling K_c, where no synchronous state exists
    and so no control can work. A grid that tripped lines have split into islands is another.

    Attributes:
        exit_code: The exit status of the swinglab command after this error, which is 3.

    Examples:
        A line with a capacity of 80 MW cannot carry 100 MW.

        >>> import swinglab
        >>> pair = swinglab.build_system([[0, 1], [1, 0]], power=[100, -100])
        >>> try:
        ...     swinglab.synchronous_state(pair, coupling=80)
        ... except swinglab.ImpossibleError as error:
        ...     print(str(error).partition(":")[0])
        At K = 80 MW the grid has no synchronous state
    """

    exit_code = 3


class IntegrationError(SwinglabError):
    """A run blew up, or cannot meet its tolerance with steps of a useful length.

    Look for a wrong sign in your own equations, a gain that is too large, or a tiny inertia.

    Attributes:
        exit_code: The exit status of the swinglab command after this error, which is 2.

    Examples:
        With an inertia this small, the nodes swing too fast to follow.

        >>> import swinglab
        >>> pair = swinglab.build_system([[0, 1], [1, 0]], power=[100, -100], inertia=1e-9)
        >>> try:
        ...     swinglab.simulate(pair, coupling=200, solver="batch")
        ... except swinglab.IntegrationError as error:
        ...     print(type(error).__name__)
        IntegrationError
    """

    exit_code = 2


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence, with a leading space, that names the nearest known word; empty if none is."""
    nearest = difflib.get_close_matches(word, list(known), n=1)
    return f" Did you mean '{nearest[0]}'?" if nearest else ""


def require_choice(name: str, value: str, choices: Iterable[str]) -> None:
    options = list(choices)
    if value not in options:
        raise InputError(f"Unknown {name} '{value}'. Choose from: {', '.join(options)}.")


def require_positive(name: str, value: float, *, or_zero: bool = False) -> None:
    if not (isinstance(value, Real) and math.isfinite(value)) or not (
        value > 0 or (or_zero and value == 0)
    ):
        bound = "of at least 0" if or_zero else "above 0"
        raise InputError(f"The {name} is {value}. Give a finite number {bound}.")


def require_time(name: str, value: float, *, or_zero: bool = False) -> None:
    require_positive(name, value, or_zero=or_zero)
    if value and not SHORTEST_TIME <= value <= LONGEST_TIME:
        raise InputError(
            f"The {name} is {value:g} s. Give one from {SHORTEST_TIME:g} to {LONGEST_TIME:g} s."
        )


def require_count(name: str, value: int, *, least: int = 1, most: int | None = None) -> None:
    if most is not None and isinstance(value, Integral) and value > most:
        raise InputError(f"The {name} is {value:,}, and the limit is {most:,}. Give fewer.")
    if isinstance(value, Integral) and value >= 2**63:  # the most that a result file can hold
        raise InputError(f"The {name} is {value}. Give a number below 2⁶³.")
    if not isinstance(value, Integral) or value < least:
        raise InputError(f"The {name} is {value}. Give a whole number of at least {least}.")
