"""A sweep as a dataset, and back."""

from dataclasses import asdict

import numpy as np
import xarray as xr

from swinglab.analysis.lyapunov import LyapunovSettings
from swinglab.analysis.profile import Profile
from swinglab.analysis.sweep import DIRECTIONS, Sweep, SweepPoint, SweepSettings
from swinglab.engines.solver import Solver
from swinglab.models.state import State, state_of
from swinglab.models.system import System
from swinglab.results import outcomes
from swinglab.results.setting import result_dataset, state_part
from swinglab.results.tables import Table, flatten, per_node, with_exponents
from swinglab.results.variables import MEANINGS, labelled
from swinglab.studies.critical import critical_or_nan
from swinglab.studies.cuts import explaining_cuts
from swinglab.studies.docstrings import variable_list


def sweep_dataset(
    system: System,
    initial: State,
    sweep: Sweep,
    settings: SweepSettings,
    lyapunov: LyapunovSettings | None,
    solver: Solver,
) -> xr.Dataset:
    """A sweep that was stopped early keeps its points; the missing ones have NaN for Δω."""
    couplings = [point.coupling for point in sweep["up"]]
    nothing = np.full(system.grid.size, np.nan)
    blank = (
        state_of(system, [nothing] * system.shape[0]),
        Profile(nothing, np.nan, np.zeros(system.grid.size, dtype=np.intp)),
    )
    branches = []
    for direction in DIRECTIONS:
        known = {point.coupling: point for point in sweep[direction]}
        points = [known.get(coupling) or SweepPoint(coupling, *blank) for coupling in couplings]
        branch = outcomes.states_part("coupling_mw", [point.state for point in points])
        branch.update(outcomes.profiles_part("coupling_mw", [point.profile for point in points]))
        spectra = [point.spectrum for point in points]
        branch.update(outcomes.spectra_part("coupling_mw", spectra, system.grid.size))
        branches.append(branch)
    axes = labelled({}, {"coupling_mw": couplings, "direction": np.array(DIRECTIONS, dtype=object)})
    return result_dataset(
        "sweep",
        system,
        solver,
        [solver.for_volume().engine],
        [xr.concat(branches, "direction", join="outer"), axes, state_part("initial", initial)],
        critical_coupling_mw=critical_or_nan(system),
        **asdict(settings),
        **{f"lyapunov_{k}": v for k, v in (asdict(lyapunov) if lyapunov else {}).items()},
    )


def sweep_from(result: xr.Dataset) -> Sweep:
    sweep: Sweep = {}
    for direction in DIRECTIONS:
        with explaining_cuts(result):
            branch = result.sel(direction=direction)
            rows = [branch.isel(coupling_mw=k) for k in np.flatnonzero(branch["deviation_hz"] >= 0)]
        sweep[direction] = [
            SweepPoint(
                float(row["coupling_mw"]),
                outcomes.state_of(row),
                outcomes.profile_of(row),
                outcomes.spectrum_of(row),
            )
            for row in rows
        ]
    return sweep


def _sweep_points(result: xr.Dataset) -> Table:
    names = ("deviation_hz", "unlocked_count", "verdict")
    return with_exponents(flatten(result, ("direction", "coupling_mw"), names), result)


TABLES = {"points": _sweep_points, "nodes": per_node("direction", "coupling_mw")}
SHORTEST = {"direction": 2, "coupling_mw": 1, "exponent": 1}
CONTENTS = variable_list(
    MEANINGS,
    {
        "direction": "direction",
        "coupling_mw": "coupling_mw",
        "exponent": "exponent",
        "direction, coupling_mw": "deviation_hz unlocked_count verdict lyapunov_duration "
        "lyapunov_engine",
        "direction, coupling_mw, exponent": "exponents errors",
        "direction, coupling_mw, node": "phase frequency mean_frequency cluster unlocked solitary "
        "vector vector_errors",
        "node": "initial_phase initial_frequency",
    },
)
