"""What a right-click on a node or a line can do."""

from functools import partial
from typing import Any

from swinglab_gui.model.context import Action
from swinglab_gui.model.control.desk import ControlDesk
from swinglab_gui.model.desk import Desk
from swinglab_gui.model.studies.disturb import DisturbDesk

# Long enough for a loaded node to break loose, in s.
BRIEF = 1.0


def offers(desk: Desk, disturb: DisturbDesk, kind: str, key: Any) -> list[Action]:
    """Disturbances strike the set-up's grid, at the page's own coupling if it has one."""
    if desk.scene is None or kind not in ("map", "node", "line"):
        return []
    grid = desk.scene.grid
    nodes = grid.ids_at(grid.lines[key] if kind == "line" else [key])
    coupling = {"coupling": desk.coupling} if desk.coupling and desk is not disturb else {}

    def strike(label: str, **values: Any) -> Action:
        return Action(
            label, partial(disturb.strike, nodes, **coupling, **values), not desk.outdated
        )

    if kind == "line":
        return [
            strike("Trip it for good", kind="trip", clear_after=None),
            strike(f"Trip it, and reclose after {BRIEF:g} s", kind="trip", clear_after=BRIEF),
        ]
    actions = [
        strike("Kick it", kind="kick"),
        strike(f"Give it a power pulse of {BRIEF:g} s", kind="power_step", clear_after=BRIEF),
        strike("Step its power for good", kind="power_step", clear_after=None),
    ]
    if isinstance(desk, ControlDesk):
        control = partial(desk.control, nodes[0])
        actions.insert(0, Action("Control it", control, desk.can_control(nodes[0])))
    return actions
