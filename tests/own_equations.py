"""Models and controllers as a user would write them."""

import swinglab


def model(frequency, head="", **tables):
    """`tables` are `parameters`, `variables` and further `rates`, as dictionaries."""
    rates = {"frequency": frequency} | tables.pop("rates", {})
    return swinglab.Model(_text(head and f'amplitude = "{head}"', rates, tables), "mine.toml")


def controller(control, rates=None, **tables):
    return swinglab.Controller(_text(f'control = "{control}"', rates or {}, tables), "ours.toml")


def _text(head, rates, tables):
    lines = ["format_version = 1", head]
    for table, entries in (tables | {"rates": rates}).items():
        lines += [f"[{table}]", *(f"{name} = {value!r}" for name, value in entries.items())]
    return "\n".join(lines)


SWING = "response * (power - p_out) - damping * frequency"
# A turbine that answers a falling frequency with more power, after a lag.
TURBINE = model(
    "response * (power + steam - p_out) - damping * frequency",
    parameters={"slope": 5.0, "lag": 0.8},
    variables={"steam": 0.0},
    rates={"steam": "(-slope * frequency - steam) / lag"},
)
