"""The synchronous state with the control on, and the linear system around it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import block_array, csc_array, eye_array
from scipy.sparse.linalg import splu

from swinglab.analysis.equilibrium import NO_FREQUENCY, size_of
from swinglab.analysis.modes.linear import LinearSystem
from swinglab.equations.document import CONTROL, FREQUENCY, PHASE
from swinglab.grids.topology import infinite_buses
from swinglab.models.control_loop import ControlLoop
from swinglab.models.feedback import Feedback
from swinglab.models.rates import Rates
from swinglab.models.system import System
from swinglab.models.units import power_text
from swinglab.support.arrays import Floats, Indices, Mask
from swinglab.support.errors import ImpossibleError

# Rates below this share of the Jacobian's largest entry are rounding.
AT_REST = 1e-11
# Newton's steps are implicit Euler steps of 1 / this many seconds. That keeps whatever the
# equations conserve, as an integrating controller does, where the Jacobian itself is singular.
RELAXATION = 1e-7
ITERATIONS, LONGEST_STEP = 60, 0.3


@dataclass(frozen=True, eq=False)
class Linearisation:
    """`values` is the synchronous state, shaped (variable, node), with a controller's variables."""

    linear: LinearSystem
    values: Floats

    @property
    def common_frequency(self) -> float:
        return float(self.values[FREQUENCY, self.linear.nodes[0]])


def linearise(
    system: System, coupling: float, rest: Floats, feedback: Feedback | None
) -> Linearisation:
    """Raises `ImpossibleError` if the control leaves no synchronous state near `rest`."""
    loop = ControlLoop(system, coupling, feedback) if feedback and len(feedback.nodes) else None
    values = loop.with_variables(rest) if loop else rest
    moving = _moving(system, loop, len(values))
    shift, own = np.zeros_like(values), slice(system.shape[0], None)
    shift[PHASE] = 1
    if len(values[own]):
        linear, *_ = _at(system, coupling, loop, values, moving, shift)
        shift[moving] = _with_followers(linear, own.start)
        values[own] += shift[own] * values[PHASE]
    for iteration in range(ITERATIONS):
        linear, rates, acts = _at(system, coupling, loop, values, moving, shift)
        if _changes_nothing(linear, shift[moving]):
            linear = replace(linear, shift=shift[moving])
            rates -= shift * values[FREQUENCY]
        if not np.isfinite(linear.values).all() or not np.isfinite(rates).all():
            break
        is_at_rest = np.abs(rates[moving]).max() <= AT_REST * np.abs(linear.values).max()
        # Undamped machines may all speed up together, which an idle control does not change.
        if is_at_rest or (iteration == 0 and not acts):
            frequency = np.where(np.abs(values[FREQUENCY]) > NO_FREQUENCY, values[FREQUENCY], 0)
            return Linearisation(linear, np.vstack([values[PHASE], frequency, *values[2:]]))
        step = np.zeros_like(values)
        try:
            step[moving] = _newton_step(linear, rates[moving])
        except RuntimeError:
            break
        # A fast common frequency is harmless; only the lines' angles can jump to another state.
        length = size_of(system, step * (np.arange(len(step)) == PHASE)[:, None], values)
        values = values + step * min(1, LONGEST_STEP / max(length, 1e-300))
    raise ImpossibleError(
        f"At K = {power_text(system, coupling)} no synchronous state was found with this control "
        "on, so there is nothing to linearise around. Check that the control can settle at a "
        "constant value, or try a smaller gain or a larger --coupling."
    )


def _moving(system: System, loop: ControlLoop | None, count: int) -> Mask:
    """Which variables of which nodes can change. Those of an infinite bus cannot."""
    moving = np.zeros((count, system.grid.size), dtype=bool)
    moving[: system.shape[0]] = ~infinite_buses(system.grid)
    if loop:
        moving[system.shape[0] :, loop.nodes] = True
    return moving


def _changes_nothing(linear: LinearSystem, shift: Floats) -> bool:
    by_shift = linear.summed(linear.values) @ shift
    sizes = linear.summed(np.abs(linear.values)) @ np.abs(shift)
    # Rounding in a row whose entries all but vanish does not count as a pull.
    return bool((np.abs(by_shift) <= 1e-12 * sizes + 1e-14 * sizes.max()).all())


