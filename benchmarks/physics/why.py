"""Where the control stops working on `germany`, and whether its delay buys anything.

    python benchmarks/physics/why.py

All unlocked nodes of the default operating point are controlled together.
"""

from typing import Any

import numpy as np
import xarray as xr
from common import COLOURS, SOLVER, parser_for, print_row, save_figure, stored
from matplotlib.figure import Figure

import swinglab
from swinglab.cure.operating import OperatingPoint

EDGE_GAINS, EDGE_DELAYS = "3:30:25", "0.25:16:13"
GAINS = "0.2:20:61"
# The last of each is the delay, which only the first three use as one.
CONTESTANTS = {
    "pyragas, τ = 4 s": ("pyragas", GAINS, 4.0),
    "pyragas, τ = 1 s": ("pyragas", GAINS, 1.0),
    "pyragas, τ = 0.25 s": ("pyragas", GAINS, 0.25),
    "proportional": ("proportional", GAINS, 4.0),
    "difference": ("difference", "0.2:2000:61", 4.0),
}
CAPS_MW = (100.0, 150.0)

Table = dict[str, Any]


def tuned(point: OperatingPoint, gains: str, delays: Any, **protocol: Any) -> xr.Dataset:
    settings = swinglab.Protocol(**protocol)
    return swinglab.tune(point, gains=gains, delays=delays, protocol=settings, solver=SOLVER)


def upper_edge(point: OperatingPoint) -> list[Table]:
    """At each delay, the first gain that fails, the first with a growing mode, and the growth."""
    result = tuned(point, EDGE_GAINS, EDGE_DELAYS)
    nodes, rows = result["node"].values[result["controlled"].values], []
    for delay in result["delay"].values:
        cut = result.sel(delay=delay)
        failing, growing = cut["gain"][~cut["success"]], cut["gain"][cut["linearly_stable"] == 0]
        row = {"delay": delay, "failures": len(failing)}
        row["explained"] = int((~cut["success"] & (cut["linearly_stable"] == 0)).sum())
        row["fails"], row["grows"] = (float(g[0]) if len(g) else None for g in (failing, growing))
        if row["fails"]:
            modes = swinglab.modes(result, control=nodes, gain=row["fails"], delay=delay, count=1)
            row["real"] = float(modes["real"][0])
        rows.append(row)
    return rows


def scan(point: OperatingPoint, name: str, cap: float | None) -> Table:
    controller, gains, delay = CONTESTANTS[name]
    result = tuned(point, gains, [delay], controller=controller, cap_mw=cap).isel(delay=0)
    names = ("gain", "success", "peak_power_mw", "lock_time", "energy_mwh")
    return {name: result[name].values.tolist() for name in names}


def quickest(table: Table, budget: float = np.inf) -> str:
    """The cure within this peak power that locks first."""
    fits = np.array(table["success"]) & (np.array(table["peak_power_mw"]) <= budget)
    if not fits.any():
        return "none"
    best = np.where(fits, table["lock_time"], np.inf).argmin()
    return f"{table['lock_time'][best]:.1f} s, {table['energy_mwh'][best]:.1f} MWh"


def draw(scans: dict[str, Table]) -> Figure:
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    labels = {"lock_time": "time to lock (s)", "energy_mwh": "energy (MWh)"}
    for axes, (cost, label) in zip(figure.subplots(1, 2), labels.items(), strict=True):
        for (name, table), colour in zip(scans.items(), COLOURS, strict=False):
            shown = np.array(table["success"]) & (np.array(table[cost]) > 0)
            costs = np.where(shown, table[cost], np.nan)
            axes.loglog(table["peak_power_mw"], costs, ".-", color=colour, label=name)
        axes.set(xlabel="peak power of all controlled nodes (MW)", ylabel=label)
    figure.legend(handles=axes.lines, loc="outside upper center", ncols=5, frameon=False)
    return figure


folder = parser_for(__doc__).parse_args().output
point = swinglab.operating_point(solver=SOLVER)
print_row("Delay", "First failure", "First growing mode", "Real part there", "Failures", "Unstable")
for row in stored(folder, "why-edge", upper_edge, point):
    names = ("delay", "fails", "grows", "real", "failures", "explained")
    print_row(*(row.get(name) for name in names))

scans = {n: stored(folder, f"why-{k}", scan, point, n, None) for k, n in enumerate(CONTESTANTS)}
paper = tuned(point, "1", [4.0])["peak_power_mw"].item()
print(f"\nThe paper's setting peaks at {paper:.0f} MW.")
print_row("Controller", "Least peak", "At that peak", "At twice", *(f"Cap {c:g}" for c in CAPS_MW))
for index, (name, table) in enumerate(scans.items()):
    least = np.where(table["success"], table["peak_power_mw"], np.inf).min()
    capped = (stored(folder, f"why-{index}-{cap:g}", scan, point, name, cap) for cap in CAPS_MW)
    within = (quickest(table, 1.001 * share * paper) for share in (1, 2))
    print_row(name, f"{least:.0f}", *within, *map(quickest, capped))
save_figure(draw(scans), folder / "modes-controllers.png")
