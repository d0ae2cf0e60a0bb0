"""A control session at a glance, as a notebook shows it. Nothing here computes a step."""

import math
from collections.abc import Sequence

from swinglab.cure.operating import OperatingPoint
from swinglab.cure.step import Step
from swinglab.models.system import System
from swinglab.models.units import amount_text, power_text, unit_in
from swinglab.support.html_text import html_table

# Of a longer session, only so many of the first and of the last steps are shown.
ROWS_AT_EACH_END = 10


def steps_table(operating: OperatingPoint, steps: Sequence[Step], summary: str) -> str:
    system = operating.system
    header = ["Step", "Added node", "Unlocked", "Δω (Hz)", "λ₁ (1/s)", "Verdict", "Outcome"]
    header += ["Time to lock (s)", f"Peak power ({unit_in(system, 'MW')})"]
    rows = [_row(step) for step in steps]
    if len(rows) > 2 * ROWS_AT_EACH_END + 1:
        rows[ROWS_AT_EACH_END:-ROWS_AT_EACH_END] = [["…"] * len(header)]
    title = f"Control session on {system.grid.name}"
    return html_table(title, [_setting(system, operating.coupling), summary], rows, header)


def _setting(system: System, coupling: float) -> str:
    return f"{system.grid.size} nodes, {system.model} model, K = {power_text(system, coupling)}"


def _row(step: Step) -> list[object]:
    spectrum = step.spectrum
    return [
        len(step.controlled),
        step.controlled[-1] if step.controlled else "–",
        step.profile.unlocked_count,
        f"{step.profile.deviation_hz:.3f}",
        f"{spectrum.exponents[0]:z.4f} ± {spectrum.errors[0]:.4f}" if spectrum else "–",
        spectrum.verdict if spectrum else "–",
        step.outcome.replace("_", " "),
        "–" if math.isnan(step.lock_time) else f"{step.lock_time:.1f}",
        amount_text(step.peak_power_mw),
    ]
