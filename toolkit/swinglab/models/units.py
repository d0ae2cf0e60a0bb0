"""The units of power, energy and inertia, which depend on whether a system is per unit."""

from swinglab.models.system import System

_PER_UNIT = {"MW": "pu", "MWh": "pu h", "kg m²": "pu", "kg m2": "pu"}


def unit_in(system: System, unit: str) -> str:
    """What stands in this system for a unit such as "MW". Others, such as "s", stay."""
    return _PER_UNIT.get(unit, unit) if system.per_unit else unit


def power_text(system: System, value: float) -> str:
    """A power or a coupling with its unit."""
    return amount_text(value, unit_in(system, "MW"))


def amount_text(value: float, unit: str = "") -> str:
    """To four digits, or to the last before the point."""
    number = f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return f"{number} {unit}".strip()
