"""The values of a page's settings: as people type them, and as command-line options."""

import re
from collections.abc import Iterable, Mapping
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


def parse(setting: Setting, text: str) -> Any:
    """A value as people type it; an empty text gives the default."""
    typed = text.strip()
    if not typed:
        return setting.default
    if isinstance(setting.kind, Number):
        typed = "".join(typed.split()).replace("−", "-")
        if _THOUSANDS_OR_DECIMALS.fullmatch(typed):
            readings = f"{typed.replace(',', '')} or {typed.replace(',', '.')}"
            raise InputError(f"{setting.label}: '{text}' could be {readings}. Type one of those.")
        typed = typed.replace(",", ".")
    try:
        return setting.checked(setting.kind.parse(typed))
    except ValueError:
        raise InputError(
            f"{setting.label} cannot be '{text}'. Give {setting.kind.words}."
        ) from None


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
    """The current values of those settings that the app offers."""

    def __init__(self, settings: Iterable[Setting]) -> None:
        self.fields = {setting.name: setting for setting in settings if setting.app}
        self.values = self.defaults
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
        if self.values != before:
            self.changed.emit()

    def load(self, values: Mapping[str, Any]) -> None:
        """Take over those values that have a field, unheard."""
        self.values = {key: values.get(key, value) for key, value in self.values.items()}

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
