"""What the paper says, in its order. The only numbers here are the paper's."""

from collections.abc import Mapping

import xarray as xr

from swinglab.grids.power import real_power
from swinglab.models.system import System
from swinglab.paper import measures
from swinglab.paper.claims import spectra, sweep
from swinglab.paper.ledger import PAPER_RATE, Ledger, Row
from swinglab.paper.measures import grid_input, to_stabilise, to_synchronise
from swinglab.studies.extreme.claims import EVENT_CRITERIA
from swinglab.studies.seeds import control_claims, state_claims


def claims_table(results: Mapping[str, xr.Dataset], obstacles: Mapping[str, str]) -> list[Row]:
    """`obstacles` says for each scenario without a result why it has none."""
    ledger = Ledger(results, obstacles)
    for part in (_grid, _gaussian, _real, _origins, _machine, _second_points, _italy):
        part(ledger)
    return ledger.rows


def _size(ledger: Ledger, nodes: int, lines: int) -> None:
    ledger.number("Nodes", nodes, grid_input(lambda system: system.grid.size))
    ledger.number("Lines", lines, grid_input(lambda system: len(system.grid.lines)))


def _generators(system: System) -> int | None:
    return int((real_power(system.grid) > 0).sum()) if system.grid.has_power else None


def _grid(ledger: Ledger) -> None:
    ledger.turn_to("germany-map", section="The German grid (figures 1–3)")
    _size(ledger, 438, 662)
    ledger.number("Net generators", 95, grid_input(_generators))
    ledger.number("Total demand", 36, grid_input(measures.demand_gw), "GW")
    ledger.number("Total capacity", 88.354, grid_input(measures.capacity_gw), "GW")


def _loop(ledger: Ledger, synchronous_from: float | None = None) -> None:
    for criterion in (sweep.hysteresis, sweep.weak_chaos, sweep.vector_along):
        ledger.claim(criterion)
    if synchronous_from:
        ledger.claim(sweep.last_solitary)
        statement = "The upsweep is synchronous from"
        ledger.number(statement, synchronous_from, measures.synchronous_coupling, "MW")


def _operating_point(
    ledger: Ledger, coupling: float, unlocked: int, exponent: float | None = None
) -> None:
    """`exponent` is in the paper's unit."""
    ledger.number("Coupling K", coupling, measures.coupling(coupling), "MW")
    ledger.number("Unlocked nodes", unlocked, measures.unlocked, given="chosen to be near it")
    ledger.claim(state_claims.chaos)
    if exponent:
        ledger.number("λ₁", PAPER_RATE * exponent, measures.exponent, "1/s")


def _rankings(
    ledger: Ledger, unlocked: int, first: tuple[int, int], second: tuple[int, int]
) -> None:
    """Each pair is the number of nodes that stabilise, and that synchronise."""
    for label, name, counts in (("(i)", "lyapunov", first), ("(ii)", "frequency", second)):
        stable, cured = counts
        ledger.number(f"Nodes to stabilise, {label}", stable, to_stabilise(name, unlocked))
        ledger.number(f"Nodes to synchronise, {label}", cured, to_synchronise(name, unlocked))


def _main_claims(ledger: Ledger) -> None:
    of_the_state = (state_claims.vector, state_claims.largest_component, state_claims.main_at_zero)
    for criterion in (*of_the_state, *control_claims.STRATEGY_CRITERIA):
        ledger.claim(criterion)


def _spectra(ledger: Ledger) -> None:
    ledger.number("Zero exponents at N_c = 5", 4, measures.zeros_at(5))
    ledger.number("Zero exponents in synchrony", 1, measures.zeros_in_step)
    for criterion in (spectra.zeros_fall, spectra.plateau, spectra.plateau_from_second):
        ledger.claim(criterion)


