"""The errors that reach users. Each message names the cause and the cure."""

import difflib
import math
from collections.abc import Iterable
from numbers import Integral, Real

# In s. Below the first, rounding swallows a span of time; the second is thirty years.
SHORTEST_TIME, LONGEST_TIME = 1e-6, 1e9


class SwinglabError(Exception):
    """A failure with a message meant for the user."""

    exit_code = 1


class InputError(SwinglabError, ValueError):
    """A bad argument or file."""

    exit_code = 2


class ImpossibleError(SwinglabError):
    """A request that physics rules out, such as control below the critical coupling."""

    exit_code = 3


class IntegrationError(SwinglabError):
    """A run that blew up or cannot meet its tolerance."""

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
