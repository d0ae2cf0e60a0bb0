"""Choosing a model or a controller, and the values of its parameters."""

import hashlib
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from swinglab.equations.texts import Controller, Model, is_built_in, values_of
from swinglab.settings.kinds import Number
from swinglab.settings.setting import Setting
from swinglab.support.errors import InputError
from swinglab.support.files import atomic_write, cache_folder, make_folder
from swinglab.support.text import read_text
from swinglab_gui.model.form import Form, Refusal


class EquationFiles:
    """Where the user's own equations are.

    Attributes:
        paths: the files that some were read from, so that a command can name them.
        copies: those that were edited in the app and then used.
        drafts: by role, the text that is being edited.
        saved: the edited texts that a file holds.
    """

    def __init__(self) -> None:
        self.paths: list[Path] = []
        self.copies: list[Model | Controller] = []
        self.drafts: dict[str, str] = {}
        self.saved: set[str] = set()

    @property
    def edited(self) -> set[str]:
        return {*self.drafts.values(), *(copy.text for copy in self.copies)}

    @property
    def unsaved(self) -> bool:
        return not self.edited <= self.saved

    def word_for(self, equations: Model | Controller) -> str:
        """Where the file is unknown, gone or edited since, a copy in the cache stands in."""
        if is_built_in(equations):
            return equations.name
        for path in self.paths:
            with suppress(InputError):
                if path.name == equations.name and read_text(path) == equations.text:
                    return str(path)
        folder = (
            cache_folder("equations") / hashlib.sha256(equations.text.encode()).hexdigest()[:12]
        )
        # The name may come from somebody else's result.
        copy = folder / (re.sub(r"[^\w-]+", "-", Path(equations.name).stem)[:60] + ".toml")
        make_folder(folder)
        with atomic_write(copy, overwrite=True) as scratch:
            scratch.write_bytes(equations.text.encode())
        return str(copy)


class ParameterForm(Form):
    """A field for each parameter of the model or controller that `parent` holds under `role`.

    The values stay in the parent: a model's under "parameters", a controller's within itself.
    So do the refusals, as ROLE.NAME.
    """

    def __init__(self, parent: Form, role: str) -> None:
        super().__init__(())
        self._parent, self._role = parent, role
        self.follow()

    @property
    def equations(self) -> Model | Controller:
        return self._parent[self._role]

    def _given(self) -> dict[str, Any]:
        if isinstance(self.equations, Controller):
            return values_of(self.equations)
        return self._parent["parameters"] or {}

    def follow(self, columns: tuple[str, ...] = ()) -> None:
        """Catch up with the parent. `columns` are the names of the grid's further columns."""
        self.fields = {
            name: Setting(
                name,
                name,
                Number(),
                f"The parameter {name} of {self.equations.name}, at all nodes.",
                automatic=f"it comes from the grid's column of this name, or else is {default:g}",
                empty="from column" if name in columns else f"{default:g}",
            )
            for name, default in self.equations.parameters.items()
        }
        self.values = {name: self._given().get(name) for name in self.fields}

    def refusal(self, key: str) -> Refusal | None:
        return self._parent.refusal(f"{self._role}.{key}")

    def refuse(self, key: str, refusal: Refusal | None) -> None:
        self._parent.refuse(f"{self._role}.{key}", refusal)

    def set(self, /, **values: Any) -> None:
        for key in values:
            self.refuse(key, None)
        if isinstance(self.equations, Controller):
            self._parent.set(controller=self.equations.with_values(**values))
        else:
            given = {name: v for name, v in (self._given() | values).items() if v is not None}
            self._parent.set(parameters=given or None)
        self.load(values)

    def choose(self, source: str | Path | Model | Controller) -> None:
        """Take a built-in one or a file, and keep the values of the parameters that it has too."""
        chosen = type(self.equations).load(source)  # type: ignore[arg-type]
        kept = {name: value for name, value in self._given().items() if name in chosen.parameters}
        if isinstance(chosen, Controller):
            self._parent.set(controller=chosen.with_values(**kept))
        else:
            self._parent.set(model=chosen, parameters=kept or None)


def require_shared_values_alike(
    model: Model, given: dict[str, Any], controller: Controller
) -> None:
    """One `--set` reaches both the model and the controller."""
    for name in model.parameters.keys() & controller.parameters.keys():
        if given.get(name) != values_of(controller).get(name):
            raise InputError(
                f"The model and the controller both have a parameter {name}, and a command can "
                "only set them alike. Give both one value, or rename one in its file."
            )
