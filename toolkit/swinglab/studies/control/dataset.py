"""Control runs from one operating point as a dataset, and back."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from swinglab.cure.operating import OperatingPoint
from swinglab.cure.protocol import Protocol
from swinglab.cure.session import ControlSession, current_steps, mark_stale
from swinglab.cure.step import Step, Traces
from swinglab.cure.strategies import StoredStrategy, name_of
from swinglab.engines.solver import Solver
from swinglab.results import outcomes
from swinglab.results.cuts import require_all_nodes
from swinglab.results.outcomes import controller_of, controller_variables
from swinglab.results.setting import (
    result_dataset,
    solver_from,
    state_from,
    state_part,
    system_from,
    texts,
)
from swinglab.results.storage import Result, load
from swinglab.results.tables import Table, flatten, per_node, with_exponents
from swinglab.results.variables import MEANINGS, labelled
from swinglab.studies.critical import critical_or_nan
from swinglab.studies.cuts import explaining_cuts, require_earlier_steps
from swinglab.studies.destination import setting_request
from swinglab.studies.docstrings import variable_list, with_passages
from swinglab.support.arrays import Mask
from swinglab.support.defaults import STRATEGIES
from swinglab.support.errors import InputError
from swinglab.support.memo import fingerprint

_PROTOCOL = ("gain", "delay", "duration", "settle", "average", "cap_mw", "resolution", "time_cap")
_MEASURES = ("peak_power_mw", "energy_mwh", "lock_time")
# What a step's numbers depend on, besides the operating point.
_INPUTS = (*_PROTOCOL, "exponent_count", "controller_text", "controller_values", "control_order")

CONTENTS = variable_list(
    MEANINGS,
    {
        "run": "synchronized_at stabilized_at strategy solitary_only draw",
        "step": "controlled_count step_outcome unlocked_count deviation_hz verdict lock_time "
        "peak_power_mw energy_mwh chosen_by step_run",
        "exponent": "exponent",
        "step, exponent": "exponents errors",
        "step, node": "control_order tied phase frequency mean_frequency cluster unlocked solitary "
        "vector vector_errors",
        "step, sample": "trace_time",
        "step, trace": "trace_node",
        "step, sample, trace": "trace_frequency",
        "node": "initial_phase initial_frequency",
    },
)
CONTENTS += "\n\nEach step also records how it was run.\n\n" + variable_list(
    MEANINGS,
    {
        "step": "controller controller_text controller_values gain delay duration settle average "
        "cap_mw exponent_count resolution time_cap step_engine lyapunov_engine lyapunov_duration "
        "step_fingerprint",
    },
)


@with_passages(
    {"contents": CONTENTS},
    sessions="One or more `ControlSession` objects that start from the same operating point. Each "
    "becomes one run of the result.",
)
def control_dataset(*sessions: ControlSession) -> xr.Dataset:
    """Turn the steps of control sessions into a result that can be saved, plotted and exported.

    The result is the same as that of `control`. The steps of several sessions follow one another
    along the dimension `step`, and `step_run` says which session each belongs to. If their
    systems differ only in the seed, the result records the first session's.

    Returns:
        {dataset}

        {contents}

        The initial state is that of the operating point, the attribute `coupling_mw` is its
        coupling, and `critical_coupling_mw` is K_c.

        {system}

    Raises:
        InputError: If no session is given, or if the sessions have different operating points.

    Examples:
        A kick throws a generator at a dead end out of step, and a session cures it.

        >>> import networkx as nx
        >>> import swinglab
        >>> graph = nx.complete_graph(["a", "b", "c", "d"])
        >>> graph.add_edge("a", "leaf")
        >>> system = swinglab.build_system(graph, power=[-50, -50, -50, -50, 200], damping=1)
        >>> kick = swinglab.Kick("leaf", frequency=20)
        >>> broken = swinglab.disturb(system, kick, coupling=450, solver="batch")
        >>> session = swinglab.ControlSession(swinglab.operating_point(broken), solver="batch")
        >>> step = session.step()
        >>> result = swinglab.control_dataset(session)
        >>> result["unlocked_count"].values.tolist()
        [1, 0]
    """
    operating = _shared_point(sessions)
    system, steps = operating.system, [s for x in sessions for s in current_steps(x)]
    order = np.zeros((len(steps), system.grid.size), dtype=np.int32)
    tied = np.zeros(order.shape, dtype=bool)
    for row, step in zip(tied, steps, strict=True):
        row[system.grid.indices(step.tied_with)] = True
    for row, step in zip(order, steps, strict=True):
        row[system.grid.indices(step.controlled)] = np.arange(1, len(step.controlled) + 1)

    def numbers(dimension: str, name: str, sources: Sequence[Any]) -> tuple[str, Any]:
        return dimension, np.array([getattr(source, name) for source in sources], dtype=float)

    traces = [step.traces for step in steps]
    variables = {
        "step_run": ("step", [run for run, x in enumerate(sessions) for _ in x.steps]),
        "controlled_count": ("step", [len(step.controlled) for step in steps]),
        "control_order": (("step", "node"), order),
        "tied": (("step", "node"), tied),
        "chosen_by": ("step", np.array([step.chosen_by for step in steps], dtype=object)),
        "step_outcome": ("step", np.array([step.outcome for step in steps], dtype=object)),
        **controller_variables([step.protocol.controller for step in steps]),
        "step_engine": ("step", np.array([step.engine for step in steps], dtype=object)),
        "exponent_count": ("step", [step.protocol.exponents for step in steps]),
        **{name: numbers("step", name, [step.protocol for step in steps]) for name in _PROTOCOL},
        **{name: numbers("step", name, steps) for name in _MEASURES},
        "trace_time": (("step", "sample"), outcomes.padded([t.times for t in traces])),
        "trace_node": (("step", "trace"), outcomes.padded([t.nodes for t in traces], -1)),
        "trace_frequency": (
            ("step", "sample", "trace"),
            outcomes.padded([trace.frequency for trace in traces]),
        ),
        "strategy": ("run", np.array([name_of(x.strategy) for x in sessions], dtype=object)),
        "solitary_only": ("run", [session.solitary_only for session in sessions]),
        "draw": ("run", [session.draw for session in sessions]),
        **{name: numbers("run", name, sessions) for name in ("stabilized_at", "synchronized_at")},
    }
    parts = [
        labelled(variables),
        state_part("initial", operating.state),
        outcomes.states_part("step", [step.state for step in steps]),
        outcomes.profiles_part("step", [step.profile for step in steps]),
        outcomes.spectra_part("step", [step.spectrum for step in steps], system.grid.size),
    ]
    engines = [step.engine for step in steps] + [s.spectrum.engine for s in steps if s.spectrum]
    result = result_dataset(
        "control",
        system,
        sessions[0].solver,
        [*engines, operating.engine] if operating.engine else engines,
        parts,
        coupling_mw=operating.coupling,
        critical_coupling_mw=critical_or_nan(system),
        operating_engine=operating.engine,
    )
    # From what is stored, so that reading it back gives the same.
    marks = _fingerprints(result, _operating_from(result))
    result.update(labelled({"step_fingerprint": ("step", marks)}))
    return result.assign_attrs(contents=" ".join(map(str, result.variables)))


def _shared_point(sessions: Sequence[ControlSession]) -> OperatingPoint:
    if not sessions or not all(isinstance(each, ControlSession) for each in sessions):
        raise InputError("Give one or more sessions, each as an argument of its own.")
    first, solver = sessions[0].operating, sessions[0].solver
    for other in (each.operating for each in sessions if each.operating is not first):
        if _physics(other, solver) != _physics(first, solver):
            raise InputError(
                "These sessions start from different operating points, and a result holds only "
                "one. Make a result of each."
            )
    return first


def _physics(operating: OperatingPoint, solver: Solver) -> dict[str, Any]:
    """Without the names, and without the seed, which may only change a strategy's random order."""
    system, grid = operating.system, operating.system.grid
    return _point_request(operating, solver) | {
        **dict.fromkeys(("seed", "power")),
        "power_values": fingerprint(system.power_mw),
        "grid": fingerprint(grid.ids, grid.lines, grid.weights),
    }


