"""The kinds of value that a setting can have: how each is typed, written and checked."""

import csv
import io
import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from swinglab.support.errors import (
    LONGEST_TIME,
    SHORTEST_TIME,
    InputError,
    require_choice,
    require_count,
    require_positive,
    require_time,
)


def _plain(value: Any) -> Any:
    """What numpy, pandas or xarray holds, as Python's own numbers and lists."""
    value = value.to_numpy() if hasattr(value, "to_numpy") else value
    return value.tolist() if hasattr(value, "tolist") else value


class Kind:
    """Plain text. Subclasses narrow it down.

    Attributes:
        placeholder: stands for a value in the command's help.
        words: what to give, to complete the sentence "Give …".
    """

    placeholder = "TEXT"

    @property
    def words(self) -> str:
        return "text in quotes"

    def fits(self, value: Any) -> bool:
        """Whether a value from a TOML file has the right type."""
        return type(value) is str

    def parse(self, text: str) -> Any:
        """The value that a typed text stands for. Raises ValueError if there is none."""
        return text

    def text(self, value: Any) -> str:
        """The text that `parse` reads this value from."""
        return str(value)

    def checked(self, noun: str, value: Any) -> Any:
        """The value in its usual form. Raises InputError if it lies beyond the limits."""
        return value

    def stored(self, value: Any) -> Any:
        """The value as an attribute of a result file."""
        return value

    def restored(self, attribute: Any) -> Any:
        return attribute


class File(Kind):
    """A path, which in a scenario is relative to the scenario."""

    placeholder = "FILE"

    def is_path(self, text: str) -> bool:
        return True


class Equations(File):
    """A model or a controller: a built-in one's name, or a TOML file."""

    placeholder = "NAME|FILE.toml"

    def is_path(self, text: str) -> bool:
        """A bare word is a name, so that a mistyped one is met with the nearest."""
        return not text.isidentifier()


class Assignments(Kind):
    """Numbers by name. Its option may be repeated."""

    placeholder = "NAME=VALUE"

    @property
    def words(self) -> str:
        return "names with numbers, such as latency=0.1, or in a scenario { latency = 0.1 }"

    def fits(self, value: Any) -> bool:
        return type(value) is dict and all(map(Number().fits, value.values()))

    def parse(self, text: str) -> tuple[str, float]:
        name, value = text.split("=")
        return name.strip(), float(value)

    def checked(self, noun: str, value: Any) -> dict[str, float]:
        values: dict[str, float] = {}
        for name, number in value.items() if isinstance(value, Mapping) else value:
            if values.setdefault(name, Number().checked(name, number)) != number:
                raise InputError(f"The {name} is set twice. Keep one of the two values.")
        return values


class Switch(Kind):
    @property
    def words(self) -> str:
        return "true or false"

    def fits(self, value: Any) -> bool:
        return type(value) is bool

    def checked(self, noun: str, value: Any) -> bool:
        plain = _plain(value)
        if plain not in (True, False, None):
            raise InputError(f"The switch '{noun}' is {value!r}. Give True or False.")
        return bool(plain)

    def stored(self, value: Any) -> int:
        return int(value)

    def restored(self, attribute: Any) -> bool:
        return bool(attribute)


@dataclass(frozen=True)
class Choice(Kind):
    """One of some names, each with the label that the app shows."""

    labels: Mapping[str, str]

    @classmethod
    def of(cls, names: Iterable[str]) -> "Choice":
        return cls({name: name for name in names})

    @property
    def words(self) -> str:
        return "one of " + ", ".join(map(json.dumps, self.labels))

    def fits(self, value: Any) -> bool:
        return type(value) is str and value in self.labels

    def checked(self, noun: str, value: Any) -> Any:
        if isinstance(value, str):  # Python may also pass an object of its own, such as a strategy
            require_choice(noun, value, self.labels)
        return value


class Number(Kind):
    """Any finite number."""

    placeholder = "NUMBER"

    @property
    def words(self) -> str:
        return "a number"

    def fits(self, value: Any) -> bool:
        return type(value) in (int, float)

    def parse(self, text: str) -> Any:
        return float(text)

    def text(self, value: Any) -> str:
        """Short, but with every digit that the number has."""
        return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)

    def checked(self, noun: str, value: Any) -> Any:
        if not (isinstance(value, Real) and math.isfinite(value)):
            raise InputError(f"The {noun} is {value}. Give a finite number.")
        return value


