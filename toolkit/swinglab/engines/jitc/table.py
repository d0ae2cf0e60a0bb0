"""The table through which Python hands parameters to a compiled module."""

import numpy as np
import symengine

from swinglab.models.feedback import Feedback
from swinglab.models.system import System
from swinglab.support.arrays import Floats

# The modules' only control parameter. A double holds any address exactly.
TABLE_ADDRESS = symengine.Symbol("table_address")


def table_sections(nodes: int, lines: int) -> dict[str, range]:
    lengths = {"voltage_rate": 1, "field_voltage": 1, "reactance": 1, "delay": 1, "weight": lines}
    lengths |= dict.fromkeys(("drive", "pull", "damping", "stiffness", "limit"), nodes)
    lengths["controlled"] = 1 + nodes
    ends = np.cumsum(list(lengths.values())).tolist()
    return {name: range(end - lengths[name], end) for name, end in zip(lengths, ends, strict=True)}


def parameter_table(system: System, coupling: float, control: Feedback | None, on: bool) -> Floats:
    """The parameters, with the feedback switched on or off."""
    sections = table_sections(system.grid.size, len(system.grid.lines))
    table = np.zeros(sections["controlled"].stop)
    part = {name: table[section.start : section.stop] for name, section in sections.items()}
    part["voltage_rate"][:] = 1 / system.voltage_time
    part["field_voltage"][:] = system.field_voltage
    part["reactance"][:] = system.reactance
    part["weight"][:] = system.grid.weights
    part["drive"][:] = system.response * system.power_mw
    part["pull"][:] = system.response * coupling
    part["damping"][:] = system.damping
    if control:
        part["delay"][:] = control.delay
    if control and on:
        part["stiffness"][control.nodes] = control.stiffness(system)
        part["limit"][control.nodes] = control.limit(system)
        part["controlled"][: 1 + len(control.nodes)] = [len(control.nodes), *control.nodes]
    return table
