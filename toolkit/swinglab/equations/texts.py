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

from swinglab.equations.document import HEAD, Document, read_document
from swinglab.grids.wording import counted
from swinglab.settings.docstrings import documented
from swinglab.support.checkpoint import storable
from swinglab.support.defaults import CONTROLLER, CONTROLLERS, MODELS
from swinglab.support.errors import InputError, did_you_mean
from swinglab.support.files import PathLike
from swinglab.support.html_text import html_table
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

    def _repr_html_(self) -> str:
        document = document_of(self)
        has_head = self._kind == "controller" or document.head.strip() != "1"
        rows = [(HEAD[self._kind], document.head)] if has_head else []
        rows += [(f"d({name})/dt", formula) for name, formula in document.rates.items()]
        rows += self._parameter_texts().items()
        title = f"{type(self).__name__} {self.name}"
        return html_table(title, [self.description], [(a, "=", b) for a, b in rows], code=True)

    def _parameter_texts(self) -> dict[str, str]:
        return {name: f"{value:g} by default" for name, value in self.parameters.items()}

    @classmethod
    def load(cls, source: Self | PathLike) -> Self:
        """Load built-in equations by their name, or your own from a TOML file.

        Args:
            source: The name or the path. The built-in models are "kuramoto", "machine" and "droop",
                and the built-in controllers "pyragas", "proportional" and "difference". An object
                of this class is returned as it is.

        Returns:
            The model or the controller. One from a file is named after that file.

        Raises:
            InputError: If the name is unknown, the file cannot be read, or its equations have a
                mistake.
        """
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
        """The description that the text gives, which may be empty."""
        return document_of(self).description

    @property
    def parameters(self) -> dict[str, float]:
        """A dictionary of the parameters that the text declares, with their defaults."""
        return dict(document_of(self).parameters)


