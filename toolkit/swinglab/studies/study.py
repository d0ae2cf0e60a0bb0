"""The declaration of a study, and the list of all. Importing this module is quick.

A study is a folder of this package with these modules, of which only the first loads early:

- `settings`: `STUDY`, a `Study`.
- `compute`: its public function.
- `dataset`: `TABLES`, of which the first is the main one, `SHORTEST`, the fewest entries along
  each dimension that a result is of use with, and `CONTENTS`, its variables for the docstring.
- `figure`: `draw(result)`.
- `report`: `summary(result)`, the lines that the command prints, and `answer(result)`, its JSON.
  It may add `step_lines(session)`, `next_step(result)` and `scenario_answer(result)`.
"""

import pkgutil
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, Literal

from swinglab.settings.setting import Group, Setting
from swinglab.settings.shared import GRID, SOLVER, SYSTEM
from swinglab.support.errors import require_choice


@dataclass(frozen=True)
class Study:
    """What the command line, scenarios and the app need to know before a study runs.

    Attributes:
        name: of its folder, its command, its table in scenarios and the kind of its results.
        about: one sentence for the list of commands.
        settings: its own, which are keywords of its function.
        details: a paragraph for the command's help and the function's docstring.
        example: the arguments of a typical command line.
        start: the settings of the operating point that it takes, as keywords too.
        protocol: the settings that it takes within its keyword `protocol`.
        entry: the function in `compute` that takes the settings, if not the one of its name.
        saves: what its command leaves behind unasked; None if it has no result to save.
        other_kind: a setting that leads to another kind of result, and the name of that kind.
        resumes: whether it keeps a checkpoint.
        integrates: whether it needs a solver.
        command: whether it has a command, besides `swinglab run`.
        protocol_needs: a switch without which the protocol is not used.
        has_one_grid: whether its result is about one grid, so that others can go on from it.
    """

    name: str
    about: str
    settings: tuple[Setting, ...] = ()
    _: KW_ONLY
    details: str = ""
    example: str = ""
    start: tuple[Setting, ...] = ()
    protocol: tuple[Setting, ...] = ()
    entry: str = ""
    saves: Literal["nothing", "result", "result and figure"] | None = "result"
    other_kind: tuple[str, str] | None = None
    resumes: bool = True
    integrates: bool = True
    command: bool = True
    protocol_needs: str = ""
    has_one_grid: bool = True

    def takes_family(self, tables: Mapping[str, Mapping[str, Any]]) -> bool:
        """Whether, with these settings, its source names many grids."""
        return not self.has_one_grid or "grids" in tables.get(self.name, {})

    def kind_with(self, given: Mapping[str, Any]) -> str:
        """The kind of result that it gives with these of its own settings."""
        setting, kind = self.other_kind or ("", "")
        return kind if given.get(setting) else self.name

    @property
    def own(self) -> Group:
        return Group(self.name, self.settings)

    @property
    def keywords(self) -> Group:
        return Group(self.name, (*self.start, *self.settings))

    @property
    def groups(self) -> dict[str, Group]:
        """All its settings, by their table in a scenario."""
        groups = [Group("operating_point", self.start), self.own, Group("protocol", self.protocol)]
        groups += [SYSTEM, GRID, SOLVER] if self.integrates else [SYSTEM, GRID]
        return {group.name: group for group in groups if group.settings}

    @property
    def controller_table(self) -> str | None:
        """The group that has its controller, if it takes one."""
        return next((n for n, group in self.groups.items() if "controller" in group.names), None)

    def part(self, module: str) -> Any:
        return import_module(f"{__package__}.{self.name}.{module}")


@cache
def all_studies() -> dict[str, Study]:
    folders = (
        found.name for found in pkgutil.iter_modules([str(Path(__file__).parent)]) if found.ispkg
    )
    return {name: import_module(f"{__package__}.{name}.settings").STUDY for name in folders}


def study_of(result: Any) -> Study:
    """The study that made a result."""
    known = {name: study for name, study in all_studies().items() if study.saves}
    require_choice("kind of result", result.attrs["kind"], known)
    return known[result.attrs["kind"]]
