"""Rows that set the paper's numbers and claims beside ours, and the rules for their verdicts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from swinglab.paper.own_data import substitute
from swinglab.paper.quoted import PAPER_RATE
from swinglab.results.setting import system_from
from swinglab.studies.control.dataset import control_sessions
from swinglab.studies.criterion import Criterion
from swinglab.studies.extreme.dataset import event_from

AGREES, DIFFERS, NOT_COMPARABLE = VERDICTS = ("agrees", "differs", "not comparable")
# One more draw falls outside the range of n with the chance 2 / (n + 1): here one in four.
FEWEST_SEEDS = 7
_READERS: dict[str, Callable[[xr.Dataset], Any]] = {
    "control": control_sessions,
    "extreme": event_from,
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
    """Our value for each seed that has one, infinite for never. `among` says which seeds."""

    values: Sequence[float]
    among: str = "seeds"
    note: str = ""


def _digits(value: float, unit: str) -> str:
    if unit == "1/s":
        return f"{value:z.4f}"
    return f"{value:.0f}" if abs(value) >= 100 else f"{round(value, 2):g}"


def _shown(value: float, unit: str) -> str:
    if unit == "1/s":
        return f"{value:z.4f}/s = {value / PAPER_RATE:z.4f} × 5/s"
    return f"{_digits(value, unit)} {unit}".strip()


def _summary(found: Measured, unit: str) -> str:
    reached = [value for value in found.values if np.isfinite(value)]
    if not reached:
        return "never" if found.values else "none"
    if len(found.values) == 1:
        return _shown(reached[0], unit)
    low, median, high = (_digits(value, unit) for value in np.quantile(reached, (0, 0.5, 1)))
    words = f"{low} to {high} {unit}".strip().replace(" 1/s", "/s")
    words += f", median {median}, over {len(reached)} {found.among}"
    never = len(found.values) - len(reached)
    return f"{words}; never for {never} more" if never else words


def _placed(paper: float, values: Sequence[float]) -> tuple[bool, str]:
    reached = np.array(values)[np.isfinite(values)]
    if not len(reached):
        return False, "no seed reaches it"
    if paper < reached.min():
        return False, "below our range"
    return (False, "above our range") if paper > reached.max() else (True, "within our range")


def _too_few(seeds: int) -> str:
    if seeds >= FEWEST_SEEDS:
        return ""
    return f"it depends on the draw, and a range takes {FEWEST_SEEDS} seeds, not {seeds}"


class Ledger:
    """Collects rows. Each judges the result of the scenario that `turn_to` named last.

    A row's `unscored` says why it is shown without a verdict, such as having been chosen.
    """

    def __init__(self, results: Mapping[str, xr.Dataset], obstacles: Mapping[str, str]) -> None:
        self.rows: list[Row] = []
        self.results, self._obstacles = results, obstacles

    def first_of(self, *scenarios: str) -> str:
        """The first that has a result, else the last."""
        return next((name for name in scenarios if name in self.results), scenarios[-1])

    def turn_to(self, *scenarios: str, section: str | None = None, unscored: str = "") -> None:
        """With several scenarios, a criterion gets a tuple of their data."""
        if section:
            self._section = section
        self._unscored = unscored
        self._missing = next((self._obstacles[n] for n in scenarios if n not in self.results), "")
        if self._missing:
            return
        results = [self.results[name] for name in scenarios]
        data = tuple(_READERS.get(r.attrs["kind"], lambda same: same)(r) for r in results)
        self._result, self._data = results[0], data if len(data) > 1 else data[0]
        system = system_from(self._result)
        self._substitute = substitute(system.grid, system.power)
        if original := self._result.attrs.get("stands_in_for"):
            self._unscored = f"{system.grid.name} only stands in for {original}"

    def add(self, statement: str, paper: str, ours: str, holds: bool | None, reason: str) -> None:
        verdict = {True: AGREES, False: DIFFERS, None: NOT_COMPARABLE}[holds]
        self.rows.append(Row(self._section, statement, paper, ours, verdict, reason))

    def _lacks_data(self, statement: str, paper: str) -> bool:
        if self._missing:
            self.add(statement, paper, "not run", None, self._missing)
        return bool(self._missing)

    def _tally(self, criterion: Criterion) -> tuple[int, int, str]:
        """For how many seeds it holds, how many can test it, and what we find."""
        if self._result.attrs["kind"] == "seeds":
            claim = self._result.sel(claim=criterion.key)
            held, tested = int(claim["held"]), int(claim["tested"])
            return held, tested, f"{held} of {tested} seeds" if tested else "no seed can test it"
        holds, ours = criterion.judge(self._data)
        return int(bool(holds)), int(holds is not None), ours

    def claim(self, criterion: Criterion, paper: str = "yes", *, unscored: str = "") -> None:
        """What the paper says of grids at large. On any grid, most seeds must bear it out."""
        if self._lacks_data(criterion.statement, paper):
            return
        held, tested, ours = self._tally(criterion)
        holds = held > tested / 2
        if tested > 1:
            finding = "most seeds meet" if holds else "at most half of the seeds meet"
        else:
            finding = "meets" if holds else "fails"
        self._judge(criterion, paper, ours, holds if tested else None, finding, unscored)

    def observation(self, criterion: Criterion, paper: str = "yes", *, unscored: str = "") -> None:
        """What the paper saw in its one draw. On its own data, some seed must show the same."""
        if self._lacks_data(criterion.statement, paper):
            return
        held, tested, ours = self._tally(criterion)
        if tested > 1:
            finding = {0: "no seed meets", tested: "all seeds meet"}.get(held, "some seeds meet")
        else:
            finding = "meets" if held else "fails"
        unscored = unscored or self._substitute or _too_few(tested)
        self._judge(criterion, paper, ours, held > 0 if tested else None, finding, unscored)

    def _judge(
        self,
        criterion: Criterion,
        paper: str,
        ours: str,
        holds: bool | None,
        finding: str,
        unscored: str,
    ) -> None:
        reason = f"{'cannot test' if holds is None else finding} the rule: {criterion.rule}"
        if unscored := self._unscored or unscored:
            holds, reason = None, f"{unscored}; {reason}"
        self.add(criterion.statement, paper, ours, holds, reason)

    def number(
        self,
        statement: str,
        paper: float,
        measure: Callable[[xr.Dataset], Measured],
        unit: str = "",
        *,
        unscored: str = "",
        beside: str = "",
    ) -> None:
        """A number of the paper's one draw. On its own data, it must lie within our range.

        `beside` names a scenario whose range is told too, so that choosing between them hides none.
        """
        if self._lacks_data(statement, _shown(paper, unit)):
            return
        found = measure(self._result)
        obstacle = self._unscored or unscored or self._substitute or _too_few(len(found.values))
        holds, reason = (None, obstacle) if obstacle else _placed(paper, found.values)
        reasons = [reason, found.note]
        if beside in self.results and (other := measure(self.results[beside])).values:
            place = _placed(paper, other.values)[1]
            reasons.append(f"not scored: {place} of {_summary(other, unit)}")
        reason = "; ".join(filter(None, reasons))
        self.add(statement, _shown(paper, unit), _summary(found, unit), holds, reason)