def _point_request(operating: OperatingPoint, solver: Solver) -> dict[str, Any]:
    request = setting_request(operating.system, solver)
    # Without what is as by default, so that a new setting leaves older results valid.
    shared = {name: value for name, value in request.items() if value is not None}
    return shared | {"coupling": operating.coupling, "state": fingerprint(operating.state.values)}


def _operating_from(result: xr.Dataset) -> OperatingPoint:
    state = state_from(result, "initial")
    assert state is not None
    coupling, engine = float(result.attrs["coupling_mw"]), str(result.attrs["operating_engine"])
    return OperatingPoint(system_from(result), coupling, state, engine)


def _fingerprints(result: xr.Dataset, operating: OperatingPoint) -> NDArray[np.object_]:
    shared = _point_request(operating, solver_from(result))
    rows = zip(*(result[name].values.tolist() for name in _INPUTS), strict=True)
    marks = [fingerprint(json.dumps([shared, row], sort_keys=True).encode()) for row in rows]
    return np.array(marks, dtype=object)


def _edited_steps(result: xr.Dataset, operating: OperatingPoint) -> Mask:
    """Older results have no fingerprints, and are taken at their word."""
    if "step_fingerprint" not in result:
        return np.zeros(result.sizes["step"], dtype=bool)
    return result["step_fingerprint"].values != _fingerprints(result, operating)


