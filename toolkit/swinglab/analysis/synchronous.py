"""The synchronous state, the coupling at which it ceases to exist, and the lines to blame."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree

from swinglab.analysis.equilibrium import (
    Equilibrium,
    find_equilibrium,
    relax_to_equilibrium,
    size_of,
)
from swinglab.analysis.flows import line_angles, line_flows
from swinglab.analysis.stability import is_stable
from swinglab.equations.document import FREQUENCY, PHASE
from swinglab.equations.texts import dynamics
from swinglab.grids.grid import Grid
from swinglab.grids.topology import islanded
from swinglab.grids.wording import first_few
from swinglab.models.check import check_system, require_balance
from swinglab.models.rates import Rates
from swinglab.models.state import State, flat_state, power_flow_state, state_of
from swinglab.models.system import System
from swinglab.models.units import power_text, unit_in
from swinglab.support.angles import without_turns
from swinglab.support.arrays import Floats
from swinglab.support.errors import ImpossibleError, InputError, require_positive
from swinglab.support.memo import unedited, until_edited
from swinglab.support.progress import poll

# No line's angle moves further in one continuation step, in rad, so no branch is jumped.
LARGEST_ANGLE_STEP = 0.4
# The share of the predicted way to the fold that one step takes.
APPROACH = 0.9
RELATIVE_PRECISION, PAST_KINK = 1e-7, 0.999
# A state this close to a stable rest point, in rad and rad/s, can only fall into it.
AT_REST = 0.02
LINES_NAMED = 4
# The search starts at this multiple of the coupling that would carry all power over the weakest
# line, and takes a state that lasts down to that share of it to need no coupling at all.
STRONG_COUPLING, NO_COUPLING = 100.0, 1e-15
# Where a state is unstable just above its fold, K rises by this factor at most so many times until
# it is stable. The edge is then found to this share.
ABOVE_FOLD, LADDER, MOST_RUNGS, EDGE_PRECISION = 1.001, 1.5, 14, 1e-4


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
    unit: str = "MW"

    def describe(self) -> str:
        if not self.lines and 0 < self.coupling_mw < math.inf:
            return "no cut gives way, but growing oscillations set in"
        if not self.lines:
            return "none, as no power flows"
        names = first_few((f"{start}–{end}" for start, end in self.lines), LINES_NAMED)
        subject = f"line {names} carries" if len(self.lines) == 1 else f"lines {names} carry"
        side = f"node {self.nodes[0]}" if len(self.nodes) == 1 else f"{len(self.nodes)} nodes"
        size = abs(self.power_mw)
        amount = f"{size:.0f}" if size >= 100 else f"{size:.3g}"
        return f"{subject} {amount} {self.unit} {'from' if self.power_mw > 0 else 'to'} {side}"


def _require_whole(system: System) -> None:
    check_system(system)
    require_balance(system)
    if not system.grid.weights.all() and islanded(system.grid).any():
        raise ImpossibleError(
            f"{system.grid.name} is split into islands, which no control can keep in step. "
            "Reclose the line, or trip another."
        )


def _at_strong_coupling(system: System, least: float) -> Equilibrium:
    """The state at a coupling of `least` or more, at which all phases are nearly equal."""
    _require_whole(system)
    grid, flat = system.grid, flat_state(system)
    injected = np.nansum(np.abs(Rates(system, 1.0, flat).rates[FREQUENCY] / system.response))
    power = max(injected, np.abs(system.power_mw).sum()) or 1.0
    coupling = max(STRONG_COUPLING * power / _weakest_link(grid), least)
    if integrators := _integrators(system):
        raise ImpossibleError(
            f"In the model {system.model}, {integrators[0]} only integrates the frequency, so the "
            "synchronous state is not unique, and this study needs one. Give the variable a leak, "
            f"such as - {integrators[0]} / 1000 in its rate, or use simulate with a --coupling."
        )
    if found := relax_to_equilibrium(system, coupling, flat):
        return found
    raise ImpossibleError(
        f"The model {system.model} has no synchronous state on {grid.name}, however strong the "
        "coupling. Check that each of its rates can vanish, at one definite value of its variable, "
        "and put better first guesses into its [variables]."
    )


def _integrators(system: System) -> list[str]:
    partials = dynamics(system.equations).program.partials
    return [
        name
        for row, name in enumerate(system.equations.variables)
        if row > FREQUENCY and {by for output, by in partials if output == row} == {FREQUENCY}
    ]


def _past_kink(rest: Equilibrium, final: float) -> Equilibrium | None:
    """The state a little further on, where Newton's method has only stalled at a kink."""
    if rest.rates.dynamics.program.is_smooth:
        return None
    found = relax_to_equilibrium(rest.system, max(PAST_KINK * rest.coupling, final), rest.values)
    if found is None:
        return None
    turn = line_angles(rest.system, (found.values - rest.values)[PHASE])
    return found if np.abs(turn).max() < LARGEST_ANGLE_STEP else None


