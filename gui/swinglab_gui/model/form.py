"""Settings with their units, ranges and command-line flags."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from swinglab.support.errors import InputError
from swinglab_gui.model.signal import Signal

_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


@dataclass(frozen=True)
class Field:
    """A number within `limits`, one of `choices`, a switch, or a text.

    A number whose default is None may be left empty, and then shows `empty` in its place.
    """

    key: str
    label: str
    default: Any
    tip: str
    unit: str = ""
    limits: tuple[float, float] = (0.0, math.inf)
    choices: Mapping[Any, str] = field(default_factory=dict)
    whole: bool = False
    empty: str = "automatic"
    option: str = ""
    """The flag, where it is not the key with dashes."""

    @property
    def flag(self) -> str:
        return self.option or "--" + self.key.replace("_", "-")

    @property
    def is_switch(self) -> bool:
        return isinstance(self.default, bool)

    @property
    def is_text(self) -> bool:
        return self.default == ""

    @property
    def range_words(self) -> str:
        low, high = (f"{limit:.10g}" for limit in self.limits)
        return f"from {low} to {high} {self.unit}".strip()

    def parse(self, text: str) -> Any:
        """A value as people type it; an empty text gives the default."""
        if self.is_text:
            return text.strip()
        typed = "".join(text.split()).replace("−", "-")
        if not typed:
            return self.default
        if _THOUSANDS_OR_DECIMALS.fullmatch(typed):
            readings = f"{typed.replace(',', '')} or {typed.replace(',', '.')}"
            raise InputError(f"{self.label}: '{text}' could be {readings}. Type one of those.")
        try:
            value = float(typed.replace(",", "."))
        except ValueError:
            value = math.nan
        if not self.limits[0] <= value <= self.limits[1] or (self.whole and value % 1):
            kind = "a whole number" if self.whole else "a number"
            raise InputError(f"{self.label} cannot be '{text}'. Give {kind} {self.range_words}.")
        return int(value) if self.whole else value

    def words(self, value: Any) -> list[str]:
        if self.is_switch:
            return [self.flag] * (value != self.default)
        if value is None and self.empty == "none":
            return [self.flag, "none"]
        return [] if value is None else [self.flag, number_word(value)]


def number_word(value: Any) -> str:
    """Short, but with every digit that the number has."""
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def join_ids(nodes: Iterable[str]) -> str:
    """As the command line reads them: with quotes around any id that holds a comma."""
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(nodes)
    return text.getvalue()


def split_ids(text: str) -> list[str]:
    cells = next(csv.reader(text.splitlines(), skipinitialspace=True), [])
    return [cell.strip() for cell in cells if cell.strip()]


class Form:
    """The current values of some fields."""

    def __init__(self, fields: Iterable[Field]) -> None:
        self.fields = {field.key: field for field in fields}
        self.values = self.defaults
        self.changed = Signal()

    @property
    def defaults(self) -> dict[str, Any]:
        return {key: field.default for key, field in self.fields.items()}

    def __getitem__(self, key: str) -> Any:
        return self.values[key]

    def set(self, **values: Any) -> None:
        """What the user does: listeners hear of it."""
        before = self.values
        self.load(values)
        if self.values != before:
            self.changed.emit()

    def load(self, values: Mapping[str, Any]) -> None:
        """Take over those values that have a field, unheard."""
        self.values = {key: values.get(key, value) for key, value in self.values.items()}

    def words(self, values: Mapping[str, Any], always: Iterable[str] = ()) -> list[str]:
        """The command-line options for those values that are not the default."""
        return [
            word
            for key, field in self.fields.items()
            if key in values and (values[key] != field.default or key in always)
            for word in field.words(values[key])
        ]
