"""The generation, demand, slack and losses at each bus of a power-flow case."""

from functools import partial

import numpy as np

from swinglab.grids.draft import Draft, sum_by_node
from swinglab.grids.readers.case import Case, Record, column
from swinglab.grids.readers.node_line_tables import note_shunts
from swinglab.support.arrays import Floats
from swinglab.support.errors import InputError


def add_power(draft: Draft, case: Case) -> None:
    """`balance_power` settles the mismatch later, once it is known which island stays."""

    def total(records: list[Record], key: str, bus: str = "bus") -> Floats:
        return sum_by_node(len(case.buses), case.positions(records, bus), column(records, key))

    generators = _in_service(draft, case.generators, "pg", "generator")
    # A dispatchable load is listed as a generator, and is never scaled with those.
    consumers = [unit for unit in generators if unit["pg"] < 0]
    template = "Read {} with a negative output as demand."
    draft.note_count(template, len(consumers), "generator", mw=-column(consumers, "pg"))
    generation = total([unit for unit in generators if not unit["pg"] < 0], "pg")
    demand = total(_loads(draft, case), "p") - total(consumers, "pg")

    shunts = _in_service(draft, [shunt for shunt in case.shunts if shunt["g"]], "g", "shunt")
    note_shunts(draft, column(shunts, "g"))
    conductance = total(shunts, "g")
    links = _links(draft, case)
    demand += conductance + total(links, "pf", "from") - total(links, "pt", "to")
    if (bad := np.flatnonzero(~np.isfinite(generation - demand))).size:
        raise InputError(
            f"{draft.source}: the power at bus {draft.ids[bad[0]]} is not a finite number. "
            "Correct its loads and generators."
        )
    draft.node_values |= {"generation_mw": generation, "demand_mw": demand}
    if case.slack_buses is None:
        draft.node_values["slack"] = _slack(case)
        sent, losses = _stored_flow(case, conductance)
        if _explains(sent, (generation - demand) * case.live_buses()):
            draft.node_values["losses_mw"] = losses
    else:
        units = [{"bus": bus, "share": 1.0} for bus in case.slack_buses]
        draft.node_values["slack"] = total(units, "share")


def _in_service(draft: Draft, records: list[Record], power: str, noun: str) -> list[Record]:
    idle = [record for record in records if not record["in_service"]]
    draft.note_count("Dropped {} out of service.", len(idle), noun, mw=column(idle, power))
    return [record for record in records if record["in_service"]]


def _loads(draft: Draft, case: Case) -> list[Record]:
    by_noun: dict[str, list[Record]] = {}
    for load in case.loads:
        by_noun.setdefault(load.get("noun", "load"), []).append(load)
    loads = []
    for noun, group in by_noun.items():
        kept = _in_service(draft, group, "p", noun)
        if noun != "load":
            draft.note_count("Read {} as demand.", len(kept), noun, mw=column(kept, "p"))
        loads += kept
    return loads


def _links(draft: Draft, case: Case) -> list[Record]:
    live = case.is_live(case.ends(case.hvdc, "from", "to"))
    links = [
        link | {"in_service": link["in_service"] and is_live}
        for link, is_live in zip(case.hvdc, live, strict=True)
    ]
    links = _in_service(draft, links, "pf", "DC link")
    sent = np.abs(column(links, "pf"))
    draft.note_count("Read {} as fixed power at both ends.", len(links), "DC link", mw=sent)
    return links


def _slack(case: Case) -> Floats:
    """1 at each reference bus that has a unit in service, or stands for one in a case without."""
    is_reference = np.array([bus["kind"] == "REF" for bus in case.buses], dtype=bool)
    everywhere = np.arange(len(case.buses))
    running = case.positions([unit for unit in case.generators if unit["in_service"]])
    if (slack := is_reference & np.isin(everywhere, running)).any():
        return slack.astype(float)
    return (is_reference & ~np.isin(everywhere, case.positions(case.generators))).astype(float)


def _explains(sent: Floats, power: Floats) -> bool:
    """Whether the stored voltages carry most of the power. Their losses alone may fit by chance.

    No bus counts for more than its own power, since rounding upsets the flow on a short line.
    """
    missed = np.fmin(np.abs(sent - power), np.abs(power))
    return bool(missed.sum() < np.abs(power).sum() / 2)


def _stored_flow(case: Case, shunts_mw: Floats) -> tuple[Floats, Floats]:
    """What each bus sends at the stored voltages, and the losses beyond the shunts' nominal MW."""
    branches = [b for b in case.branches if b["in_service"] and (b.get("r") or b.get("x"))]
    ends = case.ends(branches)
    with np.errstate(all="ignore"):  # a case with odd numbers here just counts as unsolved
        voltage = column(case.buses, "vm") * np.exp(1j * np.radians(column(case.buses, "va")))
        tap, r, x = (column(branches, key) for key in ("tap", "r", "x"))
        ratio = np.where(tap == 0, 1, tap) * np.exp(1j * np.radians(column(branches, "shift")))
        start, end = voltage[ends[:, 0]] / ratio, voltage[ends[:, 1]]
        current = case.base_mva * np.conj((start - end) / (r + 1j * x)) * case.is_live(ends)
        leaving, arriving = (start * current).real, (end * current).real
        beyond_nominal = shunts_mw * (np.abs(voltage) ** 2 - 1)
        at_start, at_end = (partial(sum_by_node, len(voltage), buses) for buses in ends.T)
        sent = at_start(leaving) - at_end(arriving) + beyond_nominal
        return sent, at_start(leaving - arriving) + beyond_nominal
