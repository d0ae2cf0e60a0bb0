"""The values of a page's settings: as people type them, and as command-line options."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from swinglab.equations.texts import Controller, Model, controller_from, values_of
from swinglab.settings.kinds import Equations, Number, OrWord
from swinglab.settings.setting import Setting
from swinglab.settings.shared import SYSTEM
from swinglab.support.errors import InputError
from swinglab_gui.model.signal import Signal

Word = str | Model | Controller
"""Of a command. Equations get their name or path only when the command is copied."""

_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
# Any other space parts two numbers, and "1 2" is not 12.
_IDLE_SPACES = re.compile(r"(?<=\d)\s(?=\d{3}(?!\d))|(?<=^[+-])\s+")
# The 1 of "1/s" needs a space before it, or "0.51/s" would lose a digit.
_SPELLINGS = {
    "1/s": r"\s1\s*/\s*s|/\s*s|s\^?[-−]1|s⁻¹",
    "kg m²": r"kg[\s·*]*m(²|\^?2)",
    "pu": r"p\.?u\.?",
    "s": r"s|sec|seconds?",
    "nodes": r"nodes?",
}


@dataclass(frozen=True)
class Refusal:
    """What was typed into the field of this `label`, and why it cannot be used."""

    label: str
    text: str
    reason: str


def _without_unit(text: str, unit: str) -> str:
    pattern = _SPELLINGS.get(unit, re.escape(unit))
    return re.sub(f"(?:{pattern})$", "", text, flags=re.IGNORECASE)


def parse(setting: Setting, text: str, unit: str | None = None) -> Any:
    """A value as people type it, with or without its unit; an empty text gives the default."""
    typed, unit = text.strip(), setting.unit if unit is None else unit
    if not typed:
        return setting.default
    if isinstance(setting.kind, Number):
        typed = _IDLE_SPACES.sub("", _without_unit(typed, unit).strip().replace("−", "-"))
        if _THOUSANDS_OR_DECIMALS.fullmatch(typed):
            readings = f"{typed.replace(',', '')} or {typed.replace(',', '.')}"
            raise InputError(f"{setting.label}: '{text}' could be {readings}. Type one of those.")
        typed = typed.replace(",", ".")
    try:
        return setting.checked(setting.kind.parse(typed))
    except (ValueError, OverflowError):
        wanted = setting.kind.words + (f" (the unit is {unit})" if unit else "")
        raise InputError(f"{setting.label} cannot be '{text}'. Give {wanted}.") from None


def is_per_node(setting: Setting, value: Any) -> bool:
    """A result made in Python may hold a value for each node where a field takes one number."""
    return isinstance(setting.kind, Number) and isinstance(value, tuple | dict)


def shown(setting: Setting, value: Any) -> str:
    """The text in a setting's field, which is empty for a value that is automatic."""
    if value is None or is_per_node(setting, value):
        return ""
    if isinstance(setting.kind, OrWord) and value == setting.kind.meaning:
        return ""
    return f"{value:.10g}" if isinstance(value, float) else setting.text(value)


def option_words(setting: Setting, value: Any) -> list[Word]:
    if isinstance(value, Model):
        return [setting.flag, value]
    if isinstance(value, Controller):
        return [setting.flag, value, *_assignments(values_of(value))]
    if isinstance(value, dict):
        return _assignments(value)
    if setting.is_switch:
        flag = setting.flag if value else f"--no-{setting.flag[2:]}"
        return [] if value == setting.default else [flag]
    if value is None and not isinstance(setting.kind, OrWord):
        return []
    return [setting.flag, setting.text(value)]


def _assignments(values: dict[str, Any]) -> list[Word]:
    words: list[Word] = []
    for name, value in values.items():
        if not isinstance(value, float):
            raise InputError(
                f"The {name} has a value for each node, which no command can spell out. "
                "Give it as a column of the grid, or repeat this in Python."
            )
        words += [SYSTEM["parameters"].flag, f"{name}={Number().text(value)}"]
    return words


def _default(setting: Setting) -> Any:
    """A form holds equations themselves, so that they outlive their file."""
    if isinstance(setting.kind, Equations):
        return (Model if setting.name == "model" else Controller).load(setting.default)
    return setting.default


class Form:
    """The current values of those settings that the app offers.

    Attributes:
        refused: the fields whose text is no value. Nothing may run on their earlier one.
        automatic: gives what empty fields stand for just now, as values or in words.
        suggested: gives other values worth taking, each with the words that offer it.
    """

    def __init__(self, settings: Iterable[Setting]) -> None:
        self.fields = {setting.name: setting for setting in settings if setting.app}
        self.values = self.defaults
        self.refused: dict[str, Refusal] = {}
        self.automatic: Callable[[], dict[str, Any]] = dict
        self.suggested: Callable[[], dict[str, tuple[str, Any]]] = dict
        self.changed = Signal()

    @property
    def defaults(self) -> dict[str, Any]:
        return {key: _default(field) for key, field in self.fields.items()}

    def __getitem__(self, key: str) -> Any:
        return self.values[key]

    def set(self, /, **values: Any) -> None:
        """What the user does: listeners hear of it."""
        before = self.values
        self.load(values)
        for key in values:
            self.refuse(key, None)
        if self.values != before:
            self.changed.emit()

    def type(self, key: str, text: str, unit: str) -> None:
        try:
            value = parse(self.fields[key], text, unit)
        except InputError as error:
            self.refuse(key, Refusal(self.fields[key].label, text, str(error)))
        else:
            self.set(**{key: value})

    def refusal(self, key: str) -> Refusal | None:
        return self.refused.get(key)

    def refuse(self, key: str, refusal: Refusal | None) -> None:
        self.refused.pop(key, None)
        if refusal:
            self.refused[key] = refusal

    def refusals(self, unused: Collection[str] = ()) -> list[Refusal]:
        """Those on show: not of `unused` fields, nor of parameters that have gone."""
        found = []
        for key, refusal in self.refused.items():
            field, _, parameter = key.partition(".")
            if field not in unused and (not parameter or parameter in self[field].parameters):
                found.append(refusal)
        return found

    def load(self, values: Mapping[str, Any]) -> None:
        """Take over those values that have a field, unheard."""
        before = self.values
        self.values = {key: values.get(key, value) for key, value in before.items()}
        changed = {key for key, value in before.items() if self.values[key] != value}
        self.refused = {k: v for k, v in self.refused.items() if k not in changed}

    def reset(self, values: Mapping[str, Any]) -> None:
        """Start afresh from these values and the defaults, unheard."""
        self.refused = {}
        self.load(self.defaults | dict(values))

    def recorded_in(self, attributes: Mapping[str, Any]) -> dict[str, Any]:
        """The values that a result's attributes hold, and the defaults for the rest."""
        values = self.defaults | {
            key: field.kind.restored(attributes[field.stored_name])
            for key, field in self.fields.items()
            if field.stored_name in attributes
        }
        if "controller" in values:
            values["controller"] = controller_from(attributes)
        return values

    def words(self, values: Mapping[str, Any], always: Iterable[str] = ()) -> list[Word]:
        """The command-line options for those values that are not the default."""
        return [
            word
            for key, field in self.fields.items()
            if key in values and (values[key] != _default(field) or key in always)
            for word in option_words(field, values[key])
        ]
