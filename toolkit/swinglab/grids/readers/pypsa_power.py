"""The power in a PyPSA network, at the snapshot of least demand."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from swinglab.grids.balance import meets_demand
from swinglab.grids.draft import Draft, sum_by_node
from swinglab.grids.readers.node_line_tables import note_shunts
from swinglab.grids.readers.pypsa_tables import LINK_PORTS, Network
from swinglab.grids.tables.ids import NodeIndex
from swinglab.grids.tables.table import Table
from swinglab.grids.topology import components
from swinglab.grids.unread import Unread
from swinglab.support.arrays import Floats, Indices, Mask
from swinglab.support.errors import InputError

_STORAGE = {"storage_units": "storage unit", "stores": "store"}


@dataclass
class _Units:
    """Components with one bus each."""

    table: Table
    bus: Indices
    sign: Floats
    """Turns a unit's power into an injection. 0 for a unit that is left out."""


@dataclass
class _Moment:
    """One snapshot of a network."""

    network: Network
    snapshot: int
    count: int
    is_solved: bool

    def pick(self, values: Floats, name: str) -> Floats:
        """The snapshot's row. A gap in a series is an unset value."""
        if len(values) not in (1, self.count):
            raise InputError(
                f"{self.network.source} has {len(values)} snapshots in {name}, and {self.count} "
                "elsewhere. Export the network again."
            )
        return np.nan_to_num(values[self.snapshot if len(values) > 1 else 0])

    def value(self, component: str, attribute: str, default: float = 0.0) -> Floats:
        values = self.network.values(component, attribute, default)
        return self.pick(values, f"{component}-{attribute}")


def built(table: Table, attribute: str) -> Floats:
    """`p_nom` or `s_nom`, or what an optimisation made of it. Before one, that column is 0."""
    optimal = table.numbers_if_any(f"{attribute}_opt")
    if attribute == "p_nom":
        given = table.numbers(attribute, empty=0.0)
    else:
        given = table.numbers_if_any(attribute)
    return np.where(np.isnan(optimal), given, optimal) if (optimal > 0).any() else given


def add_power(
    draft: Draft, network: Network, index: NodeIndex, is_ac: Mask, without_carriers: Collection[str]
) -> None:
    def at_buses(units: _Units, values: Floats) -> Floats:
        return sum_by_node(len(draft.ids), units.bus, values)

    loads = _units(network, index, "loads", sign=-1.0)
    generators = _units(network, index, "generators", sign=1.0)
    if without_carriers:
        generators.sign[
            np.isin(generators.table.texts("carrier", required=False), [*without_carriers])
        ] = 0
    storage = {component: _units(network, index, component, sign=1.0) for component in _STORAGE}
    links = network.component("links", "name")
    moment, drawn, output = _choose_moment(draft, network, loads, is_ac)
    _note_idle(draft, loads, drawn, "load")
    _note_idle(draft, generators, output, "generator")
    injected = output * generators.sign
    generation = at_buses(generators, injected.clip(min=0))
    demand = at_buses(loads, -drawn * loads.sign) - at_buses(generators, injected.clip(max=0))
    for component, noun in _STORAGE.items():
        units = storage[component]
        power = moment.value(component, "p" if moment.is_solved else "p_set") * units.sign
        _note_fixed(draft, power != 0, noun, power)
        demand -= at_buses(units, power)
    demand += _link_demand(draft, moment, links, index)
    shunts = _units(network, index, "shunt_impedances", sign=-1.0)
    kilovolts = network.component("buses").numbers("v_nom", empty=1.0)[shunts.bus]
    conductance = -shunts.sign * shunts.table.numbers("g", empty=0.0) * kilovolts**2
    note_shunts(draft, conductance)
    demand += at_buses(shunts, conductance)

    draft.node_values |= {"generation_mw": generation, "demand_mw": demand}
    if moment.is_solved:
        draft.notes.append("Took the generators' output from the stored solution.")
        # An AC power flow stores no output for a slack that had no set point.
        is_open = _is_marked_slack(generators) & (generators.sign > 0) & (output == 0)
        if is_open.any() and (generation - demand)[is_ac].sum() < 0:
            draft.node_values["slack"] = at_buses(generators, is_open.astype(float))
    else:
        _share_the_rest(draft, generators, injected, is_ac)


def _units(network: Network, index: NodeIndex, component: str, sign: float) -> _Units:
    table = network.component(component, "name", "bus")
    table.texts("name", required=False)  # names only tell the units apart
    signs = table.numbers("sign", empty=sign) * table.flags("active")
    return _Units(table, index.positions(table, "bus"), signs)


def _is_marked_slack(generators: _Units) -> Mask:
    controls = generators.table.texts("control", required=False)
    return np.array([control.lower() == "slack" for control in controls], dtype=bool)


def _note_idle(draft: Draft, units: _Units, power: Floats, noun: str) -> None:
    idle = ~units.table.flags("active")
    draft.note_count("Dropped {} out of service.", idle.sum(), noun, mw=power[idle])


def _note_fixed(draft: Draft, is_used: Mask, noun: str, power: Floats) -> None:
    draft.note_count("Read {} as fixed power.", is_used.sum(), noun, mw=power)
    draft.note_count("Left out {} without power at this snapshot.", (~is_used).sum(), noun)


