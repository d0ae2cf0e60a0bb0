"""What a right-click on a node or a line can do."""

from functools import partial
from typing import Any

from swinglab.grids.topology import closed_lines
from swinglab_gui.model.context import Action
from swinglab_gui.model.control.page_model import ControlPageModel
from swinglab_gui.model.page_model import PageModel
from swinglab_gui.model.studies import places
from swinglab_gui.model.studies.disturb import DisturbPageModel

# Long enough for a loaded node to break loose, in s.
BRIEF = 1.0
# About as long as a breaker takes, in s.
FAULT = 0.1
MOST_LINES = 30


def offers(page_model: PageModel, disturb: DisturbPageModel, kind: str, key: Any) -> list[Action]:
    """Disturbances strike the set-up's grid, at the page's own coupling if it has one."""
    if page_model.scene is None or kind not in ("map", "node", "line"):
        return []
    grid = page_model.scene.grid
    if kind == "line" and grid.machines:  # such a line is no branch that could trip
        return []
    nodes = grid.ids_at(grid.lines[key] if kind == "line" else [key])
    coupling = (
        {"coupling": page_model.coupling}
        if page_model.coupling and page_model is not disturb
        else {}
    )

    def strike(label: str, where: list[str], submenu: str = "", **values: Any) -> Action:
        run = partial(disturb.strike, where, **coupling, **values)
        return Action(label, run, not page_model.outdated, submenu=submenu)

    if kind == "line":
        return [
            strike("Trip it permanently", nodes, kind="trip", clear_after=None),
            strike(f"Trip it for {BRIEF:g} s", nodes, kind="trip", clear_after=BRIEF),
        ]
    actions = [
        strike("Kick it", nodes, kind="kick"),
        strike(f"Step its power for {BRIEF:g} s", nodes, kind="power_step", clear_after=BRIEF),
        strike("Step its power permanently", nodes, kind="power_step", clear_after=None),
    ]
    bus = places.bus_of(grid, key)
    actions.append(
        strike(f"Short-circuit it for {FAULT:g} s", [bus], kind="fault", clear_after=FAULT)
    )
    trip: dict[str, Any] = {"kind": "trip", "clear_after": None}
    if grid.machines:
        for (buses, circuit), label in places.branch_labels(grid).items():
            if bus in buses:
                actions.append(strike(label, list(buses), "Trip a branch", circuit=circuit, **trip))
    else:  # many lines are too short to be hit on the map
        for ends in closed_lines(grid)[(closed_lines(grid) == key).any(axis=1)][:MOST_LINES]:
            label = f"to {grid.ids[ends.sum() - key]}"
            actions.append(strike(label, grid.ids_at(ends), "Trip a line", **trip))
    if isinstance(page_model, ControlPageModel):
        control = partial(page_model.control, nodes[0])
        actions.insert(0, Action("Control it", control, page_model.can_control(nodes[0])))
    return actions
