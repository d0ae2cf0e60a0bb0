"""The potential whose minima are the stable synchronous states.

With load = 1 / K,

    V = −load Σ P_i θ_i − Σ_lines w E_i E_j cos(θ_i − θ_j) + Σ [(1 + X s_i) E_i² / 2 − E_f E_i] / X

where s_i is a node's summed line weight; Kuramoto's model has E = 1 and no last term. Both
models lose K V plus kinetic energy as they move, so a rest point is stable exactly where the
Hessian is positive definite, apart from the common shift of all phases. A point is all phases
followed by any voltages.
"""

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import SuperLU, splu

from swinglab.models.state import State
from swinglab.models.system import System
from swinglab.support.arrays import Floats

NEWTON_ITERATIONS = 12
# Newton's error is about the square of its last step.
CONVERGED_STEP = 1e-7


def point_of(state: State) -> Floats:
    return np.delete(state.values, 1, axis=0).ravel()


def state_at(system: System, point: Floats) -> State:
    phase, *voltage = point.reshape(-1, system.grid.size)
    return State(phase, np.zeros_like(phase), *voltage)


def line_angles(system: System, point: Floats) -> Floats:
    start, end = system.grid.lines.T
    return point[start] - point[end]


def derivatives(system: System, point: Floats, load: float) -> tuple[Floats, csc_array]:
    """The gradient and the Hessian of V."""
    grid, size = system.grid, system.grid.size
    i, j = grid.lines.T
    angle = line_angles(system, point)
    sine, cosine = grid.weights * np.sin(angle), grid.weights * np.cos(angle)
    e = point[size:] if system.has_voltage else np.ones(size)
    flow, spring = e[i] * e[j] * sine, e[i] * e[j] * cosine
    gradient, diagonal = [grid.node_sum(flow, -flow) - load * system.power_mw], []
    diagonal.append(grid.node_sum(spring, spring))
    above = [(i, j, -spring)]
    if system.has_voltage:
        own = 1 / system.reactance + system.strength
        support = grid.node_sum(e[j] * cosine, e[i] * cosine)
        gradient.append(own * e - system.field_voltage / system.reactance - support)
        diagonal.append(own)
        nodes = np.arange(size)
        above += [(i, size + j, e[i] * sine), (j, size + i, -e[j] * sine)]
        above.append((nodes, size + nodes, grid.node_sum(e[j] * sine, -e[i] * sine)))
        above.append((size + i, size + j, -cosine))
    rows, columns, values = map(np.concatenate, zip(*above, strict=True))
    every = np.arange(len(point))
    entries = np.concatenate([values, values, *diagonal])
    where = np.concatenate([rows, columns, every]), np.concatenate([columns, rows, every])
    return np.concatenate(gradient), csc_array((entries, where))


def _factorise_if_stable(hessian: csc_array) -> SuperLU | None:
    # A spring on the first node removes the common shift. It never pulls, as the powers balance.
    hessian[0, 0] += abs(hessian[0, 0]) + 1e-12
    try:
        # Without pivoting, U's diagonal has the signs of the eigenvalues.
        factors = splu(
            hessian,
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            options={"SymmetricMode": True},
            panel_size=1,
            relax=1,
        )
    except RuntimeError:
        return None
    stable = (factors.perm_r == factors.perm_c).all() and (factors.U.diagonal() > 0).all()
    return factors if stable else None


def minimise(system: System, guess: Floats, load: float) -> tuple[Floats, Floats] | None:
    """The stable rest point near `guess` and its derivative by the load; None if there is none."""
    point, previous = guess, np.inf
    for _ in range(NEWTON_ITERATIONS):
        gradient, hessian = derivatives(system, point, load)
        if (factors := _factorise_if_stable(hessian)) is None:
            return None
        step = factors.solve(gradient)
        point = point - step
        length = max(
            np.abs(line_angles(system, step)).max(),
            np.abs(step[system.grid.size :]).max(initial=0),
        )
        if length < CONVERGED_STEP:
            return point, factors.solve(np.pad(system.power_mw, (0, len(point) - system.grid.size)))
        if not length < min(previous, 1):
            return None
        previous = length
    return None
