"""The same equations as a careful user of jitcode, jitcdde or heyoka would write them.

Each factory does the set-up and returns `run(tolerance, duration)`, which gives the final state.
Every sine and cosine is computed once and shared, which is the fastest form for each peer.
"""

import contextlib
import sys
import tempfile
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import symengine
from problem import Problem

from swinglab.models.feedback import Feedback
from swinglab.support.arrays import Floats

Runner = Callable[[float, float], Floats]
# jitcode sorts its helpers recursively.
sys.setrecursionlimit(20_000)
ORTHONORMALISE_EVERY = 10.0


def compile_elsewhere(problem: Any, **options: Any) -> None:
    """The build is setuptools', which reads any pyproject.toml in the working directory."""
    with tempfile.TemporaryDirectory() as empty, contextlib.chdir(empty):
        problem.compile_C(**options)


def rates(problem: Problem, y: Any, sines: list[Any], cosines: list[Any], add: Any) -> list[Any]:
    """The rates, given the sine and cosine of each line's angle θ_end − θ_start."""
    system, n = problem.system, problem.system.grid.size
    flows: list[list[Any]] = [[] for _ in range(n)]
    support: list[list[Any]] = [[] for _ in range(n)]
    for k, (i, j) in enumerate(system.grid.lines.tolist()):
        flow = sines[k] * y(2 * n + i) * y(2 * n + j) if system.has_voltage else sines[k]
        flows[i].append(flow)
        flows[j].append(-flow)
        if system.has_voltage:
            support[i].append(y(2 * n + j) * cosines[k])
            support[j].append(y(2 * n + i) * cosines[k])
    u, power, damping = (a.tolist() for a in (system.response, system.power_mw, system.damping))
    result = [y(n + i) for i in range(n)]
    result += [
        u[i] * power[i] + u[i] * problem.coupling * add(flows[i]) - damping[i] * y(n + i)
        for i in range(n)
    ]
    if system.has_voltage:
        result += [1.0 + add(support[i]) - (1.0 + len(support[i])) * y(2 * n + i) for i in range(n)]
    return result


def _symbolic(problem: Problem, y: Any, *, cosines: bool, shared: bool) -> tuple[Any, Any, Any]:
    """Rates, helpers, and the lines' cosines."""
    angles = [y(j) - y(i) for i, j in problem.system.grid.lines.tolist()]
    sine = [symengine.sin(angle) for angle in angles]
    cosine = [symengine.cos(angle) for angle in angles] if cosines else []
    helpers = []
    for k in range(len(angles) if shared else 0):
        for name, values in (("s", sine), ("c", cosine))[: 1 + cosines]:
            helpers.append((symengine.Symbol(f"{name}{k}"), values[k]))
            values[k] = helpers[-1][0]
    return rates(problem, y, sine, cosine, sum), helpers, cosine


def _tangent_rates(problem: Problem, y: Any, cosines: list[Any], first: int) -> Iterator[Any]:
    system, n = problem.system, problem.system.grid.size
    pulls: list[Any] = [0] * n
    for cosine, (i, j) in zip(cosines, system.grid.lines.tolist(), strict=True):
        pull = cosine * (y(first + j) - y(first + i))
        pulls[i], pulls[j] = pulls[i] + pull, pulls[j] - pull
    yield from (y(first + n + i) for i in range(n))
    for i in range(n):
        yield system.response[i] * problem.coupling * pulls[i] - system.damping[i] * y(
            first + n + i
        )


def jitcode_peer(problem: Problem, vectors: int = 0) -> Runner:
    """dop853, with hand-written sparse equations for any tangent vectors.

    With vectors, the state is followed by their exponents.
    """
    from jitcode import jitcode, y

    size = len(problem.start)
    cosines = bool(vectors) or problem.system.has_voltage
    equations, helpers, cosine = _symbolic(problem, y, cosines=cosines, shared=True)
    for vector in range(1, vectors + 1):
        equations += _tangent_rates(problem, y, cosine, vector * size)
    ode = jitcode(equations, verbose=False)
    ode.helpers = helpers
    ode.generate_f_C(simplify=False)
    compile_elsewhere(ode)
    basis = np.linalg.qr(np.random.default_rng(0).normal(size=(size, vectors)))[0]

    def run(tolerance: float, duration: float) -> Floats:
        ode.set_integrator("dop853", atol=tolerance, rtol=1e-15)
        ode.set_initial_value(np.append(problem.start, basis.T), 0.0)
        if not vectors:
            return ode.integrate(duration).copy()
        growth = []
        for time in np.arange(1, duration / ORTHONORMALISE_EVERY + 1) * ORTHONORMALISE_EVERY:
            state = ode.integrate(time)
            q, r = np.linalg.qr(state[size:].reshape(vectors, size).T)
            growth.append(np.log(np.abs(np.diag(r))) / ORTHONORMALISE_EVERY)
            ode.set_initial_value(np.append(state[:size], q.T), time)
        return np.append(state[:size], growth)

    return run


