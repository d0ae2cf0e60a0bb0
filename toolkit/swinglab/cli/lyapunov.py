"""`swinglab lyapunov`"""

from typing import Any

import click

import swinglab
from swinglab.cli import options
from swinglab.cli.console import listed, say, say_json
from swinglab.cli.outputs import heading, provenance
from swinglab.support import defaults

NODES_SHOWN = 5


@click.command(epilog=options.GRID_HELP)
@options.coupling
@click.option(
    "--exponents",
    metavar="K|all",
    default="1",
    show_default=True,
    callback=options.number_or("all", int),
    help="How many exponents to measure.",
)
@options.number("--transient", "S", "Discard this long first.", defaults.SWEEP_TRANSIENT)
@options.number("--duration", "S", "Average this long.  [default: until the verdict is decided]")
@options.verdict
@options.ids("--control", "Keep these nodes under delayed feedback throughout.")
@options.gain_and_delay
@options.initial
@options.direction
@options.with_source
@options.with_solver
@options.output()
@options.resume
@options.as_json
def lyapunov(source: Any, as_json: bool, **settings: Any) -> None:
    """Measure Lyapunov exponents, tell chaos from regular motion, and find ξ."""
    from swinglab.results.outcomes import spectrum_of
    from swinglab.results.setting import system_from

    result = swinglab.lyapunov(source, **settings)
    spectrum, ids = spectrum_of(result), result["node"].values
    assert spectrum is not None
    if as_json:
        names = (
            "exponents",
            "errors",
            "verdict",
            "vector",
            "vector_errors",
            "vector_is_unique",
            "duration",
        )
        answer = {name: getattr(spectrum, name) for name in names}
        answer |= {"coupling_mw": result.attrs["coupling_mw"], "ids": ids}
        say_json(provenance(result, settings["output"]) | answer)
        return
    say(heading(system_from(result), result.attrs["coupling_mw"]))
    for number, pair in enumerate(zip(spectrum.exponents, spectrum.errors, strict=True), start=1):
        say(f"  λ{number:<4d}{pair[0]:+.4f} ± {pair[1]:.4f} /s")
    basis = f"after {spectrum.duration:g} s" if spectrum.duration else "from the Jacobian at rest"
    say(f"Verdict: {spectrum.verdict}, {basis}, at a resolution of {settings['resolution']:g}/s.")
    if spectrum.verdict == "undecided":
        say("A longer --duration or --time-cap may decide it.")
    if spectrum.duration:
        largest = (-spectrum.vector).argsort()[:NODES_SHOWN]
        vector, errors = spectrum.vector, result["vector_errors"].values
        say(
            f"Largest ξ: {listed(f'{ids[i]} ({vector[i]:.3f} ± {errors[i]:.3f})' for i in largest)}"
        )
    if not spectrum.vector_is_unique:
        say("Where λ₁ = 0 is degenerate, ξ is not unique: it repeats by seed only.")
    if settings["output"]:
        say(f"Saved {settings['output']}")
