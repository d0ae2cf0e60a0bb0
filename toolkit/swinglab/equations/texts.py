"""Models and controllers as users hold them: a text with a name. Importing this module is quick."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cache
from importlib import resources
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

from swinglab.equations.document import Document, read_document
from swinglab.support.checkpoint import storable
from swinglab.support.defaults import CONTROLLER, CONTROLLERS, MODELS
from swinglab.support.errors import InputError, did_you_mean
from swinglab.support.files import PathLike
from swinglab.support.text import read_text, without_stray_bytes

if TYPE_CHECKING:
    from swinglab.equations.control_law import ControlLaw
    from swinglab.equations.dynamics import Dynamics

BUILT_IN = {"model": MODELS, "controller": CONTROLLERS}


@cache
def built_in_text(kind: str, name: str) -> str:
    return (resources.files("swinglab_resources") / f"{kind}s" / f"{name}.toml").read_text("utf-8")


@dataclass(frozen=True, repr=False)
class _Equations:
    text: str
    name: str = "own"

    _kind: ClassVar[str]

    def __post_init__(self) -> None:
        if not (isinstance(self.text, str) and isinstance(self.name, str)):
            raise InputError(
                f"A {self._kind} takes its TOML text and a name. For a file, use load."
            )
        if not is_built_in(self):
            if self.name in BUILT_IN[self._kind]:
                object.__setattr__(self, "name", f"own {self.name}")
            self._check()

    def _check(self) -> None:
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.name!r})"

    @classmethod
    def load(cls, source: Self | PathLike) -> Self:
        """A built-in one by its name, or the one in a TOML file."""
        kind, known = cls._kind, BUILT_IN[cls._kind]
        if isinstance(source, cls):
            return source
        if isinstance(source, dict) and source.keys() == {f.name for f in fields(cls)}:
            return cls(**source)  # as `dataclasses.asdict` leaves it within a protocol
        if not isinstance(source, str | os.PathLike):
            raise InputError(f"Cannot use {source!r} as the {kind}. Give a name or a TOML file.")
        if source in known:
            return cls(built_in_text(kind, str(source)), str(source))
        path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path's raises on an unknown user)
        if not path.suffix and not os.path.lexists(path):
            raise InputError(
                f"Unknown {kind} '{source}'.{did_you_mean(str(source), known)} "
                f"Choose from: {', '.join(known)}; or give a TOML file."
            )
        return cls(read_text(path), without_stray_bytes(path.name))

    @property
    def description(self) -> str:
        return document_of(self).description

    @property
    def parameters(self) -> dict[str, float]:
        """Its parameters, with their defaults."""
        return dict(document_of(self).parameters)


@dataclass(frozen=True, repr=False)
class Model(_Equations):
    """The equations of a node, for `build_system`. `Model.load` finds built-in ones and files.

    Args:
        text: the equations as TOML, in the format of the built-in ones.
        name: what results and messages call them.
    """

    _kind = "model"

    def _check(self) -> None:
        dynamics(self)

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of a state's rows: the phase, the frequency and the model's own."""
        return ("phase", "frequency", *document_of(self).variables)


@storable
@dataclass(frozen=True, repr=False)
class Controller(_Equations):
    """The equations of the control. `Controller.load` finds built-in ones and files.

    Args:
        text: the equations as TOML, in the format of the built-in ones.
        name: what results and messages call them.
        values: what `with_values` has set.
    """

    values: tuple[tuple[str, Any], ...] = ()

    _kind = "controller"

    def _check(self) -> None:
        from swinglab.equations.control_law import check_alone

        check_alone(document_of(self))

    def __repr__(self) -> str:
        return super().__repr__() + "".join(f".with_values({n}={v!r})" for n, v in self.values)

    def with_values(self, /, **values: Any) -> Controller:
        """This controller with some parameters set, in place of node columns and defaults.

        A value is a number, an array with one for each node, or a mapping from ids to numbers.
        `gain` may be set in this way too. None takes a value back.
        """
        require_parameters(values, [*self.parameters, "gain"], f"The controller {self.name}")
        merged = dict(self.values) | {name: _hashable(name, v) for name, v in values.items()}
        kept = ((name, value) for name, value in sorted(merged.items()) if value is not None)
        return replace(self, values=tuple(kept))


def _hashable(name: str, value: Any) -> Any:
    """A number, a tuple of numbers, or a tuple of pairs of an id and a number."""
    if value is None:
        return None
    if hasattr(value, "coords") and getattr(value, "ndim", 0) == 1:
        value = value.to_series()
    if hasattr(value, "items") and type(getattr(value, "index", None)).__name__ != "RangeIndex":
        return tuple((str(node), _number(name, own)) for node, own in value.items())
    if isinstance(value, str) or not hasattr(value, "__len__") or getattr(value, "ndim", 1) == 0:
        return _number(name, value)
    return tuple(_number(name, own) for own in value)


def _number(name: str, value: Any) -> float:
    value = value.item() if getattr(value, "ndim", None) == 0 else value
    if not (isinstance(value, Real) and abs(float(value)) < 1e300):
        raise InputError(f"The {name} is {value!r}. Give a finite number.")
    return float(value)


def values_of(controller: Controller) -> dict[str, Any]:
    """What `with_values` was given: numbers, tuples of them, and mappings."""
    return {
        name: dict(value)
        if isinstance(value, tuple) and value and isinstance(value[0], tuple)
        else value
        for name, value in controller.values
    }


def controller_facts(controller: Controller) -> dict[str, str | None]:
    """How results and checkpoints record a controller. What is as by default is None."""
    is_default = controller.name == CONTROLLER
    return {
        "controller": None if is_default else controller.name,
        "controller_text": None if is_default else controller.text,
        "controller_values": json.dumps(values_of(controller)) if controller.values else None,
    }


def controller_from(facts: Mapping[str, Any]) -> Controller:
    """Undo `controller_facts`, where None may have become absent or empty."""
    controller = Controller.load(CONTROLLER)
    if facts.get("controller"):
        controller = Controller(str(facts.get("controller_text")), str(facts["controller"]))
    try:
        values = dict(json.loads(facts.get("controller_values") or "{}"))
    except (ValueError, TypeError, RecursionError):
        raise InputError(
            "The result's controller is damaged. Use it as swinglab wrote it."
        ) from None
    return controller.with_values(**values)


def require_parameters(given: Mapping[str, Any], known: list[str], owner: str) -> None:
    for name in given:
        if name not in known:
            choices = f" Choose from: {', '.join(known)}." if known else " It has none."
            raise InputError(
                f"{owner} has no parameter '{name}'.{did_you_mean(str(name), known) or choices}"
            )


def is_built_in(equations: _Equations) -> bool:
    kind, name = equations._kind, equations.name
    return name in BUILT_IN[kind] and equations.text == built_in_text(kind, name)


def document_of(equations: _Equations) -> Document:
    return read_document(equations.text, equations.name, equations._kind)


def dynamics(model: Model, *, lossy: bool = False) -> Dynamics:
    from swinglab.equations.dynamics import dynamics_of

    return dynamics_of(document_of(model), lossy)


def control_law(controller: Controller, model: Model) -> ControlLaw:
    from swinglab.equations.control_law import law_of

    return law_of(document_of(controller), model.variables)
