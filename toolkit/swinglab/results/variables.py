"""The unit and meaning of every stored variable."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

# Equations do not say in what they measure their variables and parameters.
OWN_UNIT = "as in the model"
# Nor does a grid's file say that of its coordinates and further columns.
GRID_UNIT = "as in the grid"
_STATE = {
    "phase": ("rad", "phase θ"),
    "frequency": ("rad/s", "frequency deviation ω"),
    "voltage": ("pu", "voltage amplitude E"),
}
MEANINGS = {
    **_STATE,
    **{
        f"{moment}_{name}": (unit, f"{moment} {meaning}")
        for moment in ("initial", "final")
        for name, (unit, meaning) in _STATE.items()
    },
    "node": ("", "id of the node"),
    "name": ("", "name of the node"),
    "power_mw": ("MW", "net power P, positive for generators"),
    "inertia": ("kg m2", "moment of inertia I"),
    "damping": ("1/s", "damping α"),
    "lon": (GRID_UNIT, "longitude, or planar x"),
    "lat": (GRID_UNIT, "latitude, or planar y"),
    "grid_power_mw": ("MW", "the grid's own power column"),
    "grid_capacity_mw": ("MW", "the grid's own capacity column"),
    "grid_demand_mw": ("MW", "the grid's own demand column"),
    "grid_inertia": ("kg m2", "the grid's own inertia column"),
    "grid_damping": ("1/s", "the grid's own damping column"),
    "grid_columns": (GRID_UNIT, "the grid's further columns, which grid_facts names"),
    "line_nodes": ("1", "positions of the line's two nodes in the list of nodes"),
    "line_loss_angle": ("rad", "the grid's own loss angle arctan(r/x)"),
    "line_back_weight": ("1", "line weight as seen from the second node"),
    "line_back_loss_angle": ("rad", "loss angle as seen from the second node"),
    "line_weight": ("1", "line weight w"),
    "time": ("s", "time"),
    "flow_mw": ("MW", "power from the line's first node to its second"),
    "order_parameter": ("1", "order parameter r"),
    "coupling_mw": ("MW", "coupling K"),
    "direction": ("", "branch of the sweep, up or down"),
    "mean_frequency": ("rad/s", "time-averaged frequency ⟨ω⟩"),
    "deviation_hz": ("Hz", "Δω, the time-averaged standard deviation of the node frequencies"),
    "cluster": ("1", "number of the node's cluster, by falling size; 0 is the main cluster"),
    "unlocked": ("", "whether the node is outside the main cluster"),
    "solitary": ("", "whether the node is unlocked and alone in its cluster"),
    "unlocked_count": ("1", "number of unlocked nodes"),
    "exponent": ("1", "number of the Lyapunov exponent, from the largest"),
    "exponents": ("1/s", "Lyapunov exponents λ"),
    "errors": ("1/s", "standard errors of the Lyapunov exponents"),
    "verdict": ("", "chaotic, regular or undecided; empty if not measured"),
    "vector": ("1", "Lyapunov vector ξ, the node's mean amplitude in the first tangent vector"),
    "vector_errors": ("1", "standard errors of ξ"),
    "lyapunov_duration": ("s", "time that the exponents were averaged over"),
    "lyapunov_engine": ("", "the engine that gave the exponents, or eigenvalues"),
    "controlled": ("", "whether the node is under control"),
    "control_order": ("1", "1 for the first controlled node, 2 for the second; 0 for none"),
    "controlled_count": ("1", "number of controlled nodes N_c"),
    "chosen_by": ("", "the strategy that chose the step's last node, or hand"),
    "tied": ("", "whether the node ranked as high as the chosen one, within the errors of ξ"),
    "step_outcome": ("", "cured, locked_late, out_of_step, or in_step if no control was needed"),
    "lock_time": ("s", "time from switching on to the last slip of any line"),
    "step_fingerprint": ("", "checksum of the system, start and settings that the step had"),
    "step_run": ("1", "position of the run that the step belongs to"),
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
    "resolution": ("1/s", "threshold on λ₁ between regular and chaotic motion"),
    "time_cap": ("s", "longest time allowed for a Lyapunov run"),
    "peak_power_mw": ("MW", "peak of the control power, with its magnitude summed over the nodes"),
    "energy_mwh": ("MWh", "control energy, the time integral of the power's summed magnitude"),
    "trace_time": ("s", "time since the operating state"),
    "trace_node": ("1", "position of the traced node; -1 for none"),
    "trace_frequency": ("rad/s", "frequency ω of the traced node"),
    "strategy": ("", "the strategy that picks the nodes to control"),
    "solitary_only": ("", "whether the strategy picks solitary nodes only"),
    "draw": ("1", "which of the seed's orders the random strategy follows"),
    "stabilized_at": ("1", "first N_c with a regular verdict; NaN if never"),
    "synchronized_at": ("1", "first N_c with no unlocked node; NaN if never"),
}

MACHINE_POWER = ("MW", "the machine's mechanical power less its part of the loads")
# What results keep of a power-flow case, for later faults. Per unit is on the system's base, and a
# complex number has its real and imaginary part along the last dimension.
CASE_MEANINGS = {
    "inertia_constant": ("s", "inertia constant H of each machine; 0 for an infinite bus"),
    "damping_constant": ("pu", "damping constant D of each machine"),
    "terminal": ("1", "position of each machine's bus"),
    "impedance": ("pu", "complex impedance of each machine"),
    "internal_voltage": ("pu", "magnitude of each machine's internal voltage"),
    "rotor_angle": ("rad", "rotor angle of each machine in the power flow"),
    "mechanical_power": ("pu", "mechanical power of each machine"),
    "shunt": ("pu", "complex admittance of the shunts and loads at each bus"),
    "grounded": ("1", "1 for each bus that has a fault, else 0"),
    "branch_ends": ("1", "positions of each branch's two buses"),
    "branch_admittance": ("pu", "complex admittance matrix of each branch"),
    "branch_device": ("1", "branches with the same number trip together"),
    "in_service": ("1", "1 for each branch that is closed, else 0"),
}

# Names that results, their tables or `simulate --json` use besides the above.
_TAKEN = {"line", "end", "step", "run", "sample", "trace", "case"}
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
    for name in (*variables, *(coords or ())):
        unit, meaning = meanings[name]
        dataset[name].attrs = {"long_name": meaning} | ({"units": unit} if unit else {})
    return dataset
