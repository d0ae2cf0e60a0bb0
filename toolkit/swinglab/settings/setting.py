"""The declaration of one setting, and of a group of them."""

from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from swinglab.settings.kinds import Count, Kind, OrWord, Switch


@dataclass(frozen=True, eq=False)
class Setting:
    """One value that a user can choose.

    Attributes:
        name: the keyword in Python and the key in scenarios; with dashes, the flag.
        label: of its field in the app.
        kind: its type and limits.
        help: whole sentences that fit Python, the command line and the app alike. The unit is
            added to the end of the first.
        automatic: what happens when it is left out, where the default does not say that, as a
            clause that completes "By default, …".
        empty: one or two words for an empty field in the app.
        inherited: whether an earlier result's value comes before the default.
        option: the flag, where it is not the name with dashes.
        noun: what messages call it, where that is not the name with spaces.
        recorded: whether it enters the result's attributes and the key that a resumed run must
            match. False only if it changes no number, or if the study records it in another form.
        stored_as: its name in both, where that is another.
        command, scenario, app: where it is offered.
    """

    name: str
    label: str
    kind: Kind
    help: str
    default: Any = None
    _: KW_ONLY
    unit: str = ""
    automatic: str = ""
    empty: str = "automatic"
    inherited: bool = False
    option: str = ""
    noun: str = ""
    recorded: bool = True
    stored_as: str = ""
    command: bool = True
    scenario: bool = True
    app: bool = True

    @property
    def flag(self) -> str:
        return self.option or "--" + self.name.replace("_", "-")

    @property
    def stored_name(self) -> str:
        return self.stored_as or self.name

    @property
    def is_switch(self) -> bool:
        return isinstance(self.kind, Switch)

    @property
    def description(self) -> str:
        """The help, with the unit and with what applies by default."""
        first, stop, rest = self.help.partition(". ")
        if self._quantity_unit:
            first = f"{first.removesuffix('.')}, in {self._quantity_unit}{'' if rest else '.'}"
        return " ".join([first + stop + rest, *self._about_default()])

    @property
    def _quantity_unit(self) -> str:
        """The help of a count says itself what is counted."""
        return "" if isinstance(self.kind, Count) else self.unit

    def _about_default(self) -> Iterator[str]:
        value = repr(self.default)
        if self.default in (None, ()):
            value = ""
        elif type(self.default) in (int, float):
            value = f"{self.default:g} {self._quantity_unit}".strip().replace(" 1/", "/")
        if self.inherited:
            clause = self.automatic or f"it is {value}"
            yield f"By default, it is taken from an earlier result. Without one, {clause}."
            if isinstance(self.kind, OrWord):
                yield f"Give {self.kind.word!r} to drop the earlier result's value."
        elif self.automatic:
            yield f"By default{f' ({value})' if value else ''}, {self.automatic}."
        elif value:
            yield f"The default is {value}."

    def text(self, value: Any) -> str:
        return self.kind.text(value)

    def checked(self, value: Any) -> Any:
        """The value in its usual form, or an InputError that names the limits."""
        if value is None and self.default is None:
            return None
        return self.kind.checked(self.noun or self.name.replace("_", " "), value)


@dataclass(frozen=True)
class Group:
    """Settings that belong together. `name` is their table in a scenario."""

    name: str
    settings: tuple[Setting, ...]

    def __iter__(self) -> Iterator[Setting]:
        return iter(self.settings)

    def __getitem__(self, name: str) -> Setting:
        return {setting.name: setting for setting in self}[name]

    @property
    def names(self) -> list[str]:
        return [setting.name for setting in self]

    def only(self, *names: str) -> "Group":
        return Group(self.name, tuple(self[name] for name in names))

    def checked(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Those of the values that belong to this group, each in its usual form."""
        return {s.name: s.checked(values[s.name]) for s in self if s.name in values}
