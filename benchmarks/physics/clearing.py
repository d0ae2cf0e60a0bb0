"""Critical clearing times of the WSCC and Kundur cases, with and without delayed feedback.

python benchmarks/physics/clearing.py WSCC.m MACHINES.csv KUNDUR.raw KUNDUR.dyr
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from common import COLOURS, SOLVER, parser_for, print_row, save_figure, stored
from matplotlib.figure import Figure

import swinglab

# The cases have no damping, and the feedback is proportional to it. In 1/s.
DAMPING = 0.5
GAINS, DELAYS, WATCH = (1.0, 4.0), (0.1, 0.5, 1.0, 4.0), 5.0
# Each shorted bus, with the far end of the line whose first circuit opens as the fault clears.
FAULTS = {
    "WSCC": {"4": "5", "5": "7", "6": "9", "7": "5", "8": "9", "9": "6"},
    "Kundur": {"5": "6", "6": "7", "7": "8", "8": "7", "9": "8", "10": "9"},
}
CONTROLLED = (("WSCC", ("2", "3")), ("Kundur", ("1", "2")), ("Kundur", ("3", "4")))


@dataclass(frozen=True)
class Setting:
    """Feedback at some machines. A delay of 0 stands for its limit, the extra damping g α."""

    machines: tuple[str, ...] = ()
    gain: float = 0.0
    delay: float = 0.0


def clearing_times(grid: swinglab.Grid, faults: dict[str, str], setting: Setting) -> list[float]:
    damping = dict.fromkeys(grid.ids, DAMPING)
    feedback = {"control": setting.machines, "gain": setting.gain, "delay": setting.delay}
    if setting.delay == 0:
        damping |= dict.fromkeys(setting.machines, DAMPING * (1 + setting.gain))
        feedback = {}
    system = swinglab.build_system(grid, damping=damping, frequency_hz=60)
    return [
        swinglab.disturb(
            system,
            swinglab.BusFault(bus, 0.05, (bus, far), "1"),
            duration=WATCH,
            clearing_time=True,
            solver=SOLVER,
            **feedback,
        ).attrs["critical_clearing_time"]
        for bus, far in faults.items()
    ]


def main() -> None:
    parser = parser_for(__doc__)
    for name in ("wscc", "wscc_machines", "kundur", "kundur_machines"):
        parser.add_argument(name, type=Path)
    options = parser.parse_args()
    grids = {
        "WSCC": swinglab.load_grid(options.wscc, dynamics=options.wscc_machines),
        "Kundur": swinglab.load_grid(options.kundur, dynamics=options.kundur_machines),
    }

    def times(case: str, setting: Setting) -> np.ndarray:
        name = f"clearing-{case}-{'+'.join(setting.machines)}-{setting.gain}-{setting.delay}"
        return np.array(
            stored(options.output, name, clearing_times, grids[case], FAULTS[case], setting)
        )

    delays, curves = (0.0, *DELAYS), {}
    figure = Figure(figsize=(9, 5), layout="constrained")
    panels = figure.subplots(len(GAINS), len(CONTROLLED), sharex=True)
    for column, (case, machines) in zip(panels.T, CONTROLLED, strict=True):
        free = times(case, Setting())
        print_row(case, "", "", *(f"bus {bus}" for bus in FAULTS[case]))
        print_row("none", "", "", *(f"{time:.4f}" for time in free))
        for axes, gain in zip(column, GAINS, strict=True):
            found = np.array([times(case, Setting(machines, gain, delay)) for delay in delays])
            change = 100 * (found / free - 1)
            for delay, row in zip(delays, change, strict=True):
                print_row(",".join(machines), gain, delay, *(f"{each:+.1f} %" for each in row))
            for bus, curve in zip(FAULTS[case], change.T, strict=True):
                colour = COLOURS[int(bus) % len(COLOURS)]
                (curves[f"fault at {bus}"],) = axes.plot(curve, "o-", markersize=3, color=colour)
            axes.axhline(0, color="0.5", linewidth=0.8)
            axes.set_title(f"{case}, machines {' and '.join(machines)}, g = {gain:g}", size=10)
            axes.set_xticks(range(len(delays)), [f"{delay:g}" for delay in delays])
    figure.legend(
        curves.values(), curves, loc="outside upper center", ncols=7, frameon=False, fontsize=9
    )
    figure.supxlabel("delay τ (s), where 0 is plain extra damping", size=10)
    figure.supylabel("change of the critical clearing time (%)", size=10)
    save_figure(figure, options.output / "physics-clearing.png")


if __name__ == "__main__":
    main()
