"""The AC network of a MATPOWER case."""

from swinglab.grids.machines.cases import shared
from swinglab.grids.machines.network import Network
from swinglab.grids.readers.case import Case


def matpower_network(case: Case) -> Network:
    network = shared.network_of_buses(case, frequency_hz=None)
    for load in case.loads:
        power = complex(load["p"], load["q"])
        network.add_load(str(load["bus"]), in_service=load["in_service"], power=power)
    shared.add_shunts(network, case.shunts)
    for unit, record in zip(shared.generators(case), case.generators, strict=True):
        unit.id = network.next_id(unit.bus)
        if record["pmin"] < 0 == record["pmax"] and not unit.is_slack:
            unit.static_kind = "dispatchable load"
        network.generators.append(unit)
    for branch in case.branches:
        shared.add_branch(network, branch)
    for switch in case.switches:
        ends = (str(switch["from_id"]), str(switch["to_id"]))
        network.add_branch(ends, network.next_id(*ends), 0, in_service=switch["closed"])
    for link in case.hvdc:
        ends = (str(link["from"]), str(link["to"]))
        shared.add_dc_link(network, link, ends, (link["vf"], link["vt"]))
    return network
