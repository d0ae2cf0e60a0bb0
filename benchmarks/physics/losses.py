"""The cure of `germany` as the loss angle grows.

    python benchmarks/physics/losses.py

Each seed's lossless upsweep gives a state with unlocked nodes. That state is carried from one
loss angle to the next, at a fixed multiple of each angle's K_c, and cured at each.
"""

from typing import Any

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
from xarray import Dataset

import swinglab

ANGLES, GAINS = (0.0, 0.1, 0.2, 0.3), (1.0, 4.0)
FIRST_SEED, MARGIN, MOST_NODES = 4, 1.2, 20
# The strategy needs no exponents, so their runs are cut to this, in s.
LYAPUNOV_TIME = 20.0

Row = dict[str, Any]


def cure(broken: Dataset, gain: float) -> Row:
    """Follow the frequency strategy. `nodes` is None unless it brings the grid into step."""
    protocol = swinglab.Protocol(gain=gain, time_cap=LYAPUNOV_TIME)
    point = swinglab.operating_point(broken, solver=SOLVER)
    session = swinglab.ControlSession(point, "frequency", protocol, SOLVER)
    last = session.run(MOST_NODES)[-1]
    return {"nodes": session.synchronized_at, "outcome": last.outcome, "energy": last.energy_mwh}


def measure(seed: int) -> list[Row]:
    rows, state = [], None
    for angle in ANGLES:
        system = swinglab.build_system("germany", seed=seed, loss_angle=angle)
        critical = swinglab.info(system)["critical_coupling_mw"]
        coupling = MARGIN * critical
        if state is None:
            state = swinglab.operating_point(system, coupling=coupling, solver=SOLVER).state
        state = swinglab.simulate(system, coupling=coupling, initial=state, solver=SOLVER)
        unlocked = int(state["unlocked_count"])
        row = {"critical": critical, "unlocked": unlocked}
        if 0 < unlocked <= 2 * MOST_NODES:
            row["cures"] = [cure(state, gain) for gain in GAINS]
        if unlocked:
            every = swinglab.tune(
                state, nodes=system.grid.ids, gains=GAINS, delays=[4], solver=SOLVER
            )
            row["every_node"] = every["outcome"].values.ravel().tolist()
        rows.append(row)
    return rows


def cure_counts(rows: list[Row], position: int) -> list[int]:
    """The nodes needed at one of the gains, for those seeds that the strategy brought into step."""
    counts = [row["cures"][position]["nodes"] for row in rows if "cures" in row]
    return [count for count in counts if count is not None]


def successes(rows: list[Row], position: int) -> tuple[int, int, int]:
    """The seeds brought into step by the strategy and by every node, and those that needed it."""
    broken = [row for row in rows if row["unlocked"]]
    every = sum(row["every_node"][position] in ("cured", "locked_late") for row in broken)
    return len(cure_counts(broken, position)), every, len(broken)


def report(by_angle: list[list[Row]]) -> None:
    critical = np.array([[row["critical"] for row in rows] for rows in by_angle])
    for angle, rows, ratios in zip(ANGLES, by_angle, critical / critical[0], strict=True):
        print_row(angle, with_interval(bootstrap(ratios)), [row["unlocked"] for row in rows])
    for position, gain in enumerate(GAINS):
        for angle, rows in zip(ANGLES, by_angle, strict=True):
            *counts, broken = successes(rows, position)
            shares = (f"{n} of {broken}, {with_interval(wilson(n, broken))}" for n in counts)
            print_row(gain, angle, *shares, sorted(cure_counts(rows, position)))


def draw(by_angle: list[list[Row]]) -> Figure:
    figure = Figure(figsize=(8, 5), layout="constrained")
    (critical, unlocked), cures = figure.subplots(2, 2, sharex=True)
    for rows in zip(*by_angle, strict=True):
        style = {"color": "0.35", "linewidth": 0.8, "marker": ".", "alpha": 0.7}
        critical.plot(ANGLES, [row["critical"] for row in rows], **style)
        unlocked.plot(ANGLES, [row["unlocked"] for row in rows], **style)
    critical.set(ylabel="$K_c$ of each seed (MW)", xticks=ANGLES)
    unlocked.set_yscale("symlog", linthresh=1)
    unlocked.set(ylabel="unlocked nodes of each seed", ylim=(-0.2, 600))
    for way, title in enumerate((f"Control at up to {MOST_NODES} nodes", "Control at every node")):
        for position, gain in enumerate(GAINS):
            counts = [successes(rows, position) for rows in by_angle]
            bars = error_bars([wilson(each[way], each[-1]) for each in counts])
            angles = np.add(ANGLES, 0.008 * (position - 0.5))
            cures[way].errorbar(
                angles, **bars, fmt="o-", color=COLOURS[position], label=f"g = {gain:g}"
            )
        cures[way].set_title(title, size=10)
        cures[way].set(
            xlabel="loss angle (rad)", ylabel="share brought into step", ylim=(-0.05, 1.05)
        )
    cures[0].legend(frameon=False, loc="upper right")
    return figure


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--seeds", type=int, default=8, help="how many, counting from 4")
    options = parser.parse_args()
    seeds = range(FIRST_SEED, FIRST_SEED + options.seeds)
    results = [stored(options.output, f"losses-{seed}", measure, seed) for seed in seeds]
    by_angle = [list(rows) for rows in zip(*results, strict=True)]
    report(by_angle)
    save_figure(draw(by_angle), options.output / "physics-losses.png")


if __name__ == "__main__":
    main()
