"""Machines as plain arrays and JSON, for result files."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from swinglab.grids.machines.machines import ARRAYS, Machines, machine_faults
from swinglab.support.errors import InputError


def to_arrays(machines: Machines) -> tuple[dict[str, NDArray[Any]], dict[str, Any]]:
    """Real and integer arrays, and the rest. A complex array gains a last axis of two parts."""
    arrays = {}
    for name in ARRAYS:
        values = getattr(machines, name)
        if values.dtype.kind == "c":
            values = np.stack([values.real, values.imag], axis=-1)
        arrays[name] = values.astype(np.int8) if values.dtype.kind == "b" else values
    facts = {
        "base_mva": machines.base_mva,
        "frequency_hz": machines.frequency_hz,
        "buses": list(machines.buses),
        "circuits": list(machines.circuits),
    }
    return arrays, facts


def from_arrays(arrays: Mapping[str, Any], facts: Mapping[str, Any]) -> Machines:
    """The inverse of `to_arrays`, which also takes each array flattened. All is checked."""
    try:
        machines = Machines(
            base_mva=facts["base_mva"],
            frequency_hz=facts["frequency_hz"],
            buses=facts["buses"],
            circuits=facts["circuits"],
            **{name: _restored(name, np.asarray(arrays[name])) for name in ARRAYS},
        )
    except KeyError as error:
        raise _damaged(f"{error.args[0]} is missing") from None
    except (TypeError, ValueError) as error:
        raise _damaged("values have the wrong type or shape") from error
    for fault in machine_faults(machines, machines.terminal.size):
        raise _damaged(fault)
    return machines


def _restored(name: str, values: NDArray[Any]) -> Any:
    dtype, axes = ARRAYS[name]
    if dtype is np.complex128:
        values = np.ascontiguousarray(values, dtype=np.float64).ravel().view(np.complex128)
    elif dtype is np.bool_ and np.isin(values, (0, 1)).all():
        values = values.astype(bool)
    return values.reshape([axis if isinstance(axis, int) else -1 for axis in axes])


def _damaged(fault: str) -> InputError:
    return InputError(f"The stored machines are damaged: {fault}. Run the study again.")
