"""The synchronous state, the coupling at which it ceases to exist, and the lines to blame."""

import math
from dataclasses import dataclass

import numpy as np

from swinglab.analysis.potential import line_angles, minimise, point_of, state_at
from swinglab.grids.topology import islanded
from swinglab.models.state import State
from swinglab.models.system import System, check_system, is_in_balance, require_balance
from swinglab.support.arrays import Floats
from swinglab.support.errors import ImpossibleError, InputError, require_positive
from swinglab.support.memo import until_edited
from swinglab.support.progress import poll

# No line's angle moves further in one continuation step, in rad, so no branch is jumped.
LARGEST_ANGLE_STEP = 0.4
# The share of the predicted way to the fold that one step takes.
APPROACH = 0.9
RELATIVE_PRECISION = 1e-7
# A state this close to a stable rest point, in rad and rad/s, can only fall into it.
AT_REST = 0.02
LINES_NAMED = 4


@dataclass(frozen=True)
class CriticalCoupling:
    """K_c, and the cut that gives way there.

    Attributes:
        coupling_mw: K_c.
        lines: the cut's lines as pairs of ids, the most loaded first.
        nodes: the ids on the cut's smaller side.
        power_mw: the net power of that side, which has to cross the cut.
    """

    coupling_mw: float
    lines: tuple[tuple[str, str], ...] = ()
    nodes: tuple[str, ...] = ()
    power_mw: float = 0.0

    def describe(self) -> str:
        if not self.lines:
            return "none, as no power flows"
        names = ", ".join(f"{start}–{end}" for start, end in self.lines[:LINES_NAMED])
        if len(self.lines) > LINES_NAMED:
            names += f" and {len(self.lines) - LINES_NAMED} more"
        subject = f"line {names} carries" if len(self.lines) == 1 else f"lines {names} carry"
        side = f"node {self.nodes[0]}" if len(self.nodes) == 1 else f"{len(self.nodes)} nodes"
        return (
            f"{subject} {abs(self.power_mw):.0f} MW {'from' if self.power_mw > 0 else 'to'} {side}"
        )


def _follow(system: System, final_load: float) -> tuple[float, Floats, Floats]:
    """Follow the rest point from infinite coupling: the last load 1/K, point and slope reached."""
    check_system(system)
    require_balance(system)
    size = system.grid.size
    if not system.grid.weights.all() and islanded(system.grid).any():
        raise ImpossibleError(
            f"{system.grid.name} is split into islands, which no control can keep in step. "
            "Reclose the line, or trip another."
        )
    flat = np.append(np.zeros(size), np.full(size * system.has_voltage, system.field_voltage))
    found = minimise(system, flat, 0.0)
    if found is None:
        raise ImpossibleError("The grid has no synchronous state. Check that it is connected.")
    load, (point, slope) = 0.0, found
    allowed, earlier = math.inf, None
    while load < final_load and (steepness := np.abs(line_angles(system, slope)).max()) > 0:
        poll()
        step = min(LARGEST_ANGLE_STEP / steepness, allowed)
        # Near a fold, 1 / steepness² falls linearly to zero.
        margin = steepness**-2
        if earlier and margin < earlier[1]:
            step = min(step, APPROACH * margin * (load - earlier[0]) / (earlier[1] - margin))
        if step < RELATIVE_PRECISION * load:
            break
        target = min(load + step, final_load)
        if found := minimise(system, point + (target - load) * slope, target):
            earlier, load, (point, slope) = (load, margin), target, found
            allowed *= 1.5
        else:
            allowed = (target - load) / 3
    return load, point, slope


@until_edited
def critical_coupling(system: System) -> CriticalCoupling:
    """K_c in MW, below which the stable synchronous state does not exist, and the bottleneck.

    The state is followed down from large K by sparse Newton continuation.
    """
    load, point, slope = _follow(system, math.inf)
    return _bottleneck(system, load, point, slope) if load else CriticalCoupling(0.0)


def coupling_scale(system: System) -> float:
    """K_c, for a default coupling or step to be derived from."""
    if not (critical := critical_coupling(system).coupling_mw):
        raise InputError(
            "Every node's power is zero, so there is no critical coupling to derive a default "
            "from. Give power data, use --power gaussian, or set the couplings yourself."
        )
    return critical


def _bottleneck(system: System, load: float, point: Floats, slope: Floats) -> CriticalCoupling:
    """At the fold, the slope is the motion that tears the grid: take its most loaded level cut."""
    grid = system.grid
    order = np.argsort(slope[: grid.size], kind="stable")
    rank = np.argsort(order)
    first, last = np.sort(rank[grid.lines], axis=1).T
    opened = np.bincount(first, grid.weights, grid.size) - np.bincount(
        last, grid.weights, grid.size
    )
    loading = np.abs(np.cumsum(system.power_mw[order])[:-1]) / np.cumsum(opened)[:-1]
    # A heavily loaded bridge that holds is not to blame, so the cut must include what tears.
    torn = np.abs(line_angles(system, slope) * (grid.weights > 0)).argmax()
    side = rank <= first[torn] + loading[first[torn] : last[torn]].argmax()
    side = side if side.sum() <= grid.size / 2 else ~side
    cut = np.flatnonzero((side[grid.lines[:, 0]] != side[grid.lines[:, 1]]) & (grid.weights > 0))
    cut = cut[np.argsort(-np.abs(line_angles(system, point)[cut]), kind="stable")]
    return CriticalCoupling(
        coupling_mw=float(1 / load),
        lines=tuple((grid.ids[start], grid.ids[end]) for start, end in grid.lines[cut]),
        nodes=tuple(grid.ids_at(np.flatnonzero(side))),
        power_mw=float(system.power_mw[side].sum()),
    )


def require_supercritical(system: System, coupling: float, cure: str = "Raise --coupling.") -> None:
    critical = critical_coupling(system)
    if coupling < critical.coupling_mw:
        raise ImpossibleError(
            f"At K = {coupling:g} MW the grid has no synchronous state: its critical coupling is "
            f"K_c = {critical.coupling_mw:.1f} MW. Bottleneck: {critical.describe()}. {cure}"
        )


def synchronous_state(system: System, coupling: float) -> State:
    """The stable synchronous state at a coupling in MW. Raises `ImpossibleError` below K_c."""
    require_positive("coupling", coupling)
    load, point, _ = _follow(system, 1 / coupling)
    if load < 1 / coupling:
        require_supercritical(system, coupling)
    return state_at(system, point)


def rest_state_near(system: System, coupling: float, state: State) -> State | None:
    """The stable synchronous state that `state` has all but reached, if it has."""
    if coupling <= 0 or np.abs(state.frequency).max() > AT_REST or not is_in_balance(system):
        return None
    guess = point_of(state)
    found = minimise(system, guess, 1 / coupling)
    if found is None or np.abs(line_angles(system, found[0] - guess)).max() > AT_REST:
        return None
    return state_at(system, found[0])
