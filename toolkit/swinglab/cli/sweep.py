"""`swinglab sweep`"""

from typing import Any

import click

import swinglab
from swinglab.cli import options
from swinglab.cli.console import say, say_json
from swinglab.cli.outputs import default_output, heading, provenance, say_saved
from swinglab.support import defaults

ROWS_SHOWN = 30


@click.command(epilog=options.GRID_HELP)
@options.number("--max", "MW", "The largest K.  [default: just past synchrony]", None, "maximum")
@options.number("--step", "MW", "ΔK.  [default: --max / 150, else K_c / 20]")
@options.number("--growth", "SHARE", "Lengthen the steps to about this share of K.", 0.0)
@options.number("--transient", "S", "Discard this long at each K.", defaults.SWEEP_TRANSIENT)
@options.number("--average", "S", "Then average this long.", defaults.SWEEP_AVERAGE)
@options.switch("--no-lyapunov", "Skip λ₁ and ξ.")
@options.number("--lyapunov-duration", "S", "The length of each λ₁ run.  [default: until decided]")
@options.verdict
@options.initial
@options.with_source
@options.with_solver
@options.output("Save the result here.  [default: sweep-GRID.nc]")
@options.resume
@options.as_json
def sweep(source: Any, as_json: bool, no_lyapunov: bool, output: Any, **settings: Any) -> None:
    """Raise the coupling step by step and lower it again: the hysteresis loop."""
    flags = {name: settings[name] for name in ("resume", "overwrite")}
    output = output or default_output("sweep", source, **flags)
    result = swinglab.sweep(source, lyapunov=not no_lyapunov, output=output, **settings)
    branches = {name: result.sel(direction=name).isel(exponent=0) for name in ("up", "down")}
    if not as_json:
        _summarise(result, branches)
        say_saved(output)
        return
    answer = {"coupling_mw": result["coupling_mw"]}
    answer["critical_coupling_mw"] = result.attrs["critical_coupling_mw"]
    lists = {
        name: {
            "deviation_hz": branch["deviation_hz"],
            "exponent": branch["exponents"],
            "error": branch["errors"],
            "verdict": [verdict or None for verdict in branch["verdict"].values],
            "unlocked": branch["unlocked_count"],
        }
        for name, branch in branches.items()
    }
    say_json(provenance(result, output) | answer | lists)


def _summarise(result: Any, branches: dict[str, Any]) -> None:
    from swinglab.results.setting import system_from

    couplings = result["coupling_mw"].values
    every = -(-len(couplings) // ROWS_SHOWN)
    say(heading(system_from(result)))
    say(f"{'':9}{'upsweep':^30}  {'downsweep':^30}".rstrip())
    say(f"{'K (MW)':>8} " + "  ".join([f"{'unlocked':>10}{'Δω (Hz)':>10}{'λ₁ (1/s)':>10}"] * 2))
    for index in sorted({*range(0, len(couplings), every), len(couplings) - 1}):
        cells = [_cells(branch.isel(coupling_mw=index)) for branch in branches.values()]
        say(f"{couplings[index]:8.6g} " + "  ".join(cells))
    for name, branch in branches.items():
        broken = (branch["unlocked_count"].values > 0).nonzero()[0]
        first = broken[-1] + 1 if len(broken) else 0
        span = f"from {couplings[first]:.6g} MW" if first < len(couplings) else "nowhere"
        say(f"The {name}sweep is synchronised {span}.")
    say(f"The synchronous state exists from K_c = {result.attrs['critical_coupling_mw']:.1f} MW.")


def _cells(point: Any) -> str:
    exponent = f"{point['exponents']:+.3f}" if point["verdict"].item() else "–"
    return f"{point['unlocked_count']:10d}{point['deviation_hz']:10.3f}{exponent:>10}"
