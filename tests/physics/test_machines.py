"""Classical machines through the public studies, against an integration of the whole network."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import swinglab
from grids.machines.machine_cases import (
    BRANCHES,
    TABLE,
    internal_voltages,
    matpower,
    raw,
)
from swinglab.models.state import random_state
from swinglab.studies.destination import setting_request
from swinglab.studies.disturb.report import answer, next_step, summary
from swinglab.studies.screen import report as screen_report

SOLVER = swinglab.Solver("batch", 1e-8, workers=1)
BATCH = {"solver": SOLVER}
HEADER = "bus,H,xd_transient,D\n"
DAMPED = HEADER + "1,9,0.1,18\n2,5,0.2,12\n3,3,0.25,5\n"
UNDAMPED = HEADER + "1,9,0.1,0\n2,5,0.2,0\n3,3,0.25,0\n"
LAST_INFINITE = HEADER + "1,9,0.1,18\n2,5,0.2,12\n3,0,0.25,0\n"
TWO_INFINITE = HEADER + "1,0,0.1,0\n2,5,0.2,12\n3,0,0.25,0\n"


@pytest.fixture
def case(tmp_path):
    def case(table=DAMPED, text=None, name="case.m"):
        (tmp_path / name).write_text(text or matpower())
        (tmp_path / "machines.csv").write_text(table)
        grid = swinglab.load_grid(tmp_path / name, dynamics=tmp_path / "machines.csv")
        return swinglab.build_system(grid, frequency_hz=50)

    return case


def integrated(system, stages, start=None):
    """Angles and speeds after stages of (seconds, grounded bus, open branches), unreduced."""
    machines, internal = system.grid.machines, internal_voltages(system.grid)
    moves, at = machines.inertia_constant > 0, machines.terminal
    mass = np.where(moves, 2 * machines.inertia_constant, np.inf)

    def rates(_, state, matrix, live):
        sources = abs(internal) * np.exp(1j * state[:3])
        injected, voltage = np.zeros((2, len(matrix)), complex)
        injected[at] = sources / machines.impedance
        voltage[live] = np.linalg.solve(matrix[np.ix_(live, live)], injected[live])
        sent = (sources * np.conj((sources - voltage[at]) / machines.impedance)).real
        push = 100 * np.pi * (machines.mechanical_power - sent)
        return np.append(state[3:], (push - machines.damping_constant * state[3:]) / mass)

    state = np.append(np.angle(internal), np.zeros(3)) if start is None else start.ravel()
    for seconds, grounded, opened in stages:
        matrix = np.diag(machines.shunt)
        matrix[at, at] += 1 / machines.impedance
        for branch, ends in enumerate(machines.branch_ends):
            matrix[np.ix_(ends, ends)] += machines.branch_admittance[branch] * (
                branch not in opened
            )
        live = [k for k, bus in enumerate(machines.buses) if bus != grounded]
        options = {"args": (matrix, live), "rtol": 1e-9, "atol": 1e-9}
        state = solve_ivp(rates, (0, seconds), state, "DOP853", **options).y[:, -1]
    return state.reshape(2, 3)


def from_first(phases):
    return np.asarray(phases) - np.asarray(phases)[0]


@pytest.mark.parametrize("table", [TABLE, UNDAMPED, TWO_INFINITE], ids=["mixed", "free", "held"])
def test_a_saved_fault_takes_a_second_one(case, table, tmp_path):
    system, first = case(table), swinglab.BusFault("5", 0.1, ("2", "5"))
    result = swinglab.disturb(system, first, duration=1, **BATCH, output=tmp_path / "r.nc")
    phase, _ = integrated(system, [(0.1, "5", ()), (0.9, None, (3,))])
    change = phase - np.angle(internal_voltages(system.grid))
    assert result["phase_change"].values == pytest.approx(change, abs=1e-5)

    second = swinglab.disturb(tmp_path / "r.nc", swinglab.BusFault("4", 0.05), duration=1, **BATCH)
    start = np.array([second["initial_phase"], second["initial_frequency"]])
    still = integrated(system, [(0.5, None, (3,))], start)
    assert from_first(still[0]) == pytest.approx(from_first(start[0]), abs=1e-6)
    end = integrated(system, [(0.05, "4", (3,)), (0.95, None, (3,))], start)
    assert second["final_frequency"].values == pytest.approx(end[1], abs=1e-4)


@pytest.mark.parametrize("table", [DAMPED, TWO_INFINITE], ids=["damped", "held"])
def test_the_state_after_a_trip_is_where_the_machines_settle(case, table):
    system = case(table)
    result = swinglab.disturb(system, swinglab.LineTrip("2", "5"), duration=1, **BATCH)
    phase, speed = integrated(system, [(25, None, (3,))])
    assert result.attrs["frequency_offset"] == pytest.approx(speed[1], abs=1e-5)
    rest = swinglab.disturb(result, swinglab.Kick("2"), duration=0.1, **BATCH)["initial_phase"]
    assert from_first(rest) == pytest.approx(from_first(phase), abs=1e-5)


def test_an_infinite_bus_is_what_the_others_lose(case):
    system = case(LAST_INFINITE)
    result = swinglab.disturb(system, swinglab.LineTrip("3", "5"), duration=8, **BATCH)
    facts = answer(result)
    assert list(facts["unlocked"]) == list(facts["islanded"]) == ["1", "2"]
    assert [list(island) for island in facts["islands"]] == [["3"], ["1", "2"]]
    assert result["slip_time"].notnull().values.tolist() == [True, True, False]


def test_nothing_moves_an_infinite_bus(case):
    system = case(TWO_INFINITE)
    with pytest.raises(swinglab.InputError, match="'3' is an infinite bus"):
        swinglab.disturb(system, swinglab.Kick("3", 1.0), **BATCH)
    stability = swinglab.basin(system, samples=1, max_frequency=1, **BATCH)["stability"]
    assert stability.notnull().values.tolist() == [False, True, False]
    drawn, angles = random_state(system), system.grid.machines.rotor_angle
    assert drawn.phase[2] - drawn.phase[0] == pytest.approx(angles[2] - angles[0])
    control = {"control": ["3"], "controller": "difference", "delay": 1, "duration": 1, **BATCH}
    result = swinglab.disturb(system, swinglab.Kick("2", 3.0), **control)
    assert result["phase_change"].values[[0, 2]] == pytest.approx(0, abs=1e-8)


def test_a_trip_that_cuts_off_only_load_says_how_much(case):
    system = case()
    result = swinglab.disturb(system, swinglab.LineTrip("5", "6"), duration=1, **BATCH)
    assert (result.attrs["outcome"], result.attrs["cut_off_mw"]) == ("in_step", pytest.approx(15))
    assert any("15 MW of load" in line for line in summary(result))


def test_branches_are_ranked_with_the_power_and_the_load_that_they_cut_off(case, tmp_path):
    # Machine 2 hangs on one branch, together with the 10 MW of load at its bus.
    system = case(text=matpower(branches=BRANCHES[:3] + BRANCHES[4:]))
    swinglab.screen(system, **BATCH, output=tmp_path / "s.nc")
    result = swinglab.load(tmp_path / "s.nc")
    rows = screen_report.answer(result)["lines"]
    found = [(r["from"], r["to"], r["island_power_mw"], r["cut_off_mw"]) for r in rows]
    assert [row["outcome"] for row in rows] == 3 * ["islanded"] + 4 * ["in_step"]
    expected = [("2", "4", 80, 10), ("3", "5", 60, 0), ("4", "5", -25, 85), ("5", "6", -15, 15)]
    assert [(*row[:2], round(row[2], 5), round(row[3], 5)) for row in found[:4]] == expected
    assert any("15 MW of load is cut off" in line for line in screen_report.summary(result))


def test_each_bus_has_the_clearing_time_of_the_whole_network(case):
    system = case(UNDAMPED)
    times = swinglab.screen(system, faults=True, watch=1, **BATCH)["critical_clearing_time"]
    critical, rest = float(times.sel(bus="2")), np.angle(internal_voltages(system.grid))
    for share, slips in ((0.99, False), (1.01, True)):
        stages = [(share * critical, "2", ()), (1 - share * critical, None, ())]
        assert (np.ptp(integrated(system, stages)[0] - rest) > 1.5 * np.pi) == slips


def test_the_state_that_a_fault_leaves_is_cured(case, tmp_path):
    system, fault = case(TABLE.replace("0.2,0", "0.2,3")), swinglab.BusFault("2", 1.0)
    result = swinglab.disturb(system, fault, solver="batch", output=tmp_path / "r.nc")
    assert list(answer(result)["unlocked"]) == ["2"] and "control" in next_step(result)
    tuned = swinglab.tune(tmp_path / "r.nc", gains=[0.01, 20], delays=[0.1], **BATCH)
    assert tuned["outcome"].values.ravel().tolist() == ["out_of_step", "cured"]
    assert next_step(swinglab.disturb(case(UNDAMPED), fault, duration=2, **BATCH)) is None


def test_a_case_starts_from_its_power_flow_and_counts_its_own_generation(case):
    system = case()
    assert swinglab.simulate(system, duration=1, **BATCH)["frequency"].values == pytest.approx(
        0, abs=1e-6
    )
    facts, made = swinglab.info(system), 100 * system.grid.machines.mechanical_power.sum()
    assert (facts["generators"], facts["generation_mw"]) == (3, pytest.approx(made))


def twin_lines():
    """Two machines joined by two lines of one circuit id."""
    return raw(
        bus=["1,'A',230,3,1,1,1,1.0,0", "2,'B',230,2,1,1,1,1.0,0"],
        generator=[f"{bus},'1',{p},0,99,-99,1.0,0,100,0,0.2" for bus, p in ((1, 0), (2, 50))],
        branch=["1,2,'1',0,0.2,0", "2,1,'1',0,0.4,0"],
    )


def test_parallel_branches_with_one_id_trip_one_at_a_time(case):
    system = case(HEADER + "1,0,0.1,0\n2,5,0.2,12\n", twin_lines(), "case.raw")
    result = swinglab.screen(system, **BATCH)
    assert result["circuit"].values.tolist() == ["1", "1.2"]
    # K_c / K = P / P_max, and P_max = E E' / x.
    reactances = 0.3 + np.array([0.4, 0.2])
    expected = 50 * reactances / system.grid.machines.internal_voltage.prod()
    assert result["critical_coupling_mw"].values == pytest.approx(expected, rel=1e-5)
    fault = swinglab.BusFault("2", 0.05, ("1", "2"))
    alone = swinglab.disturb(system, fault, duration=1, clearing_time=True, **BATCH)
    assert (alone.attrs["outcome"], alone.attrs["critical_clearing_time"]) == ("islanded", 0)


def test_a_checkpoint_knows_the_branches_behind_the_machines(case):
    system = case()
    before = setting_request(system, SOLVER)
    system.grid.machines.branch_admittance[7] *= 2  # leads to an empty bus
    assert setting_request(system, SOLVER) != before
