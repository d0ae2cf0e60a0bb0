"""Kron reduction to the machines' internal nodes, and the grid that it gives."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csc_array, csr_array
from scipy.sparse.linalg import splu

from swinglab.grids.grid import Grid
from swinglab.grids.machines.admittance import bus_admittance
from swinglab.grids.machines.machines import Machines
from swinglab.grids.topology import components
from swinglab.support.arrays import Complexes, Floats, Indices
from swinglab.support.errors import InputError

# Machines are eliminated in groups, since each takes a dense column as long as the buses.
_COLUMNS_AT_ONCE = 128


def _whole_network(machines: Machines) -> tuple[csr_array, Indices, Indices]:
    """The matrix of the buses and internal nodes, the machines' rows, and the other live ones."""
    buses = len(machines.buses)
    # A machine without impedance has no node of its own: it holds its bus.
    behind = np.flatnonzero(machines.impedance != 0)
    sources = machines.terminal.copy()
    sources[behind] = buses + np.arange(len(behind))
    stators = np.multiply.outer(1 / machines.impedance[behind], [[1, -1], [-1, 1]])
    ends = np.vstack(
        [
            machines.branch_ends[machines.in_service],
            np.column_stack([sources[behind], machines.terminal[behind]]),
        ]
    )
    full = bus_admittance(
        np.concatenate([machines.shunt, np.zeros(len(behind))]),
        ends,
        np.concatenate([machines.branch_admittance[machines.in_service], stators]),
    )
    # Buses that no machine feeds have no voltage, and could make the matrix singular.
    island = components(buses + len(behind), ends)
    is_fed = np.isin(island[:buses], island[sources]) & ~machines.grounded
    return full, sources, np.setdiff1d(np.flatnonzero(is_fed), sources)


def bus_loads(machines: Machines) -> Floats:
    """What the loads and shunts of each bus drew in the power flow, before any event."""
    intact = replace(
        machines,
        grounded=np.zeros_like(machines.grounded),
        in_service=np.ones_like(machines.in_service),
    )
    full, sources, inner = _whole_network(intact)
    voltage = np.zeros(full.shape[0], dtype=np.complex128)
    voltage[sources] = machines.internal_voltage * np.exp(1j * machines.rotor_angle)
    if inner.size:
        voltage[inner] = -splu(csc_array(full[inner][:, inner])).solve(full[inner] @ voltage)
    return machines.shunt.real * np.abs(voltage[: len(machines.buses)]) ** 2


def reduced_admittance(machines: Machines) -> Complexes:
    """Y, which gives the machines' currents from their internal voltages."""
    count, (full, sources, inner) = len(machines.terminal), _whole_network(machines)
    source_rows, inner_rows = csr_array(full[sources]), csc_array(full[inner])
    reduced: Complexes = source_rows[:, sources].toarray()
    if inner.size:
        try:
            factors = splu(csc_array(inner_rows[:, inner]))
        except RuntimeError:
            raise InputError(
                "The network is in resonance, so it cannot be reduced to its machines. Check its "
                "shunts and its branches with a negative reactance."
            ) from None
        for first in range(0, count, _COLUMNS_AT_ONCE):
            group = slice(first, first + _COLUMNS_AT_ONCE)
            voltages = factors.solve(inner_rows[:, sources[group]].toarray())
            reduced[:, group] -= source_rows[:, inner] @ voltages
    return reduced


def with_machines(grid: Grid, machines: Machines, reduced: Complexes | None = None) -> Grid:
    """The grid with the lines and the power that these machines have at K = `base_mva`.

    Machine i sends Σ_j |E_i||E_j| (G_ij cos δ + B_ij sin δ). With w exp(ia) = −i Y_ij |E_i||E_j|,
    each term is w sin(δ − a). A lossy line also draws w sin a, so that goes back into the power.
    """
    reduced = reduced_admittance(machines) if reduced is None else reduced
    coupling = -1j * reduced * np.outer(machines.internal_voltage, machines.internal_voltage)
    start, end = grid.lines.T
    forth, back = coupling[start, end], coupling[end, start]
    # By all branches, so that a trip never changes which fields the grid has.
    pairs = machines.branch_admittance
    is_symmetric = np.allclose(pairs[:, 0, 1], pairs[:, 1, 0], rtol=1e-14, atol=0)
    if is_symmetric:
        back = forth
    remainder = -coupling.diagonal().imag - grid.node_sum(forth.imag, back.imag)
    return replace(
        grid,
        weights=abs(forth),
        loss_angles=_angles(forth),
        back_weights=None if is_symmetric else abs(back),
        back_loss_angles=None if is_symmetric else _angles(back),
        power_mw=(machines.mechanical_power - remainder) * machines.base_mva,
        machines=machines,
    )


def _angles(couplings: Complexes) -> Floats:
    """A zero can have either sign, and so an angle of π."""
    return np.where(couplings == 0, 0.0, np.angle(couplings))