def _weakest_link(grid: Grid) -> float:
    """The least weight that the grid cannot do without. A reduced network has far smaller ones."""
    closed = grid.weights > 0
    lengths = coo_array((1 / grid.weights[closed], tuple(grid.lines[closed].T)), (grid.size,) * 2)
    return float(1 / minimum_spanning_tree(lengths).max())


def _follow(system: System, final: float) -> Equilibrium:
    """Follow the state down from strong coupling, to `final` or to the fold at which it ends."""
    with unedited(system):
        return _follow_from(_at_strong_coupling(system, final), final)


def _follow_from(rest: Equilibrium, final: float) -> Equilibrium:
    system = rest.system
    final_load = 1 / max(final, NO_COUPLING * rest.coupling)
    allowed, earlier, slope = math.inf, None, rest.slope()
    while (load := 1 / rest.coupling) < final_load and rest.coupling > final:
        poll()
        steepness = max(np.abs(line_angles(system, slope[PHASE])).max(), 1e-100)
        step = min(LARGEST_ANGLE_STEP / steepness, allowed)
        # Near a fold, 1 / steepness² falls linearly to zero.
        margin, to_fold = steepness**-2, math.inf
        if earlier and margin < earlier[1]:
            to_fold = margin * (load - earlier[0]) / (earlier[1] - margin)
        step = min(step, APPROACH * to_fold)
        if step < RELATIVE_PRECISION * load:
            if (beyond := _past_kink(rest, final)) is None:
                break
            rest, slope, allowed, earlier = beyond, beyond.slope(), math.inf, None
            continue
        target = min(load + step, final_load)
        coupling = final if final and target == final_load else 1 / target
        # Towards a fold the state moves like a square root, further than its slope says.
        ahead = 2 * (target - load) / (1 + math.sqrt(1 - (target - load) / to_fold))
        if found := find_equilibrium(system, coupling, rest.values + ahead * slope):
            earlier, rest, slope = (load, margin), found, found.slope()
            allowed *= 1.5
            if target == final_load:
                return rest if final else replace(rest, coupling=0.0)
        else:
            allowed = (target - load) / 3
    return rest


@until_edited
def critical_coupling(system: System) -> CriticalCoupling:
    """K_c in MW, below which the stable synchronous state does not exist, and the bottleneck.

    The state is followed down from large K by sparse Newton continuation.
    """
    fold = _follow(system, 0.0)
    if not fold.coupling:
        return CriticalCoupling(0.0)
    unstable = ABOVE_FOLD * fold.coupling
    if fold.is_minimum or is_stable(_follow(system, unstable)):
        return _bottleneck(fold)
    for _ in range(MOST_RUNGS):
        if is_stable(_follow(system, stable := LADDER * unstable)):
            break
        unstable = stable
    else:
        raise ImpossibleError(
            f"The model {system.model} has no stable synchronous state on {system.grid.name}: "
            f"from K = {power_text(system, fold.coupling)} to {power_text(system, unstable)} it "
            "has one, but small deviations from it grow. Check the model's signs and parameters."
        )
    while stable - unstable > EDGE_PRECISION * stable:
        middle = (stable + unstable) / 2
        holds = is_stable(_follow(system, middle))
        stable, unstable = (middle, unstable) if holds else (stable, middle)
    return CriticalCoupling(stable)


def coupling_scale(system: System) -> float:
    """K_c, for a default coupling or step to be derived from."""
    if not (critical := critical_coupling(system).coupling_mw):
        raise InputError(
            "Every node's power is zero, so there is no critical coupling to derive a default "
            "from. Give power data, use --power gaussian, or set the couplings yourself."
        )
    return critical


def _bottleneck(fold: Equilibrium) -> CriticalCoupling:
    """At the fold, the slope is the motion that tears the grid: take its most loaded level cut."""
    system, grid, slope = fold.system, fold.system.grid, fold.slope()[PHASE]
    flows = line_flows(system, fold.coupling, fold.values)
    power = grid.node_sum(flows, line_flows(system, fold.coupling, fold.values, back=True))
    order = np.argsort(slope, kind="stable")
    rank = np.argsort(order)
    first, last = np.sort(rank[grid.lines], axis=1).T
    opened = np.bincount(first, grid.weights, grid.size) - np.bincount(
        last, grid.weights, grid.size
    )
    loading = np.abs(np.cumsum(power[order])[:-1]) / np.cumsum(opened)[:-1]
    # A heavily loaded bridge that holds is not to blame, so the cut must include what tears.
    torn = np.abs(line_angles(system, slope) * (grid.weights > 0)).argmax()
    side = rank <= first[torn] + loading[first[torn] : last[torn]].argmax()
    side = side if side.sum() <= grid.size / 2 else ~side
    cut = np.flatnonzero((side[grid.lines[:, 0]] != side[grid.lines[:, 1]]) & (grid.weights > 0))
    cut = cut[np.argsort(-np.abs(line_angles(system, fold.values[PHASE])[cut]), kind="stable")]
    return CriticalCoupling(
        coupling_mw=float(fold.coupling),
        lines=tuple((grid.ids[start], grid.ids[end]) for start, end in grid.lines[cut]),
        nodes=tuple(grid.ids_at(np.flatnonzero(side))),
        power_mw=float(power[side].sum()),
        unit=unit_in(system, "MW"),
    )


