"""Small systems for tests, and their equations written a second time, densely, for SciPy."""

from itertools import pairwise

import networkx as nx
import numpy as np
from scipy.integrate import solve_ivp

import swinglab

LEAVES = ["a", "b", "c"]
COUPLING = {"kuramoto": 300.0, "machine": 900.0, "droop": 900.0}


def system_of(edges, power, **options):
    graph = nx.Graph()
    graph.add_nodes_from((node, {"power_mw": value}) for node, value in power.items())
    graph.add_edges_from(edges)
    return swinglab.build_system(graph, **options)


def pair(power=100.0, **options):
    return system_of([("g", "l")], {"g": power, "l": -power}, **options)


def town_graph(uneven=False):
    """A meshed core of eight nodes with three strong leaves, which can turn on their own."""
    graph = nx.relabel_nodes(nx.circular_ladder_graph(4), str)
    graph.add_edges_from(zip(LEAVES, "025", strict=True))
    power = dict(zip(LEAVES, (210.0, -190.0, 170.0), strict=True))
    power |= dict(zip("01234567", (-40, 25, 10, -55, -35, -60, 15, -50), strict=True))
    nx.set_node_attributes(graph, power, "power_mw")
    if uneven:
        random = np.random.default_rng(1)
        for _, data in graph.nodes(data=True):
            data.update(inertia=random.uniform(25e3, 70e3), damping=random.uniform(0.5, 1.5))
        for *_, data in graph.edges(data=True):
            data["weight"] = random.uniform(0.7, 1.6)
    graph.name = "town"
    return graph


def town(model="kuramoto", uneven=False, **options):
    options.setdefault("damping", None if uneven else 0.8)
    return swinglab.build_system(town_graph(uneven), model=model, **options)


def kicked(system, nodes=LEAVES):
    """The synchronous state, but for these nodes at their free frequencies."""
    rest = swinglab.synchronous_state(system, COUPLING[system.model])
    frequency, where = rest.frequency.copy(), system.grid.indices(nodes)
    frequency[where] = system.free_frequency[where]
    return swinglab.State(rest.phase, frequency, rest.voltage)


def dense_rates(system, coupling, values):
    weights = np.zeros((system.grid.size,) * 2)
    weights[tuple(system.grid.lines.T)] = system.grid.weights
    weights += weights.T
    phase, frequency, *voltage = values.reshape(system.shape)
    e = voltage[0] if voltage else np.ones_like(phase)
    angles = phase[None, :] - phase[:, None]
    u = 1e6 / (system.inertia * 2 * np.pi * system.frequency_hz)
    inflow = coupling * e * ((weights * np.sin(angles)) @ e)
    rates = [frequency, u * (system.power_mw + inflow) - system.damping * frequency]
    if voltage:
        support = (weights * np.cos(angles)) @ e - weights.sum(axis=1) * e
        rates.append((system.field_voltage - e + system.reactance * support) / system.voltage_time)
    return np.concatenate(rates)


def dense_jacobian(system, coupling, state, h=1e-6):
    at = state.values.ravel()
    columns = [
        dense_rates(system, coupling, at + step) - dense_rates(system, coupling, at - step)
        for step in h * np.eye(len(at))
    ]
    return np.transpose(columns) / (2 * h)


def true_state(system, coupling, state, until, feedback=None):
    """The method of steps with DOP853 at a tolerance of 1e-12."""
    size, pieces, stops = system.grid.size, [], {0.0, until}
    if feedback:
        stops |= {feedback.off, *np.arange(feedback.on % feedback.delay, until, feedback.delay)}
        stops |= set(np.arange(0, until, feedback.delay))

    def past_phase(time, middle):
        if middle < 0:
            before = feedback.past or state
            return before.phase + time * before.frequency
        return next(piece for piece in pieces if piece.t_max >= time - 1e-12)(time)[:size]

    def rates(time, values, middle):
        result = dense_rates(system, coupling, values)
        if feedback and feedback.on < middle < feedback.off:
            advance = values[:size] - past_phase(time - feedback.delay, middle - feedback.delay)
            push = -feedback.gain * system.damping / feedback.delay * advance
            limit = (feedback.cap_mw or np.inf) * system.response
            result[size + feedback.nodes] += np.clip(push, -limit, limit)[feedback.nodes]
        return result

    values = state.values.ravel()
    for span in pairwise(sorted(stop for stop in stops if stop <= until)):
        options = {"rtol": 1e-12, "atol": 1e-12, "dense_output": True, "args": (np.mean(span),)}
        solution = solve_ivp(rates, span, values, "DOP853", **options)
        pieces.append(solution.sol)
        values = solution.y[:, -1]
    return values.reshape(system.shape)
