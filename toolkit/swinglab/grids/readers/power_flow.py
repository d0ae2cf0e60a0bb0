"""Power-flow cases, parsed by powerio: what MATPOWER, PSS/E and pandapower have in common."""

import io
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np

from swinglab.grids.draft import Draft, require_size, sum_by_node, susceptances
from swinglab.grids.wording import examples
from swinglab.support.arrays import Floats, Indices, Mask
from swinglab.support.errors import InputError

Record = dict[str, Any]


@dataclass
class Case:
    """powerio's tables, as lists that a format's reader may complete."""

    source: str
    base_mva: float
    buses: list[Record]
    branches: list[Record]
    generators: list[Record]
    loads: list[Record]
    switches: list[Record]
    transformers_3w: list[Record]
    hvdc: list[Record]
    diagnostics: list[Any]
    notes: list[str] = field(default_factory=list)


def parse_case(text: str, source: str, token: str, kind: str) -> Case:
    """`token` is powerio's name for the format, and `kind` the user's."""
    try:
        import powerio
    except ImportError as error:
        raise InputError(
            f"Reading {kind} files such as {source} takes the powerio package. "
            "Install it with: pip install 'powerio>=0.11.6,<0.12'"
        ) from error
    try:
        module = powerio.parse(io.StringIO(text), format=token)
    except (powerio.PowerIOError, ValueError) as error:
        reason = " ".join(str(error).split(": ", 1)[-1].split())[:200]
        raise InputError(
            f"Cannot read {source} as {kind}: {reason}. Correct that, or export the case again."
        ) from error
    network = module.value
    require_size(source, network.n_buses, network.n_branches)
    tables = ("buses", "branches", "generators", "loads", "switches", "transformers_3w", "hvdc")
    records = {name: getattr(network, name) for name in tables}
    case = Case(source, network.base_mva, **records, diagnostics=list(module.diagnostics))
    if network.n_storage:
        case.notes.append(f"Left out the storage units ({network.n_storage}).")
    return case


def read_psse(text: str, source: str) -> Draft:
    return draft_from_case(parse_case(text, source, "psse", "PSS/E raw"))


def draft_from_case(case: Case) -> Draft:
    index = {bus["id"]: position for position, bus in enumerate(case.buses)}

    def positions(records: list[Record], key: str) -> Indices:
        try:
            return np.array([index[record[key]] for record in records], dtype=np.intp)
        except KeyError as error:
            raise InputError(
                f"{case.source} refers to bus {error}, which it does not list. Add that bus."
            ) from None

    def ends(records: list[Record], start: str, end: str) -> Indices:
        return np.column_stack([positions(records, start), positions(records, end)])

    branches = case.branches + [b for unit in case.transformers_3w for b in _triangle(unit)]
    ids = [str(bus.get("label", bus["id"])) for bus in case.buses]
    draft = Draft(case.source, ids, ends(branches, "from_id", "to_id"), notes=case.notes)
    if any(bus.get("name") for bus in case.buses):
        draft.names = [str(bus.get("name") or "").strip() for bus in case.buses]
    if any("lon" in bus for bus in case.buses):
        draft.node_values = {axis: _column(case.buses, axis) for axis in ("lon", "lat")}
    rating = _column(branches, "rate_a")
    draft.line_values = {
        "rating": np.where(rating == 0, np.nan, rating),  # 0 stands for unlimited
        "susceptance": susceptances(_column(branches, "x")),
    }
    template = "Read {} as lines between the three buses."
    draft.note_count(template, len(case.transformers_3w), "three-winding transformer")
    draft.drop_idle_lines(_column(branches, "in_service") == 1)

    live = np.array([bus["kind"] != "ISOLATED" for bus in case.buses], dtype=bool)
    generators = _in_service(draft, case.generators, "generator")
    loads, links = _in_service(draft, case.loads, "load"), _in_service(draft, case.hvdc, "DC link")
    draft.note_count("Read {} as fixed power at both ends.", len(links), "DC link")
    demand = sum_by_node(len(ids), positions(loads, "bus"), _column(loads, "p"))
    demand += sum_by_node(len(ids), positions(links, "from"), _column(links, "pf"))
    demand -= sum_by_node(len(ids), positions(links, "to"), _column(links, "pt"))
    generation = sum_by_node(len(ids), positions(generators, "bus"), _column(generators, "pg"))
    slack = np.array([bus["kind"] == "REF" for bus in case.buses], dtype=bool)
    _add_power(draft, np.where(live, generation, 0), np.where(live, demand, 0), slack)

    closed = ends([switch for switch in case.switches if switch["closed"]], "from_id", "to_id")
    closed = closed[live[closed].all(axis=1)]
    draft.drop_nodes(~live, "bus out of service", "buses out of service")
    draft.note_count("Merged the buses at {}.", len(closed), "closed switch", "closed switches")
    if len(closed):
        draft.join_nodes((np.cumsum(live) - 1)[closed])
    return draft


def _column(records: list[Record], key: str) -> Floats:
    return np.array([record.get(key) for record in records], dtype=np.float64)


def _in_service(draft: Draft, records: list[Record], noun: str) -> list[Record]:
    kept = [record for record in records if record["in_service"]]
    draft.note_count("Dropped {} out of service.", len(records) - len(kept), noun)
    return kept


def _add_power(draft: Draft, generation: Floats, demand: Floats, slack: Mask) -> None:
    if (bad := np.flatnonzero(~np.isfinite(generation - demand))).size:
        raise InputError(
            f"{draft.source}: the power at bus {draft.ids[bad[0]]} is not a finite number. "
            "Correct its loads and generators."
        )
    shortfall = demand.sum() - generation.sum()
    # In a case that was never solved, the slack bus has no output yet.
    if shortfall > 0 and slack.any() and not generation[slack].any():
        generation[slack] = shortfall / slack.sum()
        buses = examples(draft.ids[position] for position in np.flatnonzero(slack))
        draft.notes.append(f"Gave the missing {shortfall:.6g} MW to the slack bus {buses}.")
    if demand.sum() > 0 and generation.sum() > 0:
        draft.node_values |= {"generation_mw": generation, "demand_mw": demand}
    else:
        draft.notes.append("Found no power data: that takes both generation and demand.")


def _triangle(transformer: Record) -> list[Record]:
    """The three lines that are equivalent to a three-winding transformer's star."""
    windings = transformer["windings"]
    x12, x23, x31 = (pair["x"] for pair in transformer["z"])
    star = [(x12 + x31 - x23) / 2, (x12 + x23 - x31) / 2, (x23 + x31 - x12) / 2]
    products = sum(a * b for a, b in combinations(star, 2))
    on = (transformer.get("extras") or {}).get("winding_in_service", [True] * 3)
    lines = []
    for start, end, other in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
        through_all = products / star[other] if star[other] else np.nan
        lines.append(
            {
                "from_id": windings[start]["bus"],
                "to_id": windings[end]["bus"],
                "x": through_all if on[other] else star[start] + star[end],
                "rate_a": min(windings[start]["rate_a"], windings[end]["rate_a"]),
                "in_service": transformer["in_service"] and on[start] and on[end],
            }
        )
    return lines
