"""What the paper says, in its order. Each of its numbers and claims is scored at most once."""

from collections.abc import Callable, Mapping, Sequence

import xarray as xr

from swinglab.grids.grid import Grid
from swinglab.paper import measures, own_data, quoted
from swinglab.paper.claims import spectra, sweep
from swinglab.paper.ledger import Ledger, Row
from swinglab.paper.quoted import QuotedState
from swinglab.studies.extreme import claims as event_claims
from swinglab.studies.seeds import control_claims, state_claims

_CHOSEN = "our state was chosen for it"
_LABELS = dict(zip(control_claims.RANKINGS, ("(i)", "(ii)"), strict=True))


def claims_table(
    results: Mapping[str, xr.Dataset],
    obstacles: Mapping[str, str],
    synchronous_from: Mapping[str, Sequence[float]],
) -> list[Row]:
    """All rows.

    Args:
        results: by scenario.
        obstacles: for each scenario without a result, why it has none.
        synchronous_from: for the sweeps that were repeated over seeds, where each seed locks.
    """
    ledger = Ledger(results, obstacles)
    _grid(ledger)
    _gaussian(ledger, synchronous_from.get("gaussian-sweep", ()))
    _real(ledger, synchronous_from.get("real-sweep", ()))
    for part in (_origins, _machine, _second_points, _italy):
        part(ledger)
    return ledger.rows


def _input(
    ledger: Ledger, name: str, paper: float, read: Callable[[Grid], float | None], unit: str = ""
) -> None:
    ledger.number(name, paper, measures.of_grid(read), unit, unscored="an input")


def _size(ledger: Ledger, nodes: int, lines: int) -> None:
    _input(ledger, "Nodes", nodes, lambda grid: grid.size)
    _input(ledger, "Lines", lines, lambda grid: len(grid.lines))


def _grid(ledger: Ledger) -> None:
    ledger.turn_to("germany-map", section="The German grid (figures 1–3)")
    _size(ledger, own_data.NODES, own_data.LINES)
    _input(ledger, "Net generators", own_data.GENERATORS, own_data.generators)
    _input(ledger, "Total demand", 36, own_data.demand_gw, "GW")
    _input(ledger, "Total capacity", own_data.CAPACITY_GW, own_data.capacity_gw, "GW")


def _loop(ledger: Ledger, paper: float, over_seeds: Sequence[float]) -> None:
    for criterion in (sweep.hysteresis, sweep.weak_chaos, sweep.vector_along, sweep.last_solitary):
        ledger.claim(criterion)
    statement = "The upsweep is synchronous from"
    ledger.number(statement, paper, measures.synchronous_coupling(over_seeds), "MW")


def _coupling(ledger: Ledger, state: QuotedState) -> None:
    reason = "an input; ours is where about as many nodes are unlocked"
    measure = measures.coupling(state.coupling)
    ledger.number("Coupling K", state.coupling, measure, "MW", unscored=reason)


def _state(ledger: Ledger, state: QuotedState, *, chosen: bool = True) -> None:
    """Only at the paper's own coupling are the unlocked nodes and the chaos findings."""
    unscored = _CHOSEN if chosen else ""
    ledger.number("Unlocked nodes", state.unlocked, measures.unlocked, unscored=unscored)
    ledger.observation(state_claims.chaos, unscored=unscored)
    if state.deviation:
        ledger.number("Δω", state.deviation, measures.deviation, "Hz")
    for (name, label), count in zip(_LABELS.items(), state.to_synchronise, strict=True):
        ledger.number(f"Nodes to synchronise, {label}", count, measures.to_synchronise(name))


def _chaos(ledger: Ledger, state: QuotedState, *, beside: str = "") -> None:
    if state.exponent:
        ledger.number("λ₁", state.exponent, measures.exponent, "1/s", beside=beside)
    for (name, label), count in zip(_LABELS.items(), state.to_stabilise, strict=True):
        measure = measures.to_stabilise(name)
        ledger.number(f"Nodes to stabilise, {label}", count, measure, beside=beside)


def _operating_point(ledger: Ledger, state: QuotedState) -> None:
    _coupling(ledger, state)
    _state(ledger, state)
    _chaos(ledger, state)


def _strategies(ledger: Ledger) -> None:
    ledger.claim(state_claims.vector)
    ledger.claim(control_claims.rankings_cure)
    ledger.claim(control_claims.nearly_all)
    ledger.observation(control_claims.first_beats_second)
    ledger.claim(control_claims.random_no_synchrony)
    ledger.claim(control_claims.random_no_stability)
    ledger.claim(control_claims.outlasts)


def _profile(ledger: Ledger) -> None:
    ledger.observation(state_claims.largest_component)
    # It turns against the net power of the unlocked nodes, which is a matter of the draw.
    ledger.observation(state_claims.main_at_zero)


def _spectra(ledger: Ledger) -> None:
    ledger.number("Zero exponents at N_c = 5", 4, measures.zeros_at(5))
    reason = "the shift of all phases has the exponent zero by construction"
    ledger.number("Zero exponents in synchrony", 1, measures.zeros_in_step, unscored=reason)
    ledger.claim(spectra.zeros_fall)
    ledger.claim(spectra.plateau)


