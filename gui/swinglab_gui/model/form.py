"""The values of a page's settings: as people type them, and as command-line options."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from swinglab.settings.kinds import Number, OrWord
from swinglab.settings.setting import Setting
from swinglab.support.errors import InputError
from swinglab_gui.model.signal import Signal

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


def shown(setting: Setting, value: Any) -> str:
    """The text in a setting's field, which is empty for a value that is automatic."""
    if value is None or (isinstance(setting.kind, OrWord) and value == setting.kind.meaning):
        return ""
    return f"{value:.10g}" if isinstance(value, float) else setting.text(value)


def option_words(setting: Setting, value: Any) -> list[str]:
    if setting.is_switch:
        flag = setting.flag if value else f"--no-{setting.flag[2:]}"
        return [] if value == setting.default else [flag]
    if value is None and not isinstance(setting.kind, OrWord):
        return []
    return [setting.flag, setting.text(value)]


class Form:
    """The current values of those settings that the app offers."""

    def __init__(self, settings: Iterable[Setting]) -> None:
        self.fields = {setting.name: setting for setting in settings if setting.app}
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

    def recorded_in(self, attributes: Mapping[str, Any]) -> dict[str, Any]:
        """The values that a result's attributes hold, and the defaults for the rest."""
        return self.defaults | {
            key: field.kind.restored(attributes[field.stored_name])
            for key, field in self.fields.items()
            if field.stored_name in attributes
        }

    def words(self, values: Mapping[str, Any], always: Iterable[str] = ()) -> list[str]:
        """The command-line options for those values that are not the default."""
        return [
            word
            for key, field in self.fields.items()
            if key in values and (values[key] != field.default or key in always)
            for word in option_words(field, values[key])
        ]
