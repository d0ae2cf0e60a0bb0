"""The AC power flow, by Newton's method in polar form, without reactive limits.

The unknowns are the angles, the voltages that no generator holds, and for each held voltage the
reactive power that its generators add. One form thus covers generators that share a bus and
those that hold another bus's voltage.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.sparse import block_array, coo_array, csc_array, csr_array, diags_array
from scipy.sparse.linalg import splu

from swinglab.grids.machines.admittance import bus_admittance
from swinglab.grids.machines.network import Network
from swinglab.grids.wording import examples
from swinglab.support.arrays import Complexes, Floats, Indices
from swinglab.support.errors import InputError

_MOST_STEPS = 40
_MOST_HALVINGS = 12
_TOLERANCE_MVA = 1e-9
# Rounding leaves about this share of a bus's admittance in its mismatch.
_ROUNDING = 2e-14
# Every power flow has second solutions at low voltages, at which no grid is run.
_LOWEST_VOLTAGE = 0.5


@dataclass(frozen=True)
class PowerFlow:
    voltage: Complexes
    """Per bus."""
    angle: Floats
    """Of `voltage`, without being cut to one turn."""
    demand: Complexes
    """Per bus, what its loads of constant power and current draw."""
    generation: Complexes
    """Per generator."""


class Equations:
    """The power balance of a connected network whose generators are all in service."""

    def __init__(self, network: Network, ratings: Floats) -> None:
        """Generators that share a task add to their stored power in proportion to `ratings`."""
        self.network = network
        buses, units = list(network.buses.values()), network.generators
        self.size = len(buses)
        at = {bus.id: position for position, bus in enumerate(buses)}
        self.ends = np.array([(at[b.start], at[b.end]) for b in network.branches], dtype=np.intp)
        self.ends = self.ends.reshape(-1, 2)
        self.branches = np.reshape([b.admittance for b in network.branches], (-1, 2, 2))
        self.shifts = np.array([branch.shift for branch in network.branches])
        self.stored, self.shunt, self.power, self.current = (
            np.array([getattr(bus, name) for bus in buses], dtype=np.complex128)
            for name in ("voltage", "shunt", "power", "current")
        )
        self.admittance = bus_admittance(self.shunt, self.ends, self.branches)
        self.sites = np.array([at[unit.bus] for unit in units], dtype=np.intp)
        self.scheduled = np.array([unit.power for unit in units], dtype=np.complex128)
        self.at_sites = csr_array(
            (np.ones(len(units)), (self.sites, np.arange(len(units)))), (self.size, len(units))
        )
        held = [-1 if unit.setpoint is None else at[unit.regulated_bus] for unit in units]
        self.held, self.reactive_shares = _shares(np.array(held), ratings)
        slack = np.where([unit.is_slack for unit in units], self.sites, -1)
        self.slack, self.active_shares = _shares(slack, ratings)
        setpoints = {bus: unit.setpoint for bus, unit in zip(held, units, strict=True)}
        self.setpoints = np.array([setpoints[bus] for bus in self.held], dtype=np.float64)
        self.free_angles = np.setdiff1d(np.arange(self.size), self.slack)
        self.free_magnitudes = np.setdiff1d(np.arange(self.size), self.held)

    @property
    def has_stored_solution(self) -> bool:
        """Whether the case's angles are more than a flat start."""
        angles = np.angle(self.stored[self.free_angles])
        is_flat = ((angles == 0) | np.isin(angles, np.angle(self.stored[self.slack]))).all()
        return bool((abs(self.stored) > 0).all() and not is_flat)

    def overturned_branches(self, voltage: Complexes) -> Indices:
        """Those with more than a right angle across their impedance."""
        start, end = voltage[self.ends.T]
        return np.flatnonzero((start * end.conj() * np.exp(-1j * self.shifts)).real < 0)

    def start(self, magnitude: Floats, angle: Floats) -> Floats:
        added = np.zeros(len(self.slack) + len(self.held))
        unknowns = np.concatenate([angle[self.free_angles], magnitude[self.free_magnitudes], added])
        # Let the generators cover what is missing at their buses, as the usual form does.
        missing = self.mismatch(unknowns)
        covered = [
            (self.at_sites @ shares != 0).T @ part
            for shares, part in (
                (self.active_shares, missing.real),
                (self.reactive_shares, missing.imag),
            )
        ]
        unknowns[-len(added) :] = np.concatenate(covered)
        return unknowns

    def flow(self, unknowns: Floats) -> PowerFlow:
        counts = np.cumsum([len(self.free_angles), len(self.free_magnitudes), len(self.slack)])
        angles, magnitudes, active, reactive = np.split(unknowns, counts)
        angle, magnitude = np.angle(self.stored), np.empty(self.size)
        angle[self.free_angles] = angles
        magnitude[self.free_magnitudes], magnitude[self.held] = magnitudes, self.setpoints
        added = self.active_shares @ active + 1j * (self.reactive_shares @ reactive)
        demand = self.power + self.current * magnitude
        return PowerFlow(magnitude * np.exp(1j * angle), angle, demand, self.scheduled + added)

    def mismatch(self, unknowns: Floats) -> Complexes:
        flow = self.flow(unknowns)
        sent = flow.voltage * np.conj(self.admittance @ flow.voltage)
        mismatch: Complexes = sent + flow.demand - self.at_sites @ flow.generation
        return mismatch

    def jacobian(self, unknowns: Floats) -> csc_array:
        voltage = self.flow(unknowns).voltage
        sent = diags_array(voltage * np.conj(self.admittance @ voltage))
        coupled = diags_array(voltage) @ (self.admittance @ diags_array(voltage)).conj()
        by_angle = csc_array(1j * (sent - coupled))[:, self.free_angles]
        by_magnitude = (sent + coupled) @ diags_array(1 / abs(voltage)) + diags_array(self.current)
        by_magnitude = csc_array(by_magnitude)[:, self.free_magnitudes]
        return block_array(
            [
                [by_angle.real, by_magnitude.real, -self.at_sites @ self.active_shares, None],
                [by_angle.imag, by_magnitude.imag, None, -self.at_sites @ self.reactive_shares],
            ],
            format="csc",
        )


