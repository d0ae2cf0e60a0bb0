"""A scenario's couplings in multiples of K_c."""

from typing import Any

from swinglab.analysis.synchronous import critical_coupling
from swinglab.models.system import System


def without_ratios(system: System, given: dict[str, Any]) -> dict[str, Any]:
    """The settings with multiples of K_c turned into couplings."""
    arguments = dict(given)
    for name in ("maximum", "step"):
        if (ratio := arguments.pop(f"{name}_kc", None)) is not None:
            arguments[name] = float(f"{ratio * critical_coupling(system).coupling_mw:.3g}")
    return arguments