@documented()
@dataclass(frozen=True, repr=False)
class Model(_Equations):
    """The equations of a node, written as text.

    Give a model to `build_system`, and it works in every study and on both engines. `Model.load`
    reads a file or finds a built-in model: "kuramoto" is the swing equation, "machine" adds the
    voltage dynamics of a synchronous machine, and "droop" those of a grid-forming inverter.

    The text is TOML. It begins with `format_version = 1`, and its table `[rates]` has a formula for
    the time derivative of `frequency`. The phase's is always the frequency. The table
    `[parameters]` may declare constants with their defaults. The table `[variables]` may declare
    further variables with a first guess of their values at rest, and each of them needs a rate too.
    The key `amplitude` may give the voltage E in the sums below, which is 1 otherwise.

    A formula has numbers, the operators ``+ - * / **``, the functions sin, cos, tanh, exp, log,
    sqrt, abs, min and max, your parameters and variables, `pi`, and these names:

    - `frequency` is the node's deviation from the nominal frequency, in rad/s.
    - `power` is its net power P, and `coupling` is K, both in MW.
    - `damping` is α in 1/s, and `response` is the acceleration that one MW gives the node.
    - `i_p` and `i_q` are the currents into its lines. Without losses they are
      Σ w_ij E_j sin(θ_i − θ_j) and Σ w_ij [E_i − E_j cos(θ_i − θ_j)].
    - `p_out` and `q_out` are the active and the reactive power, which are K E_i times those.

    The text is parsed and never run as Python. Both arguments are also attributes.

    Args:
        text: The equations as TOML.
        name: What results and messages call the model. The default is "own".

    Raises:
        InputError: If the text has a mistake. The message says where it is.

    References:
        {filatrella}

        {taher}

    Examples:
        >>> import swinglab
        >>> swinglab.Model.load("machine").variables
        ('phase', 'frequency', 'voltage')

        The swing equation with a governor, which lowers the power as the frequency rises:

        >>> text = '''
        ... format_version = 1
        ... [parameters]
        ... droop = 20.0  # in MW per rad/s
        ... [variables]
        ... relief = 0.0
        ... [rates]
        ... frequency = "response * (power - relief - p_out) - damping * frequency"
        ... relief = "droop * frequency - relief"
        ... '''
        >>> model = swinglab.Model(text, "governed")
        >>> system = swinglab.build_system("synthetic:10", model=model, parameters={"droop": 5})
        >>> system.shape
        (3, 10)
    """

    _kind = "model"

    def _check(self) -> None:
        dynamics(self)

    def __repr__(self) -> str:
        return f"Model({self.name!r}: {', '.join(self.variables)})"

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of a node's variables: the phase, the frequency and then the model's own."""
        return ("phase", "frequency", *document_of(self).variables)


@documented()
@storable
@dataclass(frozen=True, repr=False)
class Controller(_Equations):
    """The equations of the control, written as text.

    Give a controller to a `Protocol`, or to a study that has the argument `controller`.
    `Controller.load` reads a file or finds a built-in one. With the gain g, the delay τ and the
    damping α, these add the following to the acceleration of each controlled node:

    - "pyragas", the paper's time-delayed feedback, adds −(g α / τ) [θ(t) − θ(t − τ)].
    - "proportional" adds −g α ω, which is extra damping.
    - "difference" adds the time integral of (g α / τ) Σ_j (ω_j − ω_i) over the neighbours j.

    The first two have the parameter `latency`, which is the age of their measurements in s, and is
    0 by default.

    The text is TOML. It begins with `format_version = 1`, and its key `control` has the formula for
    the added acceleration in rad/s². The table `[parameters]` may declare constants with their
    defaults. The table `[variables]` may declare variables with the values that they have when the
    control goes on, and `[rates]` then gives their time derivatives.

    A formula has numbers, the operators ``+ - * / **``, the functions sin, cos, tanh, exp, log,
    sqrt, abs, min and max, your parameters and variables, `pi`, and these names:

    - `phase` in rad, `frequency` in rad/s and the model's other variables are those of the node.
    - `gain` is g, and `delay` is τ in s.
    - `power` is the node's net power P, and `coupling` is K, both in MW.
    - `damping` is α in 1/s, and `response` is the acceleration that one MW gives the node.
    - `past(VARIABLE, LAG)` is a variable's value LAG seconds ago.
    - `neighbour_difference(VARIABLE)` is the sum of x_j − x_i over the node's lines.

    The text is parsed and never run as Python. Each argument is also an attribute.

    Args:
        text: The equations as TOML.
        name: What results and messages call the controller. The default is "own".
        values: The parameters that have been set, as pairs of a name and a value. Set them with
            `with_values`. By default, there are none.

    Raises:
        InputError: If the text has a mistake. The message says where it is.

    References:
        {pyragas}

        {taher}

    Examples:
        >>> import swinglab
        >>> swinglab.Controller.load("pyragas").parameters
        {'latency': 0.0}

        Feedback of the frequency, in place of the paper's feedback of the phase:

        >>> text = '''
        ... format_version = 1
        ... control = "-gain * (frequency - past(frequency, delay))"
        ... '''
        >>> protocol = swinglab.Protocol(controller=swinglab.Controller(text, "mine"), delay=0.5)
        >>> protocol.controller.name
        'mine'
    """

    values: tuple[tuple[str, Any], ...] = ()

    _kind = "controller"

    def _check(self) -> None:
        from swinglab.equations.control_law import check_alone

        check_alone(document_of(self))

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={_brief(value)}" for name, value in self.values)
        return f"Controller({self.name!r})" + (f".with_values({values})" if values else "")

    def _parameter_texts(self) -> dict[str, str]:
        return super()._parameter_texts() | {name: _brief(value) for name, value in self.values}

    def with_values(self, /, **values: Any) -> Controller:
        """Set some of the controller's parameters, in place of the grid's columns and the defaults.

        Args:
            **values: The parameters by name, among which may be `gain`. A value is one number, an
                array with a number for each node, or a mapping from ids to numbers. None takes an
                earlier value back.

        Returns:
            A new controller with these values. This one stays as it is.

        Raises:
            InputError: If the controller has no such parameter, or a value is not a finite number.

        Examples:
            >>> import swinglab
            >>> swinglab.Controller.load("pyragas").with_values(latency=0.1)
            Controller('pyragas').with_values(latency=0.1)
        """
        require_parameters(values, [*self.parameters, "gain"], f"The controller {self.name}")
        merged = dict(self.values) | {name: _hashable(name, v) for name, v in values.items()}
        kept = ((name, value) for name, value in sorted(merged.items()) if value is not None)
        return replace(self, values=tuple(kept))


def _brief(value: Any) -> str:
    return f"<{counted(len(value), 'value')}>" if isinstance(value, tuple) else repr(value)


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
