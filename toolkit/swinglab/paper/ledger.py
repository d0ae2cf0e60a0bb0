"""Rows that set the paper's numbers and claims beside ours, and the rules for their verdicts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import xarray as xr

from swinglab.results.setting import system_from
from swinglab.studies.control.dataset import control_sessions
from swinglab.studies.criterion import Criterion
from swinglab.studies.extreme.dataset import event_from

AGREES, DIFFERS, NOT_COMPARABLE = VERDICTS = ("agrees", "differs", "not comparable")
# Neither the grid nor the draw is the paper's, so a number can only come near.
NEAR = 0.25
# The paper gives exponents in units of this many 1/s.
PAPER_RATE = 5.0
# The grids that model the same network as the paper's.
_COUNTERPARTS = ("germany", "elmod", "scigrid", "italy")
_READERS: dict[str, Callable[[xr.Dataset], Any]] = {
    "control": control_sessions,
    "extreme": event_from,
    "map": system_from,
}


@dataclass(frozen=True)
class Row:
    """One number or claim of the paper, what we find, and why that is the verdict."""

    section: str
    statement: str
    paper: str
    ours: str
    verdict: str
    reason: str


@dataclass(frozen=True)
class Measured:
    """Our value, None for never. An `obstacle` says why it cannot be compared."""

    value: float | None
    note: str = ""
    obstacle: str = ""


def _shown(value: float | None, unit: str) -> str:
    if value is None:
        return "never"
    if unit == "1/s":
        return f"{value:z.4f}/s = {value / PAPER_RATE:z.4f} × 5/s"
    return f"{value:.{0 if abs(value) >= 100 or value % 1 == 0 else 2}f} {unit}".strip()


def _nearness(paper: float, ours: float | None, *, count: bool) -> tuple[bool, str]:
    if ours is None:
        return False, "not reached here"
    if ours == paper:
        return True, "equal"
    change = ours / paper - 1
    if abs(change) <= NEAR:
        return True, f"within {NEAR:.0%}"
    if count and abs(ours - paper) <= 1:
        return True, "within one"
    if change <= -0.9:
        return False, "a tenth of it or less"
    if change >= 1:
        return False, f"{ours / paper:.1f} times as large"
    return False, f"{abs(change):.0%} {'larger' if change > 0 else 'smaller'}"


class Ledger:
    """Collects rows. Each judges the result of the scenario that `turn_to` named last."""

    def __init__(self, results: Mapping[str, xr.Dataset], obstacles: Mapping[str, str]) -> None:
        self.rows: list[Row] = []
        self._results, self._obstacles = results, obstacles

    def turn_to(self, *scenarios: str, section: str | None = None) -> None:
        """With several scenarios, the measures get a tuple of their data."""
        if section:
            self._section = section
        self._missing = next((self._obstacles[n] for n in scenarios if n not in self._results), "")
        if self._missing:
            return
        results = [self._results[name] for name in scenarios]
        data = tuple(_READERS.get(r.attrs["kind"], lambda same: same)(r) for r in results)
        self._data = data if len(data) > 1 else data[0]
        grid = system_from(results[0]).grid
        counterpart = grid.from_catalogue and grid.name in _COUNTERPARTS
        self._foreign = "" if counterpart else f"{grid.name} is not a model of the paper's grid"
        self._stand_in = "stands_in_for" in results[0].attrs

    def add(self, statement: str, paper: str, ours: str, holds: bool | None, reason: str) -> None:
        verdict = {True: AGREES, False: DIFFERS, None: NOT_COMPARABLE}[holds]
        self.rows.append(Row(self._section, statement, paper, ours, verdict, reason))

    def _lacks_data(self, statement: str, paper: str) -> bool:
        if self._missing:
            self.add(statement, paper, "not run", None, self._missing)
        return bool(self._missing)

    def claim(self, criterion: Criterion, paper: str = "yes") -> None:
        if self._lacks_data(criterion.statement, paper):
            return
        holds, ours = criterion.judge(self._data)
        opening = {True: "meets", False: "fails", None: "cannot test"}[holds]
        reason = f"{opening} the rule: {criterion.rule}"
        if self._stand_in:
            holds, reason = None, f"{self._foreign}; {reason}"
        self.add(criterion.statement, paper, ours, holds, reason)

    def number(
        self,
        statement: str,
        paper: float,
        measure: Callable[[Any], Measured | float | None],
        unit: str = "",
        *,
        given: str = "",
    ) -> None:
        """`given` says why a value near the paper's is no finding, such as having been chosen."""
        if self._lacks_data(statement, _shown(paper, unit)):
            return
        found = measure(self._data)
        found = found if isinstance(found, Measured) else Measured(found)
        near, reason = _nearness(paper, found.value, count=isinstance(paper, int) and not unit)
        obstacle = self._foreign or found.obstacle or (given if near else "")
        reason = obstacle or "; ".join(filter(None, (reason, found.note)))
        ours = "none" if found.obstacle and found.value is None else _shown(found.value, unit)
        self.add(statement, _shown(paper, unit), ours, None if obstacle else near, reason)
