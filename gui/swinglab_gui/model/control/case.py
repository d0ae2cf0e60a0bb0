"""An operating point, and the runs that start from it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from swinglab.cure.operating import OperatingPoint
from swinglab.cure.protocol import Protocol
from swinglab.cure.session import ControlSession
from swinglab.cure.step import Step
from swinglab.cure.strategies import name_of
from swinglab.equations.texts import values_of
from swinglab.studies.control.settings import STRATEGY
from swinglab_gui.jobs.control import cut_to
from swinglab_gui.model import wording
from swinglab_gui.model.document import Document

COLOURS = ("blue", "orange", "purple", "sky", "red", "green")
_SYMBOLS = {"gain": "g = {:g}", "delay": "τ = {:g} s", "duration": "{:g} s"}


def same_point(first: OperatingPoint | None, second: OperatingPoint | None) -> bool:
    """By value, so that it holds for states that were saved and read again."""
    return bool(
        first
        and second
        and first.coupling == second.coupling
        and np.array_equal(first.state.values, second.state.values)
    )


@dataclass(eq=False)
class Run:
    """One strategy with one protocol. `pending` is a step whose spectrum still converges."""

    session: ControlSession
    by_hand: set[str] = field(default_factory=set)
    pending: Step | None = None

    @property
    def steps(self) -> list[Step]:
        return [*self.session.steps, self.pending] if self.pending else list(self.session.steps)

    @property
    def controlled(self) -> tuple[str, ...]:
        return self.steps[-1].controlled if self.steps else ()

    @property
    def settings(self) -> dict[str, object]:
        session = self.session
        choice = {"strategy": session.strategy, "solitary_only": session.solitary_only}
        return choice | vars(session.protocol)

    @property
    def outcome(self) -> str:
        if not self.controlled:
            return "no steps yet"
        if (cured := self.session.synchronized_at) is not None:
            late = self.steps[cured].outcome == "locked_late"
            return f"{'locked late' if late else 'synchronised'} at step {cured}"
        return f"{self.steps[-1].profile.unlocked_count} unlocked at step {len(self.controlled)}"

    def branch(self, count: int) -> "Run":
        session = cut_to(self.session, count)
        return Run(session, self.by_hand & set(session.steps[-1].controlled))


@dataclass(eq=False)
class Case(Document):
    """`known` keeps every step that was computed, so that going back and forth is free."""

    operating: OperatingPoint
    runs: list[Run] = field(default_factory=list)
    known: dict[tuple[Protocol, tuple[str, ...]], Step] = field(default_factory=dict)

    @property
    def label(self) -> str:
        coupling = wording.power(self.scene, self.operating.coupling)
        return f"{self.scene.grid.name}, {self.scene.system.model}, {coupling}"

    @property
    def facts(self) -> tuple[str, ...]:
        """What else may tell it from another."""
        return self.origin, wording.power_kind(self.scene), f"seed {self.scene.system.seed}"

    @property
    def has_work(self) -> bool:
        return any(run.controlled for run in self.runs)

    @property
    def at_risk(self) -> bool:
        return super().at_risk and self.has_work

    @property
    def measured(self) -> list[Run]:
        """The runs that a file can hold."""
        return [run for run in self.runs if run.session.steps]

    @property
    def stamp(self) -> object:
        return self.revision, tuple((run, len(run.session.steps)) for run in self.measured)

    def learn(self, steps: Iterable[Step]) -> None:
        self.known |= {(step.protocol, step.controlled): step for step in steps if step.spectrum}

    def colour(self, run: Run) -> str:
        if run.session.draw:
            return "grey"
        return COLOURS[[r for r in self.runs if not r.session.draw].index(run) % len(COLOURS)]

    def name(self, run: Run) -> str:
        """The strategy, and whatever tells this run from the others."""
        session, by_hand = run.session, run.by_hand & set(run.controlled)
        strategy = name_of(session.strategy)
        parts = [STRATEGY.labels.get(strategy, strategy)]
        if session.solitary_only:
            parts.append("solitary only")
        if session.draw:
            parts.append("another draw")
        if by_hand:
            alone = by_hand == set(run.controlled)
            parts = ["By hand"] if alone else [*parts, f"{len(by_hand)} by hand"]
        for setting in fields(Protocol):
            value = getattr(session.protocol, setting.name)
            differs = any(getattr(r.session.protocol, setting.name) != value for r in self.runs)
            if differs and value is not None:
                parts.append(self._setting_words(setting.name, value))
        return ", ".join(parts)

    def _setting_words(self, name: str, value: Any) -> str:
        if name == "controller":
            values = values_of(value).items()
            numbers = [f"{n} {v:g}" if isinstance(v, float) else f"{n} per node" for n, v in values]
            return ", ".join([value.name, *numbers])
        if name == "cap_mw":
            return f"≤ {wording.power(self.scene, value)}"
        return _SYMBOLS.get(name, name.replace("_", " ") + " {:g}").format(value)


def case_labels(cases: Sequence[Case]) -> list[str]:
    """No two alike: namesakes add the first fact that parts them, or else a number."""
    labels = []
    for case in cases:
        namesakes = [other for other in cases if other.label == case.label]
        label = case.label
        if len(namesakes) > 1:
            facts = zip(
                case.facts, zip(*(other.facts for other in namesakes), strict=True), strict=True
            )
            own = (f", {fact}" for fact, others in facts if others.count(fact) == 1)
            label += next(own, f" ({namesakes.index(case) + 1})")
        labels.append(label)
    return labels
