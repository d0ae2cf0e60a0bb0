"""From a power-flow case to a draft: what MATPOWER, PSS/E, pandapower and UCTE have in common."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from swinglab.grids.draft import Draft, susceptances
from swinglab.grids.machines.network import Network, star_impedances
from swinglab.grids.readers.case import Case, Record, column
from swinglab.grids.readers.case_power import add_power


def draft_from_case(case: Case, network: Callable[[], Network] | None = None) -> Draft:
    branches = case.branches + [b for unit in case.transformers_3w for b in _triangle(unit)]
    ids = [str(bus.get("label", bus["id"])) for bus in case.buses]
    draft = Draft(case.source, ids, case.ends(branches), case.origin, case.left_out)
    draft.notes, draft.network = list(case.notes), network
    if any(bus.get("name") for bus in case.buses):
        draft.names = [str(bus.get("name") or "").strip() for bus in case.buses]
    if any("lon" in bus for bus in case.buses):
        draft.node_values = {axis: column(case.buses, axis) for axis in ("lon", "lat")}
    rating = column(branches, "rate_a")
    draft.line_values = {
        "rating": np.where(rating == 0, np.nan, rating),  # 0 stands for unlimited
        "susceptance": susceptances(column(branches, "x")),
        "resistance": column(branches, "r"),
        "reactance": column(branches, "x"),
    }
    template = "Read {} as lines between the three buses."
    draft.note_count(template, len(case.transformers_3w), "three-winding transformer")
    draft.drop_idle_lines(column(branches, "in_service") == 1)
    add_power(draft, case)

    live = case.live_buses()
    closed = case.ends([switch for switch in case.switches if switch["closed"]])
    template = "Left the buses at {} apart."
    draft.note_count(template, len(case.switches) - len(closed), "open switch", "open switches")
    closed = closed[case.is_live(closed)]
    draft.drop_nodes(~live, "bus out of service", "buses out of service")
    draft.note_count("Merged the buses at {}.", len(closed), "closed switch", "closed switches")
    if len(closed):
        draft.join_nodes((np.cumsum(live) - 1)[closed])
    return draft


def _triangle(transformer: Record) -> list[Record]:
    """The three lines that are equivalent to a three-winding transformer's star."""
    windings = transformer["windings"]
    pairs = [complex(pair["r"], pair["x"]) for pair in transformer["z"]]
    on = (transformer.get("extras") or {}).get("winding_in_service", [True] * 3)
    lines = []
    for start, end, other in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
        impedance = _side(pairs, other, is_whole=on[other])
        lines.append(
            {
                "from_id": windings[start]["bus"],
                "to_id": windings[end]["bus"],
                "r": impedance.real,
                "x": impedance.imag,
                "rate_a": min(windings[start]["rate_a"], windings[end]["rate_a"]),
                "in_service": transformer["in_service"] and on[start] and on[end],
            }
        )
    return lines


def _side(pairs: list[complex], opposite: int, *, is_whole: bool) -> complex:
    """The impedance of the triangle's side across from one winding, which may be switched off."""
    star = star_impedances(pairs)
    if not is_whole:
        return sum(star) - star[opposite]
    products = sum(a * b for a, b in combinations(star, 2))
    return products / star[opposite] if star[opposite] else complex(np.nan, np.nan)
