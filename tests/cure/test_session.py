import numpy as np
import pytest

import swinglab
from small_grids import COUPLING, LEAVES, kicked, pair, town, true_state
from swinglab.cure.step import run_window
from swinglab.cure.strategies import at_random

QUICK = swinglab.Protocol(gain=3, settle=40, average=30, time_cap=200)


def broken(model="kuramoto"):
    system = town(model)
    return swinglab.operating_point(system, coupling=COUPLING[model], initial=kicked(system))


def test_controlling_the_leaves_synchronises_for_good(engine, model):
    session = swinglab.ControlSession(broken(model), protocol=QUICK, solver=engine)
    steps = session.run()
    assert steps[0].profile.unlocked_count == 3
    assert set(steps[-1].controlled) <= set(LEAVES)
    assert session.synchronized_at == len(steps) - 1
    assert steps[-1].profile.deviation_hz < 1e-5
    assert steps[-1].spectrum.verdict == "regular"
    assert session.suggest() is None


def test_strategies_rank_by_their_own_measure():
    session = swinglab.ControlSession(broken(), "frequency", QUICK, "batch")
    assert session.suggest() == "a"  # the largest power, and so the fastest
    session.strategy = "lyapunov"
    session.step("c")
    vector, grid = session.current.spectrum.vector, session.operating.system.grid
    assert session.suggest() == max("ab", key=lambda node: vector[grid.index(node)])


def test_random_orders_repeat_by_seed_and_differ_by_draw():
    orders = [at_random(town(), [], draw=d) for d in (0, 0, 1)]
    assert orders[0] == orders[1] != orders[2]
    assert sorted(orders[2]) == sorted(town().grid.ids)


def test_steps_restart_from_the_operating_state_so_undo_is_exact():
    session = swinglab.ControlSession(broken(), protocol=QUICK, solver="batch")
    first = session.step("b")
    session.step("3")
    assert session.undo() is first
    session.reset()
    np.testing.assert_equal(session.step("b").state.values, first.state.values)


def test_bad_steps_change_nothing():
    session = swinglab.ControlSession(broken(), protocol=QUICK, solver="batch")
    with pytest.raises(swinglab.InputError, match="nothing to undo"):
        session.undo()
    session.step("a")
    for node, message in (("a", "already"), ("zz", "no node 'zz'")):
        with pytest.raises(swinglab.InputError, match=message):
            session.step(node)
    assert [step.controlled for step in session.steps] == [(), ("a",)]


@pytest.mark.parametrize("cap", [None, 30.0])
def test_effort_matches_the_closed_form_for_a_free_rotor(cap):
    """A weak gain hardly slows a free rotor, so the feedback draws g P throughout."""
    system, gain = pair(50_000, damping=100.0, inertia=4e6), 1e-3
    state = swinglab.State(np.zeros(2), system.free_frequency)
    point = swinglab.operating_point(system, coupling=0, initial=state, force=True)
    protocol = swinglab.Protocol(gain, duration=36, settle=0, average=1, cap_mw=cap)
    step = run_window(point, ["g"], protocol, swinglab.Solver("batch"))
    assert step.peak_power_mw == pytest.approx(cap or 50, rel=2e-3)
    assert step.energy_mwh == pytest.approx((cap or 50) / 100, rel=2e-3)


def test_traces_show_the_controlled_trajectory():
    point = broken()
    traces = run_window(point, ["a"], QUICK, swinglab.Solver("batch", 1e-9)).traces
    feedback = QUICK.feedback(point.system, point.system.grid.indices("a"))
    truth = true_state(point.system, 300, point.state, traces.times[130], feedback)
    assert set(LEAVES) <= set(point.system.grid.ids_at(traces.nodes))
    np.testing.assert_allclose(traces.frequency[130], truth[1, traces.nodes], atol=1e-4)
