"""The unit and meaning of every stored variable."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

# Equations do not say in what they measure their variables and parameters.
OWN_UNIT = "as in the model"
_STATE = {
    "phase": ("rad", "phase θ"),
    "frequency": ("rad/s", "frequency deviation ω"),
    "voltage": ("1", "voltage amplitude E"),
}
MEANINGS = {
    **_STATE,
    **{
        f"{moment}_{name}": (unit, f"{moment} {meaning}")
        for moment in ("initial", "final")
        for name, (unit, meaning) in _STATE.items()
    },
    "name": ("", "node name"),
    "power_mw": ("MW", "net power P, positive for generators"),
    "inertia": ("kg m2", "moment of inertia I"),
    "damping": ("1/s", "damping α"),
    "lon": ("degree", "longitude, or planar x"),
    "lat": ("degree", "latitude, or planar y"),
    "grid_power_mw": ("MW", "the grid's own power column"),
    "grid_capacity_mw": ("MW", "the grid's own capacity column"),
    "grid_demand_mw": ("MW", "the grid's own demand column"),
    "grid_inertia": ("kg m2", "the grid's own inertia column"),
    "grid_damping": ("1/s", "the grid's own damping column"),
    "grid_columns": ("as in the grid", "the grid's further columns, which grid_facts names"),
    "line_nodes": ("1", "positions of the line's two nodes"),
    "line_loss_angle": ("rad", "the grid's own loss angle arctan(r/x)"),
    "line_back_weight": ("1", "line weight as seen from the second node"),
    "line_back_loss_angle": ("rad", "loss angle as seen from the second node"),
    "line_weight": ("1", "line weight w"),
    "time": ("s", "time"),
    "flow_mw": ("MW", "power from the line's first node to its second"),
    "order_parameter": ("1", "order parameter r"),
    "coupling_mw": ("MW", "coupling K"),
    "mean_frequency": ("rad/s", "time-averaged frequency ⟨ω⟩"),
    "deviation_hz": ("Hz", "standard deviation of the frequencies Δω"),
    "cluster": ("1", "cluster number by falling size; 0 is the main cluster"),
    "unlocked": ("", "outside the main cluster"),
    "solitary": ("", "unlocked and alone in its cluster"),
    "unlocked_count": ("1", "number of unlocked nodes"),
    "exponents": ("1/s", "Lyapunov exponents λ"),
    "errors": ("1/s", "standard errors of the Lyapunov exponents"),
    "verdict": ("", "chaotic, regular or undecided; empty if not measured"),
    "vector": ("1", "Lyapunov vector ξ"),
    "vector_errors": ("1", "standard errors of ξ"),
    "lyapunov_duration": ("s", "time that the exponents were averaged over"),
    "lyapunov_engine": ("", "what gave the exponents"),
    "controlled": ("", "under delayed feedback"),
    "control_order": ("1", "1 for the first controlled node, 2 for the second; 0 for none"),
    "controlled_count": ("1", "number of controlled nodes N_c"),
    "chosen_by": ("", "the strategy that chose the step's last node, or hand"),
    "tied": ("", "ranked as high as the step's last node, within the errors of ξ"),
    "step_outcome": ("", "cured, locked_late or out_of_step; in_step without any control"),
    "lock_time": ("s", "time from switching on to the last slip of any line"),
    "step_fingerprint": ("", "checksum of the system, start and settings that the step had"),
    "step_run": ("1", "the run that the step belongs to"),
    "step_engine": ("", "the engine that ran the control window"),
    "controller": ("", "the controller's name"),
    "controller_text": ("", "the controller's equations"),
    "controller_values": ("", "the controller's parameters that were set, as JSON"),
    "gain": ("1", "feedback gain g; NaN where each node has its own"),
    "delay": ("s", "delay τ, and the time at which control goes on"),
    "duration": ("s", "how long the control is on"),
    "settle": ("s", "time between switching off and averaging"),
    "average": ("s", "averaging window"),
    "cap_mw": ("MW", "cap on the control power per node; NaN for none"),
    "exponent_count": ("1", "number of exponents asked for"),
    "resolution": ("1/s", "resolution of the verdict"),
    "time_cap": ("s", "longest Lyapunov run"),
    "peak_power_mw": ("MW", "largest summed magnitude of the control power"),
    "energy_mwh": ("MWh", "time integral of the summed magnitude of the control power"),
    "trace_time": ("s", "time since the operating state"),
    "trace_node": ("1", "position of the traced node; -1 for none"),
    "trace_frequency": ("rad/s", "frequency ω of the traced node"),
    "strategy": ("", "how the run picks nodes"),
    "solitary_only": ("", "whether the strategy picks solitary nodes only"),
    "draw": ("1", "which of the seed's orders the random strategy follows"),
    "stabilized_at": ("1", "first N_c with a regular verdict; NaN if never"),
    "synchronized_at": ("1", "first N_c with no unlocked node; NaN if never"),
}


# Names that results, their tables or `simulate --json` use besides the above.
_TAKEN = {"node", "line", "end", "step", "run", "sample", "trace", "exponent", "direction", "case"}
_TAKEN |= {"column", "disturbed", "islanded", "slip_time", "unlocked_before", "synchronized"}
_TAKEN |= {"ids", "grid", "model", "seed", "engines", "output", "island", "phase_change"}
_TAKEN |= {"trip_time", "trip_order"}
_PREFIXES = ("initial_", "final_", "grid_", "parameter_", "model_", "case_", "line_")


def stored_name(variable: str) -> str:
    """What results call a model's variable: by its name, unless that means something else."""
    taken = variable in MEANINGS or variable in _TAKEN or variable.startswith(_PREFIXES)
    return f"model_{variable}" if taken and variable not in _STATE else variable


def state_variables(
    dimensions: tuple[str, ...], rows: Mapping[str, Any], moment: str = ""
) -> xr.Dataset:
    """A model's variables by name as a dataset; with a `moment`, as `final_phase` and its like."""
    prefix = f"{moment}_" if moment else ""
    names = {name: prefix + stored_name(name) for name in rows}
    own = {names[n]: (OWN_UNIT, f"{moment} {n}, a variable of the model".strip()) for n in rows}
    variables = {names[name]: (dimensions, values) for name, values in rows.items()}
    return labelled(variables, None, own | MEANINGS)


def labelled(
    variables: dict[str, Any],
    coords: dict[str, Any] | None = None,
    meanings: dict[str, tuple[str, str]] = MEANINGS,
) -> xr.Dataset:
    """A dataset whose variables carry their units and descriptions."""
    dataset = xr.Dataset(variables, coords)
    for name in (*variables, *(name for name in coords or () if name in meanings)):
        unit, meaning = meanings[name]
        dataset[name].attrs = {"long_name": meaning} | ({"units": unit} if unit else {})
    return dataset
