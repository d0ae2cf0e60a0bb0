"""The modes as a dataset."""

import math

import numpy as np
import xarray as xr

from swinglab.analysis.equilibrium import Equilibrium
from swinglab.analysis.modes.modes import Modes
from swinglab.engines.solver import Solver
from swinglab.models.feedback import Feedback
from swinglab.models.state import state_of
from swinglab.results.setting import result_dataset, state_part
from swinglab.results.tables import flatten
from swinglab.results.variables import MEANINGS, labelled
from swinglab.studies.docstrings import variable_list

_ROOTS = {
    "real": ("1/s", "real part of the root, which is the rate of growth"),
    "imag": ("rad/s", "imaginary part of the root"),
    "mode_frequency_hz": ("Hz", "frequency of the mode"),
    "damping_ratio": ("1", "minus the real part, divided by the root's magnitude; NaN for 0"),
}
_NODES = {
    "participation": ("1", "the node's share in the mode; the shares sum to 1"),
    "shape_amplitude": ("1", "amplitude of the node's phase, relative to the largest"),
    "shape_angle": ("rad", "how far the node's swing leads that of the largest"),
}
_MEANINGS = MEANINGS | _ROOTS | _NODES | {"mode": ("1", "number of the mode, by falling real part")}


def modes_dataset(rest: Equilibrium, feedback: Feedback, modes: Modes) -> xr.Dataset:
    system, roots = rest.system, modes.roots.values
    with np.errstate(invalid="ignore"):
        ratios = 0 - roots.real / np.abs(roots)
    per_root = roots.real, roots.imag, roots.imag / math.tau, ratios
    per_node = modes.participation, np.abs(modes.shape), np.angle(modes.shape)
    variables = {
        **{name: ("mode", values) for name, values in zip(_ROOTS, per_root, strict=True)},
        **{n: (("mode", "node"), values) for n, values in zip(_NODES, per_node, strict=True)},
        "controlled": ("node", np.isin(np.arange(system.grid.size), feedback.nodes)),
    }
    parts = [
        labelled(variables, {"mode": np.arange(1, len(roots) + 1)}, _MEANINGS),
        state_part("initial", state_of(system, modes.at.values[: system.shape[0]])),
    ]
    control = {k: v for k, v in feedback.facts().items() if k not in ("control_on", "control_off")}
    return result_dataset(
        "modes",
        system,
        Solver(),
        [],
        parts,
        coupling_mw=rest.coupling,
        stable=int(modes.roots.stable),
        certain=int(modes.roots.certain),
        complete_above=modes.roots.complete_above,
        common_frequency=modes.at.common_frequency,
        **control,
    )


def swing(mode: xr.Dataset) -> np.ndarray:
    """Each node's phase at the moment when the largest peaks, from −1 to 1."""
    return (mode["shape_amplitude"] * np.cos(mode["shape_angle"])).values


TABLES = {
    "modes": lambda result: flatten(result, ("mode",), tuple(_ROOTS)),
    "nodes": lambda result: flatten(result, ("mode", "node"), ("name", *_NODES, "controlled")),
}
SHORTEST = {"mode": 1}
CONTENTS = variable_list(
    _MEANINGS,
    {
        "mode": " ".join(["mode", *_ROOTS]),
        "mode, node": " ".join(_NODES),
        "node": "controlled initial_phase initial_frequency",
    },
)
