import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import swinglab
from single_machine import COUPLING, single_machine
from swinglab.analysis.transient.observers import FINE_INTERVAL, LastSlip, PeakFrequency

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
