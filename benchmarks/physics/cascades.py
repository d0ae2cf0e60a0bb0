"""Overload cascades on `germany`, with and without delayed feedback.

python benchmarks/physics/cascades.py
"""

from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np
from common import (
    COLOURS,
    SOLVER,
    bootstrap,
    error_bars,
    parser_for,
    print_row,
    save_figure,
    stored,
    wilson,
    with_interval,
)
from matplotlib.figure import Figure

import swinglab

SEED, MARGIN, OVERLOAD, DURATION = 4, 1.5, 0.7, 20.0
TRIPS, FEW = 60, 10
# Where the feedback acts, its gain and its delay in s.
SETTINGS = (
    ("no", 1.0, 4.0),
    ("few", 1.0, 4.0),
    ("all", 1.0, 4.0),
    ("few", 4.0, 0.1),
    ("all", 4.0, 0.1),
)


def loading(system: swinglab.System, coupling: float) -> np.ndarray:
    """Each line's flow at rest as a share of its capacity."""
    start, end = swinglab.synchronous_state(system, coupling).phase[system.grid.lines.T]
    return np.abs(np.sin(start - end))


def busiest_lines(system: swinglab.System, coupling: float) -> list[int]:
    """The most loaded lines among those whose loss does not split the grid."""
    lines = system.grid.lines.tolist()
    bridges = {frozenset(ends) for ends in nx.bridges(nx.Graph(lines))}
    order = np.argsort(-loading(system, coupling)).tolist()
    return [line for line in order if frozenset(lines[line]) not in bridges][:TRIPS]


def overloaded_at_rest(system: swinglab.System, coupling: float, line: int) -> bool:
    """Whether the grid without this line has no synchronous state within the limit."""
    lines, weights = system.grid.lines, system.grid.weights
    grid = replace(system.grid, lines=np.delete(lines, line, 0), weights=np.delete(weights, line))
    try:
        return bool(loading(replace(system, grid=grid), coupling).max() >= OVERLOAD)
    except swinglab.ImpossibleError:
        return True


def cascades(
    system: swinglab.System, coupling: float, trips: list[list[str]], feedback: dict[str, Any]
) -> list[tuple[int, float]]:
    """For each trip, how many lines then open, and the load cut off in MW."""
    found = []
    for start, end in trips:
        result = swinglab.disturb(
            system,
            swinglab.LineTrip(start, end),
            coupling=coupling,
            overload=OVERLOAD,
            duration=DURATION,
            solver=SOLVER,
            **feedback,
        )
        found.append((int(np.isfinite(result["trip_time"]).sum()), result.attrs["cut_off_mw"]))
    return found


def label(where: str, gain: float, delay: float) -> str:
    nodes = {"no": "no control", "few": f"{FEW} nodes", "all": "all nodes"}[where]
    return nodes if where == "no" else f"{nodes}, g = {gain:g}, τ = {delay:g} s"


def report(results: np.ndarray, lasting: np.ndarray) -> None:
    """`results` runs along the settings, the trips, and the lines opened and the load cut off."""
    spreads, load = results[..., 0] > 0, results[..., 1]
    for row, setting in enumerate(SETTINGS):
        stopped = spreads[0] & ~spreads[row]
        print_row(
            label(*setting),
            f"{spreads[row].sum()} spread",
            f"{stopped.sum()} stopped, {(stopped & lasting).sum()} of them overloaded at rest",
            with_interval(wilson(stopped.sum(), spreads[0].sum())),
            f"{(spreads[row] & ~spreads[0]).sum()} new",
            f"at most {results[row, :, 0].max():.0f} lines",
            with_interval(bootstrap(load[row]), 0),
            with_interval(bootstrap(load[row] - load[0]), 0),
        )


def draw(results: np.ndarray) -> Figure:
    spreads, load = results[..., 0] > 0, results[..., 1]
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    stopped, saved = figure.subplots(1, 2, sharex=True)
    labels = [label(*setting).replace(", ", "\n") for setting in SETTINGS[1:]]
    shares = [wilson((spreads[0] & ~row).sum(), spreads[0].sum()) for row in spreads[1:]]
    stopped.errorbar(labels, **error_bars(shares), fmt="o", color=COLOURS[0])
    stopped.set(
        ylabel=f"share of the {spreads[0].sum()} cascades stopped",
        ylim=(-0.03, 1),
        xlim=(-0.5, len(labels) - 0.5),
    )
    changes = [bootstrap(row - load[0]) for row in load[1:]]
    saved.errorbar(labels, **error_bars(changes), fmt="o", color=COLOURS[0])
    saved.axhline(0, color="0.5", linewidth=0.8)
    saved.set(ylabel="change of mean load cut off (MW)")
    return figure


def main() -> None:
    options = parser_for(__doc__).parse_args()
    system = swinglab.build_system("germany", seed=SEED)
    coupling = MARGIN * swinglab.info(system)["critical_coupling_mw"]
    lines = busiest_lines(system, coupling)
    trips = [[system.grid.ids[node] for node in system.grid.lines[line]] for line in lines]
    few = list(dict.fromkeys(node for ends in trips for node in ends))[:FEW]
    nodes = {"no": (), "few": few, "all": system.grid.ids}
    lasting = np.array([overloaded_at_rest(system, coupling, line) for line in lines])
    print(f"K = {coupling:.1f} MW. The few nodes are {','.join(few)}.")
    print(f"{lasting.sum()} of {TRIPS} trips leave a line overloaded at rest.")

    results = []
    for where, gain, delay in SETTINGS:
        feedback = {"control": nodes[where], "gain": gain, "delay": delay}
        name = f"cascades-{where}-{gain}-{delay}"
        results.append(stored(options.output, name, cascades, system, coupling, trips, feedback))
    report(np.array(results), lasting)
    save_figure(draw(np.array(results)), options.output / "physics-cascades.png")


if __name__ == "__main__":
    main()
