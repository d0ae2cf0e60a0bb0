"""The reduced grid, its faults and its trips, against the unreduced network and closed forms."""

import json

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import root

from grids.machines.machine_cases import (
    BRANCHES,
    BUSES,
    GENERATORS,
    TABLE,
    accelerating_mw,
    bus_voltages,
    dense_admittance,
    internal_voltages,
    matpower,
)
from swinglab import InputError, load_grid
from swinglab.grids.machines.events import branches, faulted, rotor_angles, tripped
from swinglab.grids.machines.storage import from_arrays, to_arrays
from swinglab.grids.native import write_grid

SHIFTED = [*BRANCHES[:4], (4, 5, 0.015, 0.1, 0.06, 1.02, 8, 1), *BRANCHES[5:]]
REACTANCES = np.array([0.1, 0.2, 0.25])
DEMAND = np.array([complex(*bus[2:4]) for bus in BUSES]) / 100
PHASES = np.array([0.3, -0.9, 1.7])


def operating_point(lines):
    """The bus voltages and the machines' internal voltages, by SciPy's root finder."""
    matrix = dense_admittance(BUSES, lines)

    def voltage(x):
        return np.r_[1.03, 1.02, 1.01, x[6:]] * np.exp(1j * np.r_[0, x[:6]])

    def generation(x):
        return voltage(x) * np.conj(matrix @ voltage(x)) + DEMAND

    def mismatch(x):
        return np.r_[generation(x).real[1:] - [0.9, 0.6, 0, 0, 0, 0], generation(x).imag[3:]]

    x = root(mismatch, np.r_[np.zeros(6), np.ones(4)], tol=1e-13).x
    return voltage(x), (voltage(x))[:3] + 1j * REACTANCES * np.conj(generation(x) / voltage(x))[:3]


def unreduced_mw(before, after, phases, fault=None):
    voltage, internal = operating_point(before)

    def sent(lines, sources, fault):
        matrix = dense_admittance(BUSES, lines) + np.diag(DEMAND.conj() / abs(voltage) ** 2)
        matrix[:3, :3] += np.diag(1 / (1j * REACTANCES))
        if fault:
            matrix[fault - 1], matrix[:, fault - 1] = 0, 0
        solved = np.linalg.lstsq(matrix, np.r_[sources / (1j * REACTANCES), np.zeros(4)])[0]
        return 100 * (sources * np.conj((sources - solved[:3]) / (1j * REACTANCES))).real

    return sent(before, internal, None) - sent(after, abs(internal) * np.exp(1j * phases), fault)


@pytest.mark.parametrize("lines", [BRANCHES, SHIFTED])
def test_the_power_flow_is_an_equilibrium_of_the_machines(reduced, lines):
    grid = load_grid(reduced(matpower(branches=lines)))
    assert internal_voltages(grid) == pytest.approx(operating_point(lines)[1], abs=1e-9)
    assert accelerating_mw(grid, rotor_angles(grid)) == pytest.approx(0, abs=1e-10)
    assert (grid.back_weights is None) == (lines is BRANCHES)
    assert grid.machines.frequency_hz is None


@pytest.mark.parametrize("lines", [BRANCHES, SHIFTED])
@pytest.mark.parametrize(
    ("fault", "trip", "opened"),
    [
        (None, None, []),
        (4, None, []),
        (2, None, []),
        (None, ("4", "1"), [0, 1]),
        (None, ("1", "4", "2"), [1]),
        (5, ("2", "4"), [2]),
        (None, ("3", "5"), [5]),  # cuts off a machine
        (None, ("5", "6"), [6]),  # a load
        (None, ("4", "7"), [7]),  # an empty bus
    ],
)
def test_faults_and_trips_equal_the_unreduced_network(reduced, lines, fault, trip, opened):
    grid = changed = reduced(matpower(branches=lines))
    changed = faulted(changed, str(fault)) if fault else changed
    changed = tripped(changed, *trip) if trip else changed
    after = [line for at, line in enumerate(lines) if at not in opened]
    expected = unreduced_mw(lines, after, PHASES, fault)
    assert accelerating_mw(load_grid(changed), PHASES) == pytest.approx(expected, abs=1e-7)
    assert changed.lines is grid.lines
    assert len(branches(changed)) == len(branches(grid)) - len(opened) == 8 - len(opened)


def test_a_machine_that_is_cut_off_has_weights_of_zero(reduced):
    grid = tripped(reduced(), "3", "5")
    assert (grid.weights == 0).tolist() == [False, True, True]
    assert grid.power_mw[2] == pytest.approx(60)


def test_one_machine_on_an_infinite_bus_without_impedance(reduced):
    case = matpower(
        [(1, 3, 0, 0, 0, 0), (2, 2, 0, 0, 0, 0)],
        [(1, 0, 1, 100, 1), (2, 80, 1, 100, 1)],
        [(1, 2, 0, 0.4, 0, 0, 0, 1)],
    )
    grid = reduced(case, "bus,H,xd_transient,D,mva\n1,0,,,\n2,3,0.6,1.5,200\n")
    terminal = np.exp(1j * np.arcsin(0.8 * 0.4))
    internal = terminal + 0.3 * (terminal - 1) / 0.4
    assert grid.weights == pytest.approx([abs(internal) / 0.7])
    assert grid.power_mw == pytest.approx([-80, 80])
    assert grid.machines.inertia_constant.tolist() == [0, 6]
    assert grid.machines.damping_constant.tolist() == [0, 3]
    with pytest.raises(InputError, match="machine '1' has no impedance"):
        faulted(grid, "1")