def _gaussian(ledger: Ledger, synchronous_from: Sequence[float]) -> None:
    ledger.turn_to("gaussian-sweep", section="Gaussian power (figures 4 and 6–8)")
    _loop(ledger, 1320, synchronous_from)
    ledger.turn_to("gaussian-seeds")
    _coupling(ledger, quoted.GAUSSIAN)
    ledger.turn_to(source := ledger.first_of("gaussian-819", "gaussian-seeds"))
    _state(ledger, quoted.GAUSSIAN, chosen=source != "gaussian-819")
    # Few draws are chaotic at any one coupling, so here each seed has its own.
    ledger.turn_to("gaussian-seeds")
    _chaos(ledger, quoted.GAUSSIAN, beside="gaussian-819")
    _strategies(ledger)
    ledger.turn_to("gaussian-strategies")
    _profile(ledger)
    reason = "the paper shows no data for it; `swinglab tune` maps it"
    ledger.add("The control is robust against changes of τ and g", "yes", "not run", None, reason)
    ledger.turn_to("gaussian-spectra")
    ledger.number("Zero exponents at N_c = 1", 8, measures.zeros_at(1))
    _spectra(ledger)


def _real(ledger: Ledger, synchronous_from: Sequence[float]) -> None:
    ledger.turn_to("real-sweep", section="Real power (figures 5–7 and 9)")
    _loop(ledger, 4200, synchronous_from)
    ledger.turn_to(ledger.first_of("real-seeds", "real-strategies"))
    _operating_point(ledger, quoted.REAL)
    _strategies(ledger)
    ledger.turn_to("real-strategies")
    _profile(ledger)
    ledger.turn_to("real-spectra")
    _spectra(ledger)


def _origins(ledger: Ledger) -> None:
    ledger.turn_to("gaussian-seeds", section="Dead trees, with Gaussian power (figure 10)")
    ledger.observation(state_claims.all_in_dead_trees, "9 of 9")
    ledger.claim(state_claims.unstable_dead_end)
    real = ledger.first_of("real-seeds", "real-strategies")
    ledger.turn_to(real, section="Extreme power, with real power (figure 10)")
    ledger.observation(state_claims.few_in_dead_trees, "3 of 11")
    ledger.observation(state_claims.unstable_extreme)
    ledger.turn_to("extreme-event", section="An extreme event (figure 10)")
    ledger.claim(event_claims.event_unlocks, unscored="our node was chosen for it")
    ledger.claim(event_claims.trees_fail)
    ledger.claim(event_claims.node_cures)


def _machine(ledger: Ledger) -> None:
    ledger.turn_to("machine-sweep", section="The machine model (figures 11 and 12)")
    ledger.claim(sweep.hysteresis)
    ledger.claim(sweep.vector_along)
    ledger.turn_to("machine-sweep", "real-sweep")
    ledger.observation(sweep.wider_chaos)
    ledger.turn_to("machine-strategies")
    _operating_point(ledger, quoted.MACHINE)
    ledger.claim(control_claims.rankings_cure)


def _repetition(ledger: Ledger, power: str) -> str:
    """Both operating points come from one sweep, so the same coupling means the same state."""
    first, second = (ledger.results.get(f"{power}-{name}") for name in ("strategies", "second"))
    if first is None or second is None or first.attrs["coupling_mw"] != second.attrs["coupling_mw"]:
        return ""
    return "this is the first operating point again"


def _second_points(ledger: Ledger) -> None:
    section = "Second operating point, {} power (figure 13)"
    again = _repetition(ledger, "gaussian")
    ledger.turn_to("gaussian-second", section=section.format("Gaussian"), unscored=again)
    _coupling(ledger, quoted.SECOND_GAUSSIAN)
    if stated := "gaussian-565" in ledger.results:
        ledger.turn_to("gaussian-565")
    _state(ledger, quoted.SECOND_GAUSSIAN, chosen=not stated)
    _chaos(ledger, quoted.SECOND_GAUSSIAN)
    ledger.claim(control_claims.rankings_cure)

    again = _repetition(ledger, "real")
    ledger.turn_to("real-second", section=section.format("real"), unscored=again)
    _operating_point(ledger, quoted.SECOND_REAL)
    ledger.claim(control_claims.rankings_cure)


def _italy(ledger: Ledger) -> None:
    ledger.turn_to("italy-map", section="The Italian grid (figures 14–16)")
    _size(ledger, 127, 171)
    _input(ledger, "Mean degree", 2.865, lambda grid: 2 * len(grid.lines) / grid.size)
    ledger.turn_to("italy-sweep")
    ledger.claim(sweep.hysteresis, unscored="our seed was chosen for a state that shows it")
    ledger.claim(sweep.weak_chaos)
    ledger.observation(sweep.last_in_sicily)
    ledger.turn_to("italy-strategies")
    _operating_point(ledger, quoted.ITALIAN)
    clusters = "clusters of {}, {}, and {} solitary"
    paper = clusters.format(*quoted.ITALIAN_CLUSTERS, quoted.ITALIAN_SOLITARY)
    ledger.observation(measures.clusters, paper, unscored=_CHOSEN)
    ledger.claim(control_claims.rankings_cure)
    ledger.observation(control_claims.few_synchronise, "(i) 3 of 20, (ii) 2 of 20")