def require_supercritical(system: System, coupling: float, cure: str = "Raise --coupling.") -> None:
    critical = critical_coupling(system)
    if coupling < critical.coupling_mw:
        raise ImpossibleError(
            f"At K = {power_text(system, coupling)} the grid has no synchronous state: its "
            f"critical coupling is K_c = {power_text(system, critical.coupling_mw)}. "
            f"Bottleneck: {critical.describe()}. {cure}"
        )


def synchronous_state(system: System, coupling: float) -> State:
    """Find the stable state in which all nodes turn at one frequency.

    The state is followed down from strong coupling by Newton's method, so states with a flow that
    circulates around a loop are not found. The machines of a real case start from its power flow.

    Args:
        system: A `System`, as `build_system` returns it.
        coupling: The coupling K in MW, which is the most power that a line of weight 1 can carry.
            It is a plain number in a system that is per unit.

    Returns:
        A `State` with each node's `phase` in rad, its `frequency` in rad/s and any further
        variables of the model. Only the differences between the phases matter. The common frequency
        is 0 without losses, and a little below 0 where the damping has to make up for losses.

    Raises:
        ImpossibleError: If there is no stable synchronous state, as below the critical coupling
            K_c. The message then gives K_c and the lines that cannot carry their power.
        InputError: If the coupling is not above 0, or the power does not sum to zero.

    Examples:
        A line that carries half of its capacity has an angle of arcsin(1/2) = 30° across it.

        >>> import math
        >>> import swinglab
        >>> pair = swinglab.build_system([[0, 1], [1, 0]], power=[100, -100])
        >>> state = swinglab.synchronous_state(pair, coupling=200)
        >>> round(math.degrees(state.phase[0] - state.phase[1]), 3)
        30.0
    """
    rest = locked_state(system, coupling)
    if rest.accelerates:
        raise ImpossibleError(
            f"At K = {power_text(system, coupling)} the power does not match what the grid takes, "
            "and without damping all nodes speed up or slow down for ever. Give a --damping."
        )
    return state_of(system, rest.values)


def locked_state(system: System, coupling: float) -> Equilibrium:
    """The same, but that nodes without any damping may speed up or slow down together."""
    require_positive("coupling", coupling)
    rest = _at_power_flow(system, coupling) or _follow(system, coupling)
    stable = is_stable(rest)
    if rest.coupling > coupling or not stable:
        require_supercritical(system, coupling)
    if not stable:
        raise ImpossibleError(
            f"At K = {power_text(system, coupling)} the synchronous state of the model "
            f"{system.model} is unstable: small deviations from it grow. Try a coupling nearer to "
            f"K_c = {power_text(system, critical_coupling(system).coupling_mw)}."
        )
    return rest


def any_locked_state(system: System, coupling: float) -> Equilibrium:
    """The same, but that it may be unstable."""
    require_positive("coupling", coupling)
    rest = _at_power_flow(system, coupling, stable=False) or _follow(system, coupling)
    if rest.coupling > coupling:
        require_supercritical(system, coupling)
    return rest


def _at_power_flow(system: System, coupling: float, stable: bool = True) -> Equilibrium | None:
    """Real machines stand where the case's power flow has put them, if that is still near rest."""
    if system.grid.machines is None:
        return None
    _require_whole(system)
    found = find_equilibrium(system, coupling, power_flow_state(system))
    return found if found and (not stable or is_stable(found)) else None


def is_near(system: System, values: Floats, rest: Floats) -> bool:
    """Whether a state has all but reached a synchronous one, whole turns of any node aside."""
    change = values - rest
    change[PHASE] = without_turns(change[PHASE] - change[PHASE, 0])
    return size_of(system, change, rest) <= AT_REST


def rest_state_near(system: System, coupling: float, state: State) -> State | None:
    """The stable synchronous state that `state` has all but reached, if it has."""
    if coupling <= 0 or np.ptp(state.frequency) > 2 * AT_REST:
        return None
    found = find_equilibrium(system, coupling, values := state.values)
    if found is None or size_of(system, values - found.values, values) > AT_REST:
        return None
    return None if found.accelerates or not is_stable(found) else state_of(system, found.values)
