"""One machine on an infinite bus, whose limits are known in closed form."""

import networkx as nx

import swinglab

COUPLING = 500.0


def single_machine(load, damping):
    """`load` is P / K. The bus has 10⁸ times the machine's inertia."""
    graph = nx.Graph([("machine", "bus")])
    graph.nodes["machine"].update(power_mw=load * COUPLING, inertia=4e4)
    graph.nodes["bus"].update(power_mw=-load * COUPLING, inertia=4e12)
    return swinglab.build_system(graph, damping=damping)