def _choose_moment(
    draft: Draft, network: Network, loads: _Units, is_ac: Mask
) -> tuple[_Moment, Floats, Floats]:
    """The moment, and each load's and each generator's power then."""
    drawn = network.values("loads", "p_set")
    for snapshot, load in np.argwhere(~np.isfinite(drawn) & (loads.sign != 0)):
        raise InputError(
            f"{network.source}: loads-p_set has no value for '{loads.table.texts('name')[load]}' "
            f"in snapshot {snapshot + 1}. Give a number."
        )
    solved = _solved_snapshots(network)
    output = network.values("generators", "p" if solved.any() else "p_set")
    lengths = [len(drawn), len(solved), len(output)]
    if not solved.any():
        lengths += [len(network.values(name, "p_set")) for name in (*_STORAGE, "links")]
        lengths.append(len(network.values("links", "efficiency", 1.0)))
    count = next((length for length in lengths if length > 1), 1)
    totals = np.resize(np.nan_to_num(drawn) @ (-loads.sign * is_ac[loads.bus]), count)
    eligible = np.resize(solved, count) if solved.any() else np.ones(count, dtype=bool)
    snapshot = int(np.where(eligible, totals, np.inf).argmin())
    if count > 1:
        among = "" if eligible.all() else f", among the {eligible.sum()} that are solved"
        draft.notes.append(
            f"Took the demand at its lowest, {totals[snapshot]:.6g} MW in snapshot {snapshot + 1} "
            f"of {count}{among}."
        )
    moment = _Moment(network, snapshot, count, bool(solved.any()))
    return moment, moment.pick(drawn, "loads-p_set"), moment.pick(output, "the generators' series")


def _solved_snapshots(network: Network) -> Mask:
    """A power flow may have been run for some snapshots only, and storage may supply others."""
    suppliers = [name for name in ("generators", *_STORAGE) if network.has_series(name, "p")]
    found = [np.count_nonzero(np.nan_to_num(network.values(n, "p")), axis=1) for n in suppliers]
    count = max(map(len, found), default=1)
    return np.any([np.zeros(count), *(f for f in found if len(f) == count)], axis=0)


def _link_demand(draft: Draft, moment: _Moment, links: Table, index: NodeIndex) -> Floats:
    """What links draw at each bus. `p0` enters a link, and the other ports deliver their share."""
    links.texts("name", required=False)
    is_on = links.flags("active")
    sent = moment.value("links", "p0" if moment.is_solved else "p_set") * is_on
    demand = np.zeros(len(draft.ids))
    for port in LINK_PORTS:
        if moment.is_solved and port and moment.network.has_series("links", f"p{port}"):
            drawn = moment.value("links", f"p{port}") * is_on
        elif port:
            drawn = -sent * moment.value("links", f"efficiency{port if port > 1 else ''}", 1.0)
        else:
            drawn = sent
        buses = links.texts(f"bus{port}", required=False)
        for row in np.flatnonzero(drawn):
            if buses[row]:
                demand[index.position(links, f"bus{port}", int(row), buses[row])] += drawn[row]
    _note_fixed(draft, sent != 0, "link", np.abs(sent))
    return demand


def _share_the_rest(draft: Draft, generators: _Units, injected: Floats, is_ac: Mask) -> None:
    """Without a solution, choose who supplies what the set points leave open."""
    values, size = draft.node_values, len(draft.ids)
    generation, demand = values["generation_mw"] * is_ac, values["demand_mw"] * is_ac
    produces = (generators.sign > 0) & is_ac[generators.bus]
    capacity = built(generators.table, "p_nom") * generators.sign * produces
    is_slack = produces & _is_marked_slack(generators)
    # Without set points, PyPSA still marks a slack, which may be far too small for the whole grid.
    is_able = not 0 < capacity[is_slack].sum() < demand.sum() and (
        capacity[is_slack].any() or not capacity.any()
    )
    spare = capacity * (injected == 0)
    if is_slack.any() and (generation.any() or is_able):
        values["slack"] = sum_by_node(size, generators.bus, is_slack.astype(float))
    elif not generation.any() and capacity.any() and demand.sum() > 0:
        del values["generation_mw"]
        values["capacity_mw"] = sum_by_node(size, generators.bus, capacity)
        template = "Shared the demand among {} in proportion to p_nom."
        draft.note_count(template, produces.sum(), "generator")
    elif generation.any() and meets_demand(generation, demand):
        return  # the set points are a whole dispatch, to be scaled
    elif spare.any() and demand.sum() > generation.sum():
        values["slack"] = sum_by_node(size, generators.bus, spare)
        template = "The slack is {} without a set point, in proportion to p_nom."
        draft.note_count(template, int(np.count_nonzero(spare)), "generator")
    elif demand.any() or generation.any():
        # As in PyPSA, the first generator of each island is its slack.
        buses = generators.bus[produces]
        first = np.unique(components(size, draft.lines)[buses], return_index=True)[1]
        values["slack"] = sum_by_node(size, buses[first], np.ones(len(first)))
    elif capacity.any():
        draft.left_out.append(Unread("total", "p_nom of the generators", mw=capacity))
