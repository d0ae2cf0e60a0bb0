"""Basin stability of the Scandinavian grid over the loss angle, beside Hellmann et al. (2020).

    python benchmarks/physics/basin_curve.py NORTHERN

NORTHERN is a folder with the grid's nodes.csv and lines.csv.
"""

from pathlib import Path

from common import (
    COLOURS,
    SOLVER,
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

# Of 1000 kicks at each loss angle, so many end in step in figure 2e of Hellmann et al.,
# Nat. Commun. 11, 592 (2020).
PUBLISHED = {0.0: 715, 0.05: 765, 0.1: 703, 0.15: 656, 0.2: 553, 0.25: 507, 0.3: 453}
PUBLISHED_KICKS = 1000
SEED, KICKS_PER_NODE = 4, 3


def count_returns(grid: Path, angle: float) -> tuple[int, int]:
    """How many kicks end in step, and how many there were."""
    system = swinglab.build_system(grid, per_unit=True, damping=0.1, loss_angle=angle, seed=SEED)
    stability = swinglab.basin(
        system,
        coupling=1,
        samples=KICKS_PER_NODE,
        max_frequency=10,
        settle=360,
        average=40,
        solver=SOLVER,
    )["stability"]
    return round(float(stability.sum()) * KICKS_PER_NODE), stability.size * KICKS_PER_NODE


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("northern", type=Path)
    options = parser.parse_args()

    ours, theirs = [], []
    print_row("Loss angle", "Hellmann et al.", "swinglab", "Difference")
    for angle, published in PUBLISHED.items():
        counts = stored(options.output, f"basin-{angle}", count_returns, options.northern, angle)
        ours.append(wilson(*counts))
        theirs.append(wilson(published, PUBLISHED_KICKS))
        difference = f"{ours[-1][0] - theirs[-1][0]:+.3f}"
        print_row(angle, with_interval(theirs[-1], 3), with_interval(ours[-1], 3), difference)

    figure = Figure(figsize=(6, 3.4), layout="constrained")
    axes, angles = figure.subplots(), list(PUBLISHED)
    _, lows, highs = zip(*theirs, strict=True)
    axes.fill_between(angles, lows, highs, color="0.88")
    axes.plot(angles, [row[0] for row in theirs], "s-", color="0.4", label="Hellmann et al. (2020)")
    axes.errorbar(angles, **error_bars(ours), fmt="o", color=COLOURS[0], label="swinglab")
    axes.set(xlabel="loss angle (rad)", ylabel="share of kicks that end in step")
    axes.legend(frameon=False)
    save_figure(figure, options.output / "validation-basin.png")


if __name__ == "__main__":
    main()