@with_passages(source="A result of `control` or `control_dataset`, as a dataset or a .nc file.")
def control_sessions(source: Result) -> list[ControlSession]:
    """Turn a control result back into sessions that can take further steps.

    If the result was edited, as by `result["inertia"] *= 10`, each session computes its steps
    again before it goes on.

    Returns:
        A list with one `ControlSession` for each run of the result. A session's `steps` are the
        steps so far, `current` is the last of them, and `step()` controls one more node.

    Raises:
        InputError: If the file cannot be read, if it is the result of another study, or if
            earlier steps or nodes were cut from it.

    Examples:
        This study stops before it controls any node, and the session then takes the first step.

        >>> import networkx as nx
        >>> import swinglab
        >>> graph = nx.complete_graph(["a", "b", "c", "d"])
        >>> graph.add_edge("a", "leaf")
        >>> system = swinglab.build_system(graph, power=[-50, -50, -50, -50, 200], damping=1)
        >>> kick = swinglab.Kick("leaf", frequency=20)
        >>> broken = swinglab.disturb(system, kick, coupling=450, solver="batch")
        >>> stopped = swinglab.control(broken, max_nodes=0, solver="batch")
        >>> (session,) = swinglab.control_sessions(stopped)
        >>> step = session.step()
        >>> step.controlled, step.outcome
        (('leaf',), 'cured')
    """
    result = load(source)
    if result.attrs["kind"] != "control":
        raise InputError(f"This is a {result.attrs['kind']} result. Give one made by control.")
    require_earlier_steps(result)
    operating = _operating_from(result)
    edited, sessions = _edited_steps(result, operating), []
    for run in range(result.sizes["run"]):
        rows = np.flatnonzero(result["step_run"].values == run)
        with explaining_cuts(result):
            steps = [_step_of(result.isel(step=row), operating) for row in rows]
        strategy = str(result["strategy"].values[run])
        sessions.append(
            ControlSession(
                operating,
                strategy if strategy in STRATEGIES else StoredStrategy(strategy),
                steps[-1].protocol,
                solver_from(result),
                solitary_only=bool(result["solitary_only"][run]),
                draw=int(result["draw"][run]),
                steps=steps,
            )
        )
        if edited[rows].any():
            mark_stale(sessions[-1])
    return sessions


def _step_of(row: xr.Dataset, operating: OperatingPoint) -> Step:
    order = row["control_order"].values
    settings: dict[str, Any] = {n: float(row[n]) for n in _PROTOCOL if np.isfinite(row[n])}
    sampled, traced = np.isfinite(row["trace_time"].values), row["trace_node"].values >= 0
    return Step(
        controlled=tuple(operating.system.grid.ids_at(np.argsort(order)[np.sum(order == 0) :])),
        protocol=Protocol(
            exponents=int(row["exponent_count"]), controller=controller_of(row), **settings
        ),
        profile=outcomes.profile_of(row),
        state=outcomes.state_of(row),
        traces=Traces(
            row["trace_time"].values[sampled],
            row["trace_node"].values[traced].astype(np.intp),
            row["trace_frequency"].values[sampled][:, traced],
        ),
        peak_power_mw=float(row["peak_power_mw"]),
        energy_mwh=float(row["energy_mwh"]),
        engine=str(row["step_engine"].item()),
        spectrum=outcomes.spectrum_of(row),
        # Format version 1 lacks these three.
        lock_time=float(row.get("lock_time", np.nan)),
        chosen_by=str(row["chosen_by"].item()) if "chosen_by" in row else "",
        tied_with=tuple(operating.system.grid.ids_at(np.flatnonzero(row.get("tied", [])))),
    )


def _control_steps(result: xr.Dataset) -> Table:
    require_all_nodes(result)
    ids, order = np.array(texts(result["node"]), dtype=object), result["control_order"].values
    names = ("deviation_hz", "unlocked_count", "verdict", "controller", "gain", "delay", "duration")
    table = flatten(result, ("step",), ("step_run", "controlled_count"))
    table["strategy"] = result["strategy"].values[result["step_run"].values]
    table |= flatten(result, ("step",), ("chosen_by", "step_outcome", "lock_time"))
    table["last_controlled"] = [ids[row.argmax()] if row.any() else "" for row in order]
    table |= flatten(result, ("step",), (*names, "peak_power_mw", "energy_mwh"))
    return with_exponents(table, result)


def control_traces(result: xr.Dataset) -> Table:
    require_all_nodes(result)
    names = ("trace_node", "trace_time", "trace_frequency")
    full = flatten(result, ("step", "trace", "sample"), names)
    kept = np.isfinite(full["trace_frequency"])
    return {
        "step": full["step"][kept],
        "id": result["node"].values[full["trace_node"][kept]],
        "time": full["trace_time"][kept],
        "frequency": full["trace_frequency"][kept],
    }


TABLES = {"steps": _control_steps, "nodes": per_node("step"), "traces": control_traces}
SHORTEST = {"step": 1, "run": 1, "sample": 1, "trace": 1, "exponent": 1}