def _shares(buses: Indices, ratings: Floats) -> tuple[Indices, csr_array]:
    """The buses that generators serve (-1 is none), and each generator's share in each."""
    units = np.flatnonzero(buses >= 0)
    served, group = np.unique(buses[units], return_inverse=True)
    shares = ratings[units] / np.bincount(group, ratings[units])[group]
    return served, csr_array((shares, (units, group)), shape=(len(buses), len(served)))


def solve_power_flow(equations: Equations) -> PowerFlow:
    best: tuple[float, Floats] | None = None
    with np.errstate(all="ignore"):  # a step that overflows is halved like any other bad one
        for start in _starts(equations):
            unknowns = _newton(equations, start)
            flow, residual = equations.flow(unknowns), _residual(equations, unknowns)
            if _is_solved(equations, unknowns) and abs(flow.voltage).min() > _LOWEST_VOLTAGE:
                return flow
            if best is None or residual < best[0]:
                best = (residual, unknowns)
    assert best is not None
    raise _no_solution(equations, best[1])


def _starts(equations: Equations) -> Iterator[Floats]:
    """A stored solution, then the angles of a DC power flow, then those without any load.

    From a start that ignores a transformer's phase shift, Newton's method may find a solution
    at which no grid is run.
    """
    if equations.has_stored_solution and not equations.overturned_branches(equations.stored).size:
        yield equations.start(np.abs(equations.stored), np.angle(equations.stored))
    injected = (equations.at_sites @ equations.scheduled - equations.power - equations.current).real
    injected -= equations.shunt.real
    for power in (injected - injected.mean(), np.zeros(equations.size)):
        yield equations.start(np.ones(equations.size), _dc_angles(equations, power))


def _dc_angles(equations: Equations, power: Floats) -> Floats:
    count, free = len(equations.ends), equations.free_angles
    places = (np.repeat(np.arange(count), 2), equations.ends.ravel())
    incidence = coo_array((np.tile([1.0, -1.0], count), places), shape=(count, equations.size))
    flow_per_angle = incidence.T @ diags_array(abs(equations.branches[:, 0, 1]))
    laplacian = csc_array(flow_per_angle @ incidence)
    angle: Floats = np.angle(equations.stored)
    missing = power + flow_per_angle @ equations.shifts - laplacian @ angle
    with suppress(RuntimeError):  # singular
        angle[free] += splu(csc_array(laplacian[free][:, free])).solve(missing[free])
    return angle


def _residual(equations: Equations, unknowns: Floats) -> float:
    """Scaled by each bus's admittance, lest the buses at a switch drown all others."""
    scale = np.maximum(abs(equations.admittance.diagonal()), 1)
    return float(np.linalg.norm(equations.mismatch(unknowns) / scale))


def _is_solved(equations: Equations, unknowns: Floats) -> bool:
    rounding = _ROUNDING * abs(equations.admittance).sum(axis=1)
    allowed = _TOLERANCE_MVA / equations.network.base_mva + rounding
    return bool((abs(equations.mismatch(unknowns)) <= allowed).all())


def _newton(equations: Equations, unknowns: Floats) -> Floats:
    """Steps are halved until they help, so that a failure ends where the trouble is."""
    for _ in range(_MOST_STEPS):
        if _is_solved(equations, unknowns):
            break
        mismatch, residual = equations.mismatch(unknowns), _residual(equations, unknowns)
        try:
            factors = splu(equations.jacobian(unknowns))
        except RuntimeError:  # singular
            break
        step = factors.solve(np.concatenate([mismatch.real, mismatch.imag]))
        trials = (unknowns - step / 2**halvings for halvings in range(_MOST_HALVINGS))
        better = next((trial for trial in trials if _residual(equations, trial) < residual), None)
        if better is None:
            break
        unknowns = better
    return unknowns


def _no_solution(equations: Equations, unknowns: Floats) -> InputError:
    network = equations.network
    ids = list(network.buses)
    magnitude = abs(equations.flow(unknowns).voltage)
    lowest = f"{magnitude.min():.2f} per unit at bus {examples([ids[magnitude.argmin()]])}"
    cure = "Check the loads, the generation and the branch impedances there, and their units."
    if _is_solved(equations, unknowns):
        return InputError(
            f"The power flow of {network.source} collapses to a voltage of {lowest}. {cure}"
        )
    mismatch = equations.mismatch(unknowns) * network.base_mva
    worst = int(abs(mismatch).argmax())
    return InputError(
        f"The power flow of {network.source} does not converge. The worst bus is "
        f"{examples([ids[worst]])}, with a mismatch of {mismatch[worst].real:.4g} MW and "
        f"{mismatch[worst].imag:.4g} Mvar, and the lowest voltage is {lowest}. {cure}"
    )
