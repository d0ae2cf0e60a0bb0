import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import swinglab
from own_equations import SWING, model
from single_machine import COUPLING, single_machine
from small_grids import town
from swinglab.analysis.transient.observers import FINE_INTERVAL, LastSlip, PeakFrequency
from swinglab.analysis.transient.settling import check_times
from swinglab.engines.run import Samples

SOLVER = swinglab.Solver("batch", workers=1)


@given(st.floats(0.2, 2.5), st.floats(500, 20000))
def test_the_peak_of_a_pendulum_follows_from_its_energy(angle, coupling):
    system = single_machine(0.0, damping=1e-6)
    state = swinglab.State(np.array([angle, 0]), np.zeros(2))
    observer, exact = PeakFrequency(state), 2 * math.sqrt(system.response[0] * coupling)
    observer.follow(SOLVER.start(system, coupling, state), 1.0)
    assert observer.peak == pytest.approx(exact * math.sin(angle / 2), rel=0.01)


def test_the_last_slip_of_a_coasting_machine():
    """Without its line it turns by (ω / α)(1 − exp(−αt)) = 20 rad, and last passes 5π."""
    system = single_machine(0.0, damping=0.5)
    state = swinglab.State(np.zeros(2), np.array([10.0, 0]))
    observer, run = LastSlip(system, state), SOLVER.start(system, 1e-9 * COUPLING, state)
    for until in (1, 2, 30):
        observer.follow(run, until)
    assert 0 <= observer.time + 2 * math.log(1 - 5 * math.pi / 20) < FINE_INTERVAL


def test_no_crest_is_made_up_where_glancing_ends():
    """The kicked node all but locks, and then slips again at more than half of the limit."""
    dead_band = model(f"{SWING} - 0.5 * max(frequency - 1, 0)")
    system, solver = town(model=dead_band, damping=0.5), swinglab.Solver("batch")
    kick = swinglab.Kick("c", -16.87707453, 1.39590266)
    _, state = kick.strike(system, swinglab.synchronous_state(system, 300))
    run, observer = solver.start(system, 300, state), PeakFrequency(state, 22)
    for time in check_times(run, 14):
        observer.follow(run, time)
    speeds = np.abs(solver.start(system, 300, state).sample(14, 3000).states[:, 1])
    assert observer.peak == pytest.approx(speeds.max(), rel=0.01)


@given(st.integers(0, 99))
def test_the_last_slip_is_that_of_looking_at_every_line(seed):
    system, random = town(), np.random.default_rng(seed)
    steps = random.normal(size=(60, system.grid.size)) * random.choice(
        [0.01, 0.5], 11, p=[0.8, 0.2]
    )
    phases = np.cumsum(steps + random.normal(), axis=0)
    observer, times = LastSlip(system, swinglab.State(phases[0], phases[0])), np.arange(60.0)
    for part in (slice(1, 25), slice(25, 60)):
        observer.see(Samples(times[part], phases[part, None], None))
    start, end = system.grid.lines.T
    slips = np.diff(np.rint((phases[:, start] - phases[:, end]) / (2 * np.pi)), axis=0).any(axis=1)
    assert observer.time == times[1:][slips].max(initial=0)
