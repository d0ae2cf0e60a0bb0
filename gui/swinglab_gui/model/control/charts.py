"""The charts of the Control page."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from swinglab.analysis.sweep import SweepPoint
from swinglab.cure.step import Step
from swinglab_gui.jobs.scene import Scene
from swinglab_gui.model import plots, wording
from swinglab_gui.model.control.case import Case, Run
from swinglab_gui.pictures import Chart, Picture, Rule

SPECTRUM = "Lyapunov spectrum λ (1/s)"
CONVERGING = "Converging…"
# The paper's cures need about this many nodes, so the axis need not grow with each step.
USUAL_STEPS = 8


def blank_charts() -> list[Picture]:
    hints = {
        plots.PROFILE: "Which nodes run ahead of the grid, or fall behind.",
        plots.VECTOR: "Which nodes take part in the chaotic motion.",
        plots.TRACES: "How the nodes respond while the control is on.",
        SPECTRUM: "A positive exponent means chaos.",
        plots.DEVIATION: "It falls to zero as the grid synchronises.",
        plots.EXPONENT: "It falls to zero when the chaos has ended.",
    }
    return [Chart(title, hint=hint) for title, hint in hints.items()]


def upsweep_charts(scene: Scene, points: list[SweepPoint]) -> list[Picture]:
    """Something to watch while an operating point is sought."""
    charts, rows = blank_charts(), [(point.coupling, *plots.deviation(point)) for point in points]
    charts[0] = plots.state_charts(scene, points[-1].profile, None, None, "")[0]
    critical = plots.critical_rules(scene)
    upsweep = (plots.curve("upsweep", rows, "orange", size=5),)
    charts[4] = Chart(plots.DEVIATION, wording.with_unit(scene, "coupling K"), upsweep, critical)
    return charts


def step_charts(case: Case, run: Run, position: int, selected: int | None) -> list[Picture]:
    step = run.steps[position]
    controlled = case.scene.grid.indices(step.controlled)
    return [
        *plots.state_charts(
            case.scene, step.profile, step.spectrum, selected, CONVERGING, controlled
        ),
        _traces(case, step, selected),
        _spectrum(step, run.steps[position - 1] if position else None),
        _against_count(case, run, step, plots.DEVIATION, plots.DEVIATION_SPAN, plots.deviation),
        _against_count(case, run, step, plots.EXPONENT, plots.EXPONENT_SPAN, plots.first_exponent),
    ]


def _traces(case: Case, step: Step, selected: int | None) -> Chart:
    traces, grid, protocol = step.traces, case.scene.grid, step.protocol
    groups = {
        "locked": (~step.profile.unlocked, "grey"),
        "unlocked": (step.profile.unlocked, "red"),
        "controlled": (np.isin(np.arange(grid.size), grid.indices(step.controlled)), "green"),
    }
    curves = dict(zip(traces.nodes.tolist(), traces.frequency.T, strict=True))
    series = plots.trace_series(
        case.scene, traces.times, curves, groups, selected, "unlocked" if step.controlled else ""
    )
    window = (Rule("control on", protocol.delay, protocol.off),) if step.controlled else ()
    return Chart(plots.TRACES, "time (s)", series, window, y_span=plots.FREQUENCY_SPAN)


def _spectrum(step: Step, before: Step | None) -> Chart:
    series = []
    for name, shown, colour in (("previous step", before, "grey"), ("this step", step, "ink")):
        if shown and (spectrum := shown.spectrum):
            numbers = np.arange(len(spectrum.exponents))
            rows = list(zip(numbers + 1, spectrum.exponents, spectrum.errors, strict=True))
            dots = replace(plots.curve(name, rows, colour), faint=shown is before)
            series.append(dots.picking("exponent", numbers) if shown is step else dots)
    span = plots.EXPONENT_SPAN
    return Chart(SPECTRUM, "index n", tuple(series), hint=CONVERGING, y_span=span, whole_x=True)


def _against_count(
    case: Case,
    current: Run,
    shown: Step,
    title: str,
    span: tuple[float, float],
    measure: Callable[[Step], Any],
) -> Chart:
    series = []
    for run in sorted(case.runs, key=lambda run: run is current):
        if rows := [(count, *y) for count, step in enumerate(run.steps) if (y := measure(step))]:
            curve = plots.curve(case.name(run), rows, case.colour(run))
            series.append(curve.picking("step", [(case.runs.index(run), row[0]) for row in rows]))
    if value := measure(shown):
        series.append(plots.ring(len(shown.controlled), value[0]))
    x_span = (0, min(USUAL_STEPS, case.scene.grid.size))
    return Chart(title, "controlled nodes N_c", tuple(series), (), CONVERGING, x_span, span, True)
