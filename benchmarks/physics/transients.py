"""Cascades, faults and trips beside published results and other programs.

    python benchmarks/physics/transients.py FIVE WSCC.m MACHINES.csv KUNDUR.raw KUNDUR.dyr \\
        OMIB.raw OMIB.dyr ANGLES.csv

FIVE is the folder of the five-node grid. ANGLES.csv has the time in s and the rotor angle in
degrees as PSS/E computed them, for a trip at 1 s.
"""

from pathlib import Path

import numpy as np
from common import parser_for, print_row

import swinglab

# From the tests of NetworkDynamics.jl, after Schäfer et al. (2018), in s after the first trip.
TRIP_TIMES = (1.2476764, 1.5025232, 2.1947647, 2.338053, 2.4042696)
# How far ANDES 2.0.0 turns the four rotors of the Kundur case, in rad.
ANDES_ANGLES = (1.132247697, 1.147650125, 0.916917399, 0.868925193)
PSSE_TRIP_TIME, PSSE_STEP = 1.0, 0.005
SOLVER = swinglab.Solver("batch", tolerance=1e-9, workers=1)


def compare(name: str, theirs: float, ours: float) -> None:
    print_row(name, f"{theirs:.7f}", f"{ours:.7f}", f"{ours - theirs:.1e}")


def five_nodes(folder: Path) -> None:
    system = swinglab.build_system(folder, per_unit=True, damping=0.1)
    result = swinglab.disturb(
        system, swinglab.LineTrip("2", "4"), coupling=1.63, overload=1 / 1.63, solver=SOLVER
    )
    times = result["trip_time"].values
    opened = np.argsort(times)[: np.isfinite(times).sum()]
    for line, published in zip(opened, TRIP_TIMES, strict=True):
        ends = "–".join(system.grid.ids[node] for node in system.grid.lines[line])
        compare(f"Line {ends}", published, times[line])


def wscc(case: Path, machines: Path) -> None:
    system = swinglab.build_system(swinglab.load_grid(case, dynamics=machines), frequency_hz=60)
    fault = swinglab.BusFault("7", 0.083, ("5", "7"))
    for duration in (1, 2, 5):
        result = swinglab.disturb(
            system, fault, duration=duration, clearing_time=True, solver=SOLVER
        )
        print_row(f"WSCC, {duration} s", f"{result.attrs['critical_clearing_time']:.5f}")


def kundur(case: Path, machines: Path) -> None:
    grid = swinglab.load_grid(case, dynamics=machines)
    fault = swinglab.BusFault("8", 0.08, ("7", "8"), "1")
    turned = swinglab.disturb(grid, fault, duration=1.5, solver=SOLVER)["phase_change"].values
    for machine, theirs, ours in zip(grid.ids, ANDES_ANGLES, turned, strict=True):
        compare(f"Machine {machine}", theirs, ours)


def one_machine(case: Path, machines: Path, angles: Path) -> None:
    grid = swinglab.load_grid(case, dynamics=machines)
    times, degrees = np.loadtxt(angles, delimiter=",").T
    times, theirs = times - PSSE_TRIP_TIME, np.radians(degrees - degrees[0])
    trip = swinglab.LineTrip("101", "102", circuit="1")
    result = swinglab.disturb(grid, trip, duration=19, interval=0.001, solver=SOLVER)
    phase = result["phase"].sel(node="102").values
    ours = np.interp(times, result["time"], phase - phase[0])
    compare(
        "Angle at rest",
        np.radians(degrees[0]),
        phase[0] - result["phase"].sel(node="101").values[0],
    )
    compare("Change after 1.2 s", np.interp(1.2, times, theirs), np.interp(1.2, times, ours))
    compare("Largest change", theirs.max(), ours.max())
    print_row("Largest difference", f"{np.abs(ours - theirs).max():.1e}")
    early = np.interp(times + PSSE_STEP / 2, result["time"], phase - phase[0])
    print_row("With ours half a step earlier", f"{np.abs(early - theirs).max():.1e}")


def main() -> None:
    parser = parser_for(__doc__)
    names = ("five", "wscc", "wscc_machines", "kundur", "kundur_machines")
    for name in (*names, "omib", "omib_machines", "omib_angles"):
        parser.add_argument(name, type=Path)
    options = parser.parse_args()
    five_nodes(options.five)
    wscc(options.wscc, options.wscc_machines)
    kundur(options.kundur, options.kundur_machines)
    one_machine(options.omib, options.omib_machines, options.omib_angles)


if __name__ == "__main__":
    main()