def _gaussian(ledger: Ledger) -> None:
    ledger.turn_to("gaussian-sweep", section="Gaussian power (figures 4 and 6–8)")
    _loop(ledger, 1320)
    ledger.turn_to("gaussian-strategies")
    _operating_point(ledger, 819, 9, 0.0187)
    ledger.number("Δω", 0.34, measures.deviation, "Hz")
    _rankings(ledger, 9, (1, 8), (4, 8))
    _main_claims(ledger)
    reason = "the paper shows no data for it; `swinglab tune` maps it"
    ledger.add("The control is robust against changes of τ and g", "yes", "not run", None, reason)
    ledger.turn_to("gaussian-spectra")
    ledger.number("Zero exponents at N_c = 1", 8, measures.zeros_at(1))
    _spectra(ledger)


def _real(ledger: Ledger) -> None:
    ledger.turn_to("real-sweep", section="Real power (figures 5–7 and 9)")
    _loop(ledger, 4200)
    ledger.turn_to("real-strategies")
    _operating_point(ledger, 729, 11, 0.096)
    ledger.number("Δω", 0.91, measures.deviation, "Hz")
    _rankings(ledger, 11, (1, 8), (1, 9))
    _main_claims(ledger)
    ledger.turn_to("real-spectra")
    _spectra(ledger)


def _origins(ledger: Ledger) -> None:
    ledger.turn_to("gaussian-strategies", section="Dead trees, with Gaussian power (figure 10)")
    ledger.claim(state_claims.all_in_dead_trees, "9 of 9")
    ledger.claim(state_claims.unstable_dead_end)
    ledger.turn_to("real-strategies", section="Extreme power, with real power (figure 10)")
    ledger.claim(state_claims.few_in_dead_trees, "3 of 11")
    ledger.claim(state_claims.extreme_power, "the most unstable ones")
    ledger.claim(state_claims.unstable_extreme)
    ledger.turn_to("extreme-event", section="An extreme event (figure 10)")
    for criterion in EVENT_CRITERIA:
        ledger.claim(criterion)


def _machine(ledger: Ledger) -> None:
    ledger.turn_to("machine-sweep", section="The machine model (figures 11 and 12)")
    ledger.claim(sweep.hysteresis)
    ledger.claim(sweep.vector_along)
    ledger.turn_to("machine-sweep", "real-sweep")
    ledger.claim(sweep.wider_chaos)
    ledger.turn_to("machine-strategies")
    _operating_point(ledger, 1307, 13)
    _rankings(ledger, 13, (1, 11), (4, 10))
    ledger.claim(control_claims.rankings_cure)


def _second_points(ledger: Ledger) -> None:
    ledger.turn_to("gaussian-second", section="Second operating point, Gaussian power (figure 13)")
    _operating_point(ledger, 565, 19, 0.0144)
    _rankings(ledger, 19, (2, 15), (8, 19))
    ledger.claim(control_claims.rankings_cure)
    ledger.turn_to("real-second", section="Second operating point, real power (figure 13)")
    _operating_point(ledger, 578, 19, 0.116)
    _rankings(ledger, 19, (1, 13), (1, 14))
    ledger.claim(control_claims.rankings_cure)


def _italy(ledger: Ledger) -> None:
    ledger.turn_to("italy-map", section="The Italian grid (figures 14–16)")
    _size(ledger, 127, 171)
    ledger.number("Mean degree", 2.865, grid_input(lambda s: 2 * len(s.grid.lines) / s.grid.size))
    ledger.turn_to("italy-sweep")
    for criterion in (sweep.hysteresis, sweep.weak_chaos, sweep.last_in_sicily):
        ledger.claim(criterion)
    ledger.turn_to("italy-strategies")
    _operating_point(ledger, 461, 20)
    ledger.claim(measures.clusters, "clusters of 8, 5, and 7 solitary")
    _rankings(ledger, 20, (2, 3), (1, 2))
    ledger.claim(control_claims.rankings_cure)
    ledger.claim(control_claims.few_synchronise, "(i) 3 of 20, (ii) 2 of 20")