@dataclass(frozen=True)
class Positive(Number):
    or_zero: bool = False

    @property
    def words(self) -> str:
        return "a number of at least 0" if self.or_zero else "a number above 0"

    def checked(self, noun: str, value: Any) -> Any:
        require_positive(noun, value, or_zero=self.or_zero)
        return value


class PerNode(Positive):
    """In Python also values per node, which are checked where the grid is known."""

    def checked(self, noun: str, value: Any) -> Any:
        is_per_node = isinstance(value, Iterable) and not isinstance(value, str)
        return value if is_per_node else super().checked(noun, value)


class Time(Positive):
    @property
    def words(self) -> str:
        span = f"a number from {SHORTEST_TIME:g} to {LONGEST_TIME:g}"
        return f"{span}, or 0" if self.or_zero else span

    def checked(self, noun: str, value: Any) -> Any:
        require_time(noun, value, or_zero=self.or_zero)
        return value


@dataclass(frozen=True)
class Between(Number):
    least: float
    most: float

    @property
    def words(self) -> str:
        return f"a number from {self.least:g} to {self.most:g}"

    def checked(self, noun: str, value: Any) -> Any:
        if not (isinstance(value, Real) and self.least <= float(value) <= self.most):
            raise InputError(f"The {noun} is {self.text(value)}. Give {self.words}.")
        return value


@dataclass(frozen=True)
class Count(Number):
    least: int = 1
    most: int | None = None
    placeholder = "N"

    @property
    def words(self) -> str:
        if self.most is None:
            return f"a whole number of at least {self.least}"
        return f"a whole number from {self.least} to {self.most}"

    def fits(self, value: Any) -> bool:
        return type(value) is int

    def parse(self, text: str) -> int:
        if text.strip().lstrip("+-").isdigit():  # exact, however long
            return int(text)
        if not float(text).is_integer():
            raise ValueError(text)
        return int(float(text))

    def checked(self, noun: str, value: Any) -> Any:
        require_count(noun, value, least=self.least, most=self.most)
        return value


@dataclass(frozen=True)
class OrWord(Number):
    """A number, or a word such as "all", which may stand for None."""

    number: Number
    word: str
    means_none: bool = False

    @property
    def meaning(self) -> str | None:
        return None if self.means_none else self.word

    @property
    def words(self) -> str:
        return f'{self.number.words}, or "{self.word}"'

    def fits(self, value: Any) -> bool:
        return value == self.word or self.number.fits(value)

    def parse(self, text: str) -> Any:
        return self.meaning if text.lower() == self.word else self.number.parse(text)

    def text(self, value: Any) -> str:
        return self.word if value == self.meaning else self.number.text(value)

    def checked(self, noun: str, value: Any) -> Any:
        if value is None:
            return None
        if not isinstance(value, str):
            return self.number.checked(noun, value)
        if value != self.word:
            raise InputError(f"The {noun} is '{value}'. Give {self.words}.")
        return self.meaning


class Id(Kind):
    placeholder = "ID"

    @property
    def words(self) -> str:
        return "a node's id"

    def fits(self, value: Any) -> bool:
        return type(value) in (str, int)

    def checked(self, noun: str, value: Any) -> str:
        return str(value)


class Ids(Kind):
    """Typed with commas between them, and with quotes around any that holds a comma."""

    placeholder = "ID,ID"

    @property
    def words(self) -> str:
        return 'a list of ids such as ["12", "40"]'

    def fits(self, value: Any) -> bool:
        return type(value) is list and all(map(Id().fits, value))

    def parse(self, text: str) -> tuple[str, ...]:
        cells = next(csv.reader(text.splitlines(), skipinitialspace=True), [])
        return tuple(cell.strip() for cell in cells if cell.strip())

    def text(self, value: Any) -> str:
        line = io.StringIO()
        csv.writer(line, lineterminator="").writerow(value)
        return line.getvalue()

    def checked(self, noun: str, value: Any) -> tuple[str, ...]:
        """A lone string is one id, not a sequence of characters."""
        if isinstance(plain := _plain(value), str):
            return (plain,)
        if not isinstance(plain, Iterable):
            raise InputError(f"Cannot use {value!r} as the {noun}. Give {self.words}.")
        return tuple(map(str, plain))

    def stored(self, value: Any) -> str:
        return self.text(value)

    def restored(self, attribute: Any) -> tuple[str, ...]:
        return self.parse(attribute)


@dataclass(frozen=True)
class Several(Ids):
    """At least one of some names."""

    each: Choice

    @property
    def words(self) -> str:
        return f"a list, each {self.each.words}"

    def fits(self, value: Any) -> bool:
        return type(value) is list and bool(value) and all(map(self.each.fits, value))
