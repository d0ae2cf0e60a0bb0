"""PyPSA networks: their buses and branches."""

import math
from collections.abc import Collection

import numpy as np

from swinglab.grids.draft import Draft, susceptances
from swinglab.grids.readers.pypsa_power import add_power, built
from swinglab.grids.readers.pypsa_tables import Network
from swinglab.grids.tables.ids import NodeIndex, unique_ids
from swinglab.grids.tables.table import NO_VALUE, Table
from swinglab.support.arrays import Floats

# r and x in Ω/km of PyPSA's standard lines, which a network names but does not describe.
_STANDARD_LINES = {
    "Al/St 240/40 2-bundle 220.0": (0.06, 0.301),
    "Al/St 240/40 3-bundle 300.0": (0.04, 0.265),
    "Al/St 240/40 4-bundle 380.0": (0.03, 0.246),
    "Al/St 490/64 4-bundle 380.0": (0.015, 0.16),
    "Al/St 560/50 4-bundle 750.0": (0.013, 0.276),
    "HTLS 4-bundle 380.0": (0.02, 0.26),
}
# The short-circuit voltage and its real part, in %, of its standard transformers.
_STANDARD_TRANSFORMERS = {
    "0.25 MVA 10/0.4 kV": (4, 1.2),
    "0.25 MVA 20/0.4 kV": (6, 1.44),
    "0.4 MVA 10/0.4 kV": (4, 1.325),
    "0.4 MVA 20/0.4 kV": (6, 1.425),
    "0.63 MVA 10/0.4 kV": (4, 1.0794),
    "0.63 MVA 20/0.4 kV": (6, 1.206),
    "25 MVA 110/10 kV": (10.04, 0.276),
    "25 MVA 110/20 kV": (11.2, 0.282),
    "40 MVA 110/10 kV": (10.04, 0.295),
    "40 MVA 110/20 kV": (11.2, 0.302),
    "63 MVA 110/10 kV": (10.04, 0.31),
    "63 MVA 110/20 kV": (11.2, 0.322),
    "100 MVA 220/110 kV": (12, 0.26),
    "160 MVA 380/110 kV": (12.2, 0.25),
}


def read_pypsa(
    network: Network, *, merge_transformers: bool = False, without_carriers: Collection[str] = ()
) -> Draft:
    buses = network.component("buses", "name")
    lines = network.component("lines", "bus0", "bus1")
    transformers = network.component("transformers", "bus0", "bus1")
    for branches in (lines, transformers):
        branches.texts("name", required=False)  # names only tell the branches apart
    ids = unique_ids(buses, "name")
    index = NodeIndex(ids, buses.label)
    line_ends, transformer_ends = (
        np.column_stack([index.positions(table, end) for end in ("bus0", "bus1")])
        for table in (lines, transformers)
    )
    ends = np.vstack([line_ends, transformer_ends])
    draft = Draft(network.source, ids, ends, [network], files=list(network.files))
    kilovolts = buses.numbers("v_nom", empty=1.0)
    line_impedance = _line_impedances(network, lines) / kilovolts[line_ends[:, :1]] ** 2
    transformer_rating, transformer_impedance = _transformer_values(network, transformers)
    resistance, reactance = np.vstack([line_impedance, transformer_impedance]).T
    draft.line_values = {
        "rating": np.concatenate([built(lines, "s_nom"), transformer_rating]),
        "susceptance": susceptances(reactance),
        "resistance": resistance,
        "reactance": reactance,
    }
    draft.drop_idle_lines(np.concatenate([lines.flags("active"), transformers.flags("active")]))

    lon, lat = (buses.numbers(axis, empty=0.0, gaps=NO_VALUE) for axis in "xy")
    placed = (lon != 0) | (lat != 0)  # PyPSA puts a bus without a position at 0, 0
    if placed.any():
        draft.node_values |= {"lon": np.where(placed, lon, np.nan)}
        draft.node_values |= {"lat": np.where(placed, lat, np.nan)}
    carriers = np.array([name.lower() for name in buses.texts("carrier", required=False)], str)
    has_line = np.isin(np.arange(len(ids)), draft.lines)
    is_ac = np.isin(carriers, ["", "ac"]) | (has_line & (carriers != "dc"))
    add_power(draft, network, index, is_ac, without_carriers)
    draft.drop_nodes(~is_ac, "bus that is not AC", "buses that are not AC")
    if merge_transformers:
        draft.note_count("Merged the two ends of {}.", len(transformers), "transformer")
        draft.join_nodes((np.cumsum(is_ac) - 1)[transformer_ends])
    else:
        draft.note_count("Counted {} among the lines.", len(transformers), "transformer")
    return draft


def _circuits(branches: Table) -> Floats:
    circuits = branches.numbers("num_parallel", empty=1.0)
    return np.where(circuits > 0, circuits, np.nan)


def _own_impedances(branches: Table) -> Floats:
    """A row of r and x each. PyPSA writes no r where it is 0."""
    resistance = np.where(list(map(bool, branches.peek("r"))), branches.numbers_if_any("r"), 0.0)
    return np.column_stack([resistance, branches.numbers_if_any("x")])


def _line_impedances(network: Network, lines: Table) -> Floats:
    """r and x in Ω. A type overrides those columns, as in PyPSA, and an unknown type gives NaN."""
    own = network.component("line_types", "name")
    facts = zip(*(own.numbers_if_any(f"{name}_per_length") for name in "rx"), strict=True)
    known = _STANDARD_LINES | dict(zip(own.texts("name"), facts, strict=True))
    impedance = _own_impedances(lines)
    kilometres = lines.numbers_if_any("length") / _circuits(lines)
    for row, name in enumerate(lines.texts("type", required=False)):
        if name:
            impedance[row] = np.multiply(known.get(name, np.nan), kilometres[row])
    return impedance


def _transformer_values(network: Network, transformers: Table) -> tuple[Floats, Floats]:
    """The rating, and r and x on a base of 1 MVA. A type overrides s_nom, r and x."""
    own = network.component("transformer_types", "name")
    known = {name: (float(name.split()[0]), *vs) for name, vs in _STANDARD_TRANSFORMERS.items()}
    facts = zip(*(own.numbers_if_any(name) for name in ("s_nom", "vsc", "vscr")), strict=True)
    known |= dict(zip(own.texts("name"), facts, strict=True))
    rating = built(transformers, "s_nom")
    impedance, base = _own_impedances(transformers), transformers.numbers_if_any("s_nom")
    circuits = _circuits(transformers)
    for row, name in enumerate(transformers.texts("type", required=False)):
        if name:
            mva, total, real = known.get(name, (np.nan,) * 3)
            real = np.nan_to_num(real)
            reactive = math.sqrt(total**2 - real**2) if total**2 > real**2 else np.nan
            rating[row] = base[row] = mva * circuits[row]
            impedance[row] = real / 100, reactive / 100
    return rating, impedance / np.where(base > 0, base, np.nan)[:, np.newaxis]
