"""PyPSA's CSV folders."""

from collections.abc import Collection
from pathlib import Path

import numpy as np

from swinglab.grids.draft import Draft, sum_by_node, susceptances
from swinglab.grids.readers.pypsa_tables import read_component, set_points
from swinglab.grids.tables.ids import NodeIndex, unique_ids
from swinglab.grids.tables.table import Table
from swinglab.grids.wording import counted
from swinglab.support.arrays import Floats, Indices

# Ω/km of PyPSA's standard transmission lines, which a folder names but does not describe.
_STANDARD_REACTANCES = {
    "Al/St 240/40 2-bundle 220.0": 0.301,
    "Al/St 240/40 3-bundle 300.0": 0.265,
    "Al/St 240/40 4-bundle 380.0": 0.246,
    "Al/St 490/64 4-bundle 380.0": 0.16,
    "Al/St 560/50 4-bundle 750.0": 0.276,
    "HTLS 4-bundle 380.0": 0.26,
}
# Set points this close to the demand are a whole dispatch, and the rest is losses or slack.
_DISPATCH_TOLERANCE = 0.2


def read_pypsa(
    folder: Path, *, merge_transformers: bool = False, without_carriers: Collection[str] = ()
) -> Draft:
    buses = read_component(folder, "buses", "name")
    lines = read_component(folder, "lines", "bus0", "bus1")
    transformers = read_component(folder, "transformers", "bus0", "bus1")
    ids = unique_ids(buses, "name")
    index = NodeIndex(ids, buses.label)
    line_ends, transformer_ends = (
        np.column_stack([index.positions(table, end) for end in ("bus0", "bus1")])
        for table in (lines, transformers)
    )
    draft = Draft(str(folder), ids, np.vstack([line_ends, transformer_ends]))
    voltage = buses.numbers("v_nom", empty=1.0)[line_ends[:, 0]]
    transformer_rating = transformers.numbers_if_any("s_nom")
    draft.line_values = {
        "rating": np.concatenate([lines.numbers_if_any("s_nom"), transformer_rating]),
        "susceptance": np.concatenate(
            [
                susceptances(_line_reactances(folder, lines)) * voltage**2,
                susceptances(transformers.numbers_if_any("x")) * transformer_rating,
            ]
        ),
    }
    draft.drop_idle_lines(np.concatenate([lines.flags("active"), transformers.flags("active")]))

    lon, lat = (buses.numbers(axis, empty=0.0, nan_ok=True) for axis in "xy")
    placed = (lon != 0) | (lat != 0)  # PyPSA puts a bus without a position at 0, 0
    if placed.any():
        draft.node_values |= {"lon": np.where(placed, lon, np.nan)}
        draft.node_values |= {"lat": np.where(placed, lat, np.nan)}
    carriers = np.array([name.lower() for name in buses.texts("carrier", required=False)], str)
    has_line = np.isin(np.arange(len(ids)), draft.lines)
    is_ac = np.isin(carriers, ["", "ac"]) | (has_line & (carriers != "dc"))
    _add_power(draft, folder, index, np.flatnonzero(is_ac), without_carriers)
    draft.drop_nodes(~is_ac, "bus that is not AC", "buses that are not AC")
    if merge_transformers:
        draft.note_count("Merged the two ends of {}.", len(transformers), "transformer")
        draft.join_nodes((np.cumsum(is_ac) - 1)[transformer_ends])
    else:
        draft.note_count("Counted {} among the lines.", len(transformers), "transformer")
    for name, noun in (("links", "link"), ("storage_units", "storage unit"), ("stores", "store")):
        draft.note_count("Left out {}.", len(read_component(folder, name, "name")), noun)
    return draft


def _line_reactances(folder: Path, lines: Table) -> Floats:
    """In Ω. A type overrides the x column, as in PyPSA, and an unknown type gives NaN."""
    own = read_component(folder, "line_types", "name")
    known = _STANDARD_REACTANCES | dict(
        zip(own.texts("name"), own.numbers_if_any("x_per_length"), strict=True)
    )
    types = lines.texts("type", required=False)
    per_km = np.array([known.get(name, np.nan) for name in types])
    circuits = lines.numbers("num_parallel", empty=1.0)
    by_type = per_km * lines.numbers_if_any("length") / np.where(circuits > 0, circuits, np.nan)
    return np.where([bool(name) for name in types], by_type, lines.numbers_if_any("x"))


def _add_power(
    draft: Draft, folder: Path, index: NodeIndex, ac: Indices, without_carriers: Collection[str]
) -> None:
    loads, generators = (read_component(folder, n, "name", "bus") for n in ("loads", "generators"))
    load_bus, generator_bus = index.positions(loads, "bus"), index.positions(generators, "bus")
    load_on = loads.flags("active") & np.isin(load_bus, ac)
    generator_on = generators.flags("active") & np.isin(generator_bus, ac)
    draft.note_count("Dropped {} out of service.", (~loads.flags("active")).sum(), "load")
    draft.note_count("Dropped {} out of service.", (~generators.flags("active")).sum(), "generator")
    generator_on &= ~np.isin(generators.texts("carrier", required=False), list(without_carriers))

    series = set_points(folder / "loads-p_set.csv", loads) * load_on
    snapshot = int(series.sum(axis=1).argmin())
    demand = sum_by_node(len(draft.ids), load_bus, series[snapshot])
    dispatches = set_points(folder / "generators-p_set.csv", generators)
    dispatch = dispatches[min(snapshot, len(dispatches) - 1)] * generator_on
    capacity = generators.numbers("p_nom", empty=0.0) * generator_on
    if demand.sum() <= 0 or max(capacity.sum(), dispatch.sum()) <= 0:
        draft.notes.append("Found no power data: that takes loads' p_set and generators' p_nom.")
        return
    if len(series) > 1:
        draft.notes.append(
            f"Took the demand at its lowest, {demand.sum():.6g} MW in snapshot {snapshot + 1} "
            f"of {len(series)}."
        )
    draft.node_values["demand_mw"] = demand
    if capacity.sum() <= 0 or abs(dispatch.sum() / demand.sum() - 1) <= _DISPATCH_TOLERANCE:
        draft.node_values["generation_mw"] = sum_by_node(len(demand), generator_bus, dispatch)
    else:
        draft.node_values["capacity_mw"] = sum_by_node(len(demand), generator_bus, capacity)
        units = counted(int(generator_on.sum()), "generator")
        draft.notes.append(f"Shared the demand among {units} in proportion to p_nom.")
