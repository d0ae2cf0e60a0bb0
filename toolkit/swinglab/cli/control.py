"""`swinglab control`"""

from functools import partial
from typing import Any

import click

import swinglab
from swinglab.cli import options, seeds
from swinglab.cli.console import listed, say, say_json
from swinglab.cli.outputs import default_output, figure_beside, heading, provenance
from swinglab.support import defaults

ROW = "{:>4}  {:<10} {:>8} {:>8}  {:>16}  {:<9} {:>8} {:>6}"
HEADER = ("N_c", "node", "unlocked", "Δω (Hz)", "λ₁ (1/s)", "verdict", "peak MW", "MWh")


@click.command(epilog=options.GRID_HELP + " Given a sweep, control chooses among its states.")
@options.coupling_or_auto
@click.option(
    "--strategy",
    type=click.Choice(defaults.STRATEGIES),
    default="lyapunov",
    show_default=True,
    help="Pick the next node by ξ, by |⟨ω⟩| or at random, or search for a small set.",
)
@options.gain_and_delay
@options.duration_and_cap
@options.settle_and_average
@click.option("--exponents", default=1, metavar="K", show_default=True, help="Per step.")
@options.verdict
@options.ids("--nodes", "Control these first, one by one; the strategy goes on from there.")
@click.option("--max-nodes", type=int, metavar="N", help="Stop the strategy at N nodes.")
@options.switch("--solitary-only", "Pick among solitary nodes, not all unlocked ones.")
@options.operating_state
@click.option("--save-initial", metavar="FILE", help="Write the operating state to this CSV file.")
@seeds.option
@options.with_source
@options.with_solver
@options.output("Save the result here, and its figure beside it.  [default: control-GRID.nc]")
@options.resume
@options.as_json
def control(source: Any, as_json: bool, output: Any, **settings: Any) -> None:
    """Control one more node at a time until the grid stays in step with the control off."""
    protocol = options.take_protocol(settings, source)
    overwrite, count = settings["overwrite"], settings.pop("seeds")
    stem = "control" if count is None else "seeds"
    output = output or default_output(stem, source, resume=settings["resume"], overwrite=overwrite)
    figure = figure_beside(output, overwrite=overwrite)
    settings |= {"protocol": protocol, "output": output}
    if count is None:
        result = swinglab.control(source, on_step=partial(_show_step, err=as_json), **settings)
        (session,) = swinglab.control_sessions(result)
    else:
        result = seeds.control_over_seeds(source, count, **settings)
    if figure:
        swinglab.plot(result, figure, overwrite=overwrite)
    if as_json:
        found = answer(result, session) if count is None else seeds.answer(result)
        say_json(provenance(result, output) | found)
        return
    if count is None:
        say(conclusion(session))
    else:
        seeds.summarise(result)
    if output:
        say(f"Saved {output} and {figure}")


def _show_step(session: Any, err: bool) -> None:
    from swinglab.analysis.synchronous import critical_coupling

    step, operating = session.current, session.operating
    if len(session.steps) == 1:
        critical = critical_coupling(operating.system).coupling_mw
        say(f"{heading(operating.system, operating.coupling)} (K_c = {critical:.1f} MW)", err=err)
        say(ROW.format(*HEADER), err=err)
    cells = (
        len(step.controlled),
        step.controlled[-1] if step.controlled else "–",
        step.profile.unlocked_count,
        f"{step.profile.deviation_hz:.3f}",
        f"{step.spectrum.exponents[0]:+.4f} ± {step.spectrum.errors[0]:.4f}",
        step.spectrum.verdict,
        f"{step.peak_power_mw:.0f}",
        f"{step.energy_mwh:.2f}",
    )
    remarks = ["chosen by hand"] if step.chosen_by == "hand" else []
    if step.tied_with:
        remarks.append(f"ξ ties with {listed(step.tied_with)}")
    if step.outcome == "locked_late":
        remarks.append("locked late")
    say(f"{ROW.format(*cells)}  {'; '.join(remarks)}".rstrip(), err=err)


def conclusion(session: Any) -> str:
    stable, cured, last = session.stabilized_at, session.synchronized_at, session.current
    if cured == 0:
        return "The grid is synchronised without any control."
    opening = "Never regular" if stable is None else f"Regular from N_c = {stable}"
    if cured is None:
        advice = (
            "another --strategy" if session.strategy == "random" else "another --gain or --delay"
        )
        left = f"{last.profile.unlocked_count} unlocked at N_c = {len(last.controlled)}"
        return f"{opening}; not synchronised, with {left}. Try {advice}, or a larger --max-nodes."
    nodes = listed(last.controlled[:cured])
    if (step := session.steps[cured]).outcome == "locked_late":
        return (
            f"{opening}; synchronised at N_c = {cured}, but it locked late, "
            f"{step.lock_time - step.protocol.duration:.1f} s after the control was off, which may "
            f"be luck. Try a longer --duration or another --gain.\nNodes: {nodes}"
        )
    return f"{opening}; synchronised at N_c = {cured}, with the control off again.\nNodes: {nodes}"


def answer(result: Any, session: Any) -> dict[str, Any]:
    grid = session.operating.system.grid
    steps = [
        {
            "controlled": step.controlled,
            "unlocked": grid.ids_at(step.profile.unlocked.nonzero()[0]),
            "solitary": grid.ids_at(step.profile.solitary.nonzero()[0]),
            "deviation_hz": step.profile.deviation_hz,
            "exponents": step.spectrum.exponents,
            "errors": step.spectrum.errors,
            "verdict": step.spectrum.verdict,
            "vector_is_unique": step.spectrum.vector_is_unique,
            "outcome": step.outcome,
            "lock_time": step.lock_time,
            "chosen_by": step.chosen_by or None,
            "tied_with": step.tied_with,
            "peak_power_mw": step.peak_power_mw,
            "energy_mwh": step.energy_mwh,
        }
        for step in session.steps
    ]
    answer = {name: result.attrs[name] for name in ("coupling_mw", "critical_coupling_mw")}
    names = ("strategy", "stabilized_at", "synchronized_at")
    return answer | {name: getattr(session, name) for name in names} | {"steps": steps}