def test_two_parts_of_a_machine_at_one_bus_act_as_the_whole(reduced):
    units = [GENERATORS[0], (2, 30, 1.02, 50, 1), (2, 5, 1.02, 9, 0), (2, 60, 1.02, 100, 1)]
    table = "bus,H,xd_transient,mva\n1,9,0.1,\n2,5,0.3,50\n2,5,0.3,100\n3,3,0.25,\n"
    whole, split = reduced(), reduced(matpower(generators=[*units, GENERATORS[2]]), table)
    assert split.ids == ("1", "2/1", "2/3", "3")
    total = accelerating_mw(whole, PHASES)
    assert accelerating_mw(split, PHASES[[0, 1, 1, 2]]) == pytest.approx(
        total[[0, 1, 1, 2]] * [1, 1 / 3, 2 / 3, 1]
    )


def test_a_vector_group_turns_the_voltages_and_changes_nothing_else(reduced):
    """From a flat start, Newton's method would find another solution."""
    turned = [*BRANCHES[:5], (3, 5, 0, 0.06, 0, 0.98, 150, 1), *BRANCHES[6:]]
    expected = bus_voltages(reduced())
    expected["3"] *= np.exp(1j * np.radians(150))
    assert bus_voltages(reduced(matpower(branches=turned))) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("event", "message"),
    [
        (lambda grid: faulted(grid, "9"), "no bus '9' in service. Its buses are '1', .*'7'"),
        (lambda grid: tripped(grid, "1", "5"), "Bus '1' has branches to '4'"),
        (lambda grid: tripped(grid, "1", "4", "3"), "no circuit '3' .* Choose from '1', '2'"),
        (lambda grid: tripped(tripped(grid, "1", "4", "1"), "4", "1", "1"), "Choose from '2'"),
        (lambda grid: faulted(load_grid([[0, 1], [1, 0]]), "0"), "--dynamics"),
    ],
)
def test_unknown_places_are_refused_with_the_choices(reduced, event, message):
    with pytest.raises(InputError, match=message):
        event(reduced())


@pytest.mark.parametrize("flat", [False, True])
def test_stored_machines_give_the_same_fault(reduced, flat):
    grid = tripped(reduced(matpower(branches=SHIFTED)), "1", "4", "1")
    arrays, facts = to_arrays(grid.machines)
    assert all(values.dtype.kind in "if" for values in arrays.values())
    arrays = {name: values.ravel() if flat else values for name, values in arrays.items()}
    machines = from_arrays(arrays, json.loads(json.dumps(facts)))
    restored = type(grid)(grid.ids, grid.lines, grid.weights, machines=machines)
    assert faulted(restored, "5").power_mw.tolist() == faulted(grid, "5").power_mw.tolist()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"terminal": [0, 1, 7]}, "terminal points outside"),
        ({"terminal": [0.5, 1, 2]}, "wrong type"),
        ({"rotor_angle": [0, 1]}, "rotor_angle has the shape"),
        ({"inertia_constant": [1, np.nan, 1]}, "not finite"),
        ({"base_mva": "100"}, "base_mva"),
        ({"buses": None}, "wrong type"),
    ],
)
def test_damaged_stored_machines_are_refused(reduced, change, message):
    arrays, facts = to_arrays(reduced().machines)
    with pytest.raises(InputError, match=message):
        from_arrays(arrays | change, facts | change)


def test_the_native_form_refuses_machines(reduced, tmp_path):
    with pytest.raises(InputError, match="Keep the case and its machine data"):
        write_grid(reduced(data=TABLE), tmp_path / "out")


def test_the_kundur_fault_agrees_with_andes(shared_grids):
    folder = shared_grids / "published" / "kundur"
    cases = json.loads((shared_grids.parent / "reference/physics/cases.json").read_text())
    expected = next(case for case in cases if "kundur" in case["name"])["expect"]["phase_change"]
    grid = load_grid(folder / "kundur.raw", dynamics=folder / "kundur_gencls.dyr")
    response = np.pi * grid.machines.frequency_hz / grid.machines.inertia_constant / 100

    def rates(_, state, stage):
        return np.r_[state[4:], response * accelerating_mw(stage, state[:4])]

    state = np.r_[rotor_angles(grid), np.zeros(4)]
    for stage, time in ((faulted(grid, "8"), 0.08), (tripped(grid, "7", "8", "1"), 1.42)):
        state = solve_ivp(rates, (0, time), state, args=(stage,), rtol=1e-8, atol=1e-8).y[:, -1]
    assert state[:4] - rotor_angles(grid) == pytest.approx(expected["near"], abs=2e-4)
