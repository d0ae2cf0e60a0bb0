"""States, profiles and spectra as dataset variables, and back."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from swinglab.analysis.profile import Profile
from swinglab.analysis.recording import Recording
from swinglab.analysis.spectrum import Spectrum
from swinglab.equations.texts import Controller, controller_facts, controller_from
from swinglab.models.state import State, state_with
from swinglab.results.setting import model_from, stored_names
from swinglab.results.variables import labelled, state_variables


def padded(arrays: Sequence[Any], filler: Any = np.nan) -> Any:
    """Stack arrays of different sizes, filling the gaps."""
    shape = np.max([array.shape for array in arrays], axis=0)
    result = np.full((len(arrays), *shape), filler, dtype=arrays[0].dtype)
    for row, array in zip(result, arrays, strict=True):
        row[tuple(map(slice, array.shape))] = array
    return result


def states_part(dimension: str, states: Sequence[State]) -> xr.Dataset:
    rows = {name: np.stack([s.variables[name] for s in states]) for name in states[0].variables}
    return state_variables((dimension, "node"), rows)


def series_part(recording: Recording) -> xr.Dataset:
    variables = {
        "flow_mw": (("time", "line"), recording.flows),
        "order_parameter": ("time", recording.order),
    }
    states = state_variables(("time", "node"), recording.variables)
    return states.merge(labelled(variables, {"time": recording.times}))


def profiles_part(dimension: str, profiles: Sequence[Profile]) -> xr.Dataset:
    per_node = ("mean_frequency", "cluster", "unlocked", "solitary")
    names = (*per_node, "deviation_hz", "unlocked_count")
    return labelled(
        {
            name: (
                (dimension, "node") if name in per_node else dimension,
                np.array([getattr(profile, name) for profile in profiles]),
            )
            for name in names
        }
    )


def spectra_part(dimension: str, spectra: Sequence[Spectrum | None], size: int) -> xr.Dataset:
    unknown = np.full(1, np.nan)
    missing = Spectrum(unknown, unknown, "", np.full(size, np.nan), np.nan, "")
    known = [spectrum or missing for spectrum in spectra]
    exponents = padded([spectrum.exponents for spectrum in known])
    variables = {
        "exponents": ((dimension, "exponent"), exponents),
        "errors": ((dimension, "exponent"), padded([spectrum.errors for spectrum in known])),
        "verdict": (dimension, np.array([spectrum.verdict for spectrum in known], dtype=object)),
        "vector": ((dimension, "node"), np.array([spectrum.vector for spectrum in known])),
        "vector_errors": (
            (dimension, "node"),
            np.array(
                [missing.vector if s.vector_errors is None else s.vector_errors for s in known]
            ),
        ),
        "lyapunov_duration": (dimension, [spectrum.duration for spectrum in known]),
        "lyapunov_engine": (dimension, np.array([s.engine for s in known], dtype=object)),
    }
    return labelled(variables, {"exponent": np.arange(1, exponents.shape[1] + 1)})


def controller_variables(controllers: Sequence[Controller]) -> dict[str, Any]:
    """Each step's controller, whole."""
    columns = {
        "controller": [controller.name for controller in controllers],
        "controller_text": [controller.text for controller in controllers],
        "controller_values": [controller_facts(c)["controller_values"] or "" for c in controllers],
    }
    return {name: ("step", np.array(texts, dtype=object)) for name, texts in columns.items()}


def controller_of(row: xr.Dataset) -> Controller:
    names = ("controller", "controller_text", "controller_values")
    return controller_from({name: row[name].item() for name in names if name in row})


def state_of(row: xr.Dataset) -> State:
    variables = model_from(row).variables
    return state_with(variables, [row[name].values for name in stored_names(row).values()])


def profile_of(row: xr.Dataset) -> Profile:
    cluster = row["cluster"].values.astype(np.intp)
    return Profile(row["mean_frequency"].values, float(row["deviation_hz"]), cluster)


def spectrum_of(row: xr.Dataset) -> Spectrum | None:
    if not (verdict := str(row["verdict"].item())):
        return None
    measured = np.isfinite(row["exponents"].values)
    errors = row.get("vector_errors")
    return Spectrum(
        row["exponents"].values[measured],
        row["errors"].values[measured],
        verdict,
        row["vector"].values,
        float(row["lyapunov_duration"]),
        str(row["lyapunov_engine"].item()),
        None if errors is None or errors.isnull().all() else errors.values,
    )
