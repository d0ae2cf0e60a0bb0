"""Small cases, and the physics to judge them by, written without the code under test."""

import numpy as np

from swinglab.grids.machines.events import rotor_angles

# bus, type, P, Q, G, B
BUSES = [
    (1, 3, 0, 0, 0, 0),
    (2, 2, 10, 5, 0, 0),
    (3, 2, 0, 0, 0, 0),
    (4, 1, 120, 40, 2, 15),
    (5, 1, 70, 25, 0, 0),
    (6, 1, 15, 5, 0, 0),
    (7, 1, 0, 0, 0, 0),
]
# bus, P, V, MVA, status
GENERATORS = [(1, 0, 1.03, 100, 1), (2, 90, 1.02, 100, 1), (3, 60, 1.01, 100, 1)]
# from, to, r, x, b, tap, shift, status
BRANCHES = [
    (1, 4, 0.01, 0.08, 0.1, 0, 0, 1),
    (4, 1, 0.02, 0.11, 0.05, 0, 0, 1),
    (2, 4, 0.002, 0.07, 0, 1.04, 0, 1),
    (2, 5, 0.01, 0.12, 0.08, 0, 0, 1),
    (4, 5, 0.015, 0.1, 0.06, 0, 0, 1),
    (3, 5, 0, 0.06, 0, 0.98, 0, 1),
    (5, 6, 0.02, 0.09, 0, 0, 0, 1),
    (4, 7, 0, 0.05, 0, 0, 0, 1),
    (1, 5, 0.01, 0.1, 0, 0, 0, 0),
]
TABLE = "bus,H,xd_transient,D\n1,9,0.1,2\n2,5,0.2,0\n3,3,0.25,1\n"


def matpower(buses=BUSES, generators=GENERATORS, branches=BRANCHES):
    def table(name, form, rows):
        return f"mpc.{name} = [\n" + "".join(form.format(*row) + ";\n" for row in rows) + "];\n"

    return (
        "function mpc = case\nmpc.version = '2';\nmpc.baseMVA = 100;\n"
        + table("bus", "{} {} {} {} {} {} 1 1 0 230 1 1.1 0.9", buses)
        + table("gen", "{} {} 0 300 -300 {} {} {} 300 0", generators)
        + table("branch", "{} {} {} {} {} 0 0 0 {} {} {} -360 360", branches)
    )


def raw(header="0, 100, 33, 0, 1, 50", **sections):
    names = ["bus", "load", "fixed_shunt", "generator", "branch", "transformer", "switched_shunt"]
    text = f"{header}\ntitle\ntitle\n"
    for name in names:
        if name != "bus":
            text += f"0 / BEGIN {name.replace('_', ' ')} DATA\n"
        text += "".join(f"{row}\n" for row in sections.get(name, []))
    return text + "0\nQ\n"


def accelerating_mw(grid, phases):
    """P − p_out at K = base_mva, by the equations of a lossy line."""
    start, end = grid.lines.T
    difference = phases[start] - phases[end]
    forth = (grid.weights, grid.loss_angles)
    back = forth if grid.back_weights is None else (grid.back_weights, grid.back_loss_angles)
    sent = [
        weight * (np.sin(angle) + np.sin(sign * difference - angle))
        for sign, (weight, angle) in ((1, forth), (-1, back))
    ]
    return grid.power_mw - grid.machines.base_mva * grid.node_sum(*sent)


def internal_voltages(grid):
    return grid.machines.internal_voltage * np.exp(1j * rotor_angles(grid))


def dense_admittance(buses, branches):
    """Of a MATPOWER case whose buses count from 1, without its loads."""
    matrix = np.diag([complex(*bus[4:6]) / 100 for bus in buses])
    for start, end, r, x, b, tap, shift, status in branches:
        i, j, y = start - 1, end - 1, status / complex(r, x)
        ratio = (tap or 1) * np.exp(1j * np.radians(shift))
        matrix[i, i] += (y + 0.5j * b * status) / abs(ratio) ** 2
        matrix[j, j] += y + 0.5j * b * status
        matrix[i, j] -= y / ratio.conjugate()
        matrix[j, i] -= y / ratio
    return matrix


def bus_voltages(grid):
    """At the operating point, from the machines' internal voltages and the whole network."""
    machines = grid.machines
    matrix, injected = np.diag(machines.shunt), np.zeros(len(machines.buses), complex)
    for ends, block in zip(machines.branch_ends, machines.branch_admittance, strict=True):
        matrix[np.ix_(ends, ends)] += block
    np.add.at(matrix, (machines.terminal, machines.terminal), 1 / machines.impedance)
    np.add.at(injected, machines.terminal, internal_voltages(grid) / machines.impedance)
    return dict(zip(machines.buses, np.linalg.solve(matrix, injected), strict=True))