def _with_followers(linear: LinearSystem, first_own: int) -> Floats:
    """The common shift of all phases, and of a controller's variables that track a phase."""
    phases, is_own = linear.is_phase.astype(float), linear.variables >= first_own
    if _changes_nothing(linear, phases) or not np.isfinite(linear.values).all():
        return phases
    shift, rates = phases.copy(), linear.summed(linear.values).tocsr()[is_own]
    factors = splu((RELAXATION * eye_array(is_own.sum()) - rates[:, is_own]).tocsc())
    for _ in range(ITERATIONS):
        shift[is_own] += factors.solve(rates @ shift)
    return shift if _changes_nothing(linear, shift) else phases


def _at(
    system: System,
    coupling: float,
    loop: ControlLoop | None,
    values: Floats,
    moving: Mask,
    shift: Floats,
) -> tuple[LinearSystem, Floats, bool]:
    """The linear system, the rates, and whether the control does anything."""
    model = Rates(system, coupling, values[: system.shape[0]])
    rates, jacobian = np.zeros_like(values), model.jacobian().tocoo()
    rates[: system.shape[0]] = model.rates
    entries = [(jacobian.row, jacobian.col, jacobian.data, np.zeros(jacobian.nnz))]
    acts = False
    if loop:
        added, own_entries = _control(loop, values, shift, system.shape[0])
        acts = bool(added.any() or any(slopes.any() for _, _, slopes, _ in own_entries))
        rates, entries = rates + added, entries + own_entries
    rows, columns, slopes, lags = map(np.concatenate, zip(*entries, strict=True))
    kept = moving.flat[rows] & moving.flat[columns] & (slopes != 0)
    places = np.cumsum(moving) - 1
    variables, nodes = np.nonzero(moving)
    linear = LinearSystem(
        places[rows[kept]], places[columns[kept]], slopes[kept], lags[kept], variables, nodes
    )
    return linear, rates, acts


def _control(
    loop: ControlLoop, values: Floats, shift: Floats, first_own: int
) -> tuple[Floats, list[tuple[Indices, Indices, Floats, Floats]]]:
    """What the control adds to the rates, and its entries in the linear system."""
    size, nodes, program = values.shape[1], loop.nodes, loop.law.program
    signals, each = loop.steady_signals(values), np.ones(len(nodes))
    for value, signal, lags in zip(signals, loop.law.signals, loop.lags, strict=True):
        if signal.row >= first_own:  # A variable that tracks a phase turns with it.
            value -= (shift[signal.row] * values[FREQUENCY])[nodes] * lags
    outputs = program.evaluate(signals, loop.constants)
    is_capped = np.abs(outputs[CONTROL]) >= loop.limit
    outputs[CONTROL] = loop.acceleration(signals)
    targets = [FREQUENCY, *range(first_own, len(values))]
    added, entries = np.zeros_like(values), []
    for target, output in zip(targets, outputs, strict=True):
        added[target, nodes] = output
    places, others = loop.neighbours.T
    for (output, index), slope in program.linearise(signals, loop.constants).items():
        slopes = np.where(is_capped & (output == CONTROL), 0, slope * each)
        signal, rows, lags = (
            loop.law.signals[index],
            targets[output] * size + nodes,
            loop.lags[index],
        )
        start = signal.row * size
        if signal.is_difference:
            entries.append((rows[places], start + others, slopes[places], lags[places]))
            entries.append((rows[places], start + nodes[places], -slopes[places], lags[places]))
        else:
            entries.append((rows, start + nodes, slopes, lags))
    return added, entries


def _newton_step(linear: LinearSystem, rates: Floats) -> Floats:
    """Where the phases shift freely, the common frequency is an unknown and the first is held."""
    matrix = linear.matrix(0.0) + RELAXATION * linear.slope(0.0)
    if linear.shift is None:
        return splu(matrix.tocsc()).solve(rates)
    turning = csc_array((linear.slope(0.0) @ linear.shift)[:, None])
    held = csc_array(np.eye(1, linear.size))
    bordered = block_array([[matrix, turning], [held, None]], format="csc")
    step = splu(bordered).solve(np.append(rates, 0))
    step[:-1][linear.variables == FREQUENCY] = step[-1]
    return step[:-1]