def jitcode_lyap_peer(problem: Problem) -> Runner:
    """The state, followed by the local exponents."""
    from jitcode import jitcode, jitcode_lyap, y
    from jitcode.integrator_tools import empty_integrator

    equations, _, _ = _symbolic(problem, y, cosines=False, shared=False)
    ode = jitcode_lyap(equations, n_lyap=1, simplify=False, verbose=False)
    ode.generate_f_C(simplify=False)
    compile_elsewhere(ode)

    def run(tolerance: float, duration: float) -> Floats:
        # jitcode_lyap's own method cannot be called twice, and mistakes its step limit.
        ode.integrator = empty_integrator()
        jitcode.set_integrator(ode, "dop853", atol=tolerance, rtol=1e-15)
        ode.set_initial_value(problem.start, 0.0)
        times = np.arange(1, duration / ORTHONORMALISE_EVERY + 1) * ORTHONORMALISE_EVERY
        results = [ode.integrate(time) for time in times]
        return np.append(results[-1][0], [local for _, local, _ in results])

    return run


def jitcdde_peer(problem: Problem, feedback: Feedback, *, lyapunov: bool = False) -> Runner:
    """Delay terms on the controlled nodes only, switched on by a parameter."""
    from jitcdde import jitcdde, jitcdde_lyap, t, y

    n, switch = problem.system.grid.size, symengine.Symbol("switch")
    equations, helpers, _ = _symbolic(problem, y, cosines=False, shared=not lyapunov)
    for node in feedback.nodes.tolist():
        rate = feedback.gain * problem.system.damping[node] / feedback.delay
        equations[n + node] -= switch * rate * (y(node) - y(node, t - feedback.delay))
    options = {"control_pars": [switch], "delays": [feedback.delay], "verbose": False}
    if lyapunov:
        dde = jitcdde_lyap(equations, n_lyap=1, simplify=False, **options)
    else:
        dde = jitcdde(equations, automatic_anchor_helpers=True, **options)
        dde.helpers = helpers
    compile_elsewhere(dde, simplify=False)

    def run(tolerance: float, duration: float) -> Floats:
        dde.purge_past()
        dde.constant_past(problem.start)
        dde.set_integration_parameters(atol=tolerance, rtol=1e-15, first_step=1e-3, max_step=1.0)
        for on, end in ((0.0, feedback.on), (1.0, duration)):
            dde.set_parameters(on)
            dde.jump(0.0, dde.t, 1e-8, forward=False)
            for time in np.linspace(dde.t, end, int(end - dde.t) + 1)[1:]:
                state = dde.integrate(time)
            dde.DDE.truncate(end)
        return state[0] if lyapunov else state

    return run


def heyoka_peer(problem: Problem, lanes: int = 0) -> Callable[[float], Callable[[float], Floats]]:
    """Taylor integration in compact mode. Its order follows the tolerance, so each is a set-up."""
    import heyoka

    variables = heyoka.make_vars(*(f"y{i}" for i in range(len(problem.start))))
    angles = [variables[j] - variables[i] for i, j in problem.system.grid.lines.tolist()]
    sines, cosines = ([function(a) for a in angles] for function in (heyoka.sin, heyoka.cos))
    equations = rates(problem, variables.__getitem__, sines, cosines, heyoka.sum)
    system = list(zip(variables, equations, strict=True))
    start = np.repeat(problem.start[:, None], lanes, axis=1) if lanes else problem.start

    def prepare(tolerance: float) -> Callable[[float], Floats]:
        kind = heyoka.taylor_adaptive_batch if lanes else heyoka.taylor_adaptive
        integrator = kind(system, start, tol=tolerance, compact_mode=True, fast_math=True)

        def run(duration: float) -> Floats:
            integrator.state[:] = start
            integrator.set_time(0.0) if lanes else setattr(integrator, "time", 0.0)
            integrator.propagate_until(duration)
            return integrator.state[:, 0].copy() if lanes else integrator.state.copy()

        return run

    return prepare
