"""The critical clearing time against the equal-area criterion."""

import math

import pytest

import swinglab
from single_machine import COUPLING, single_machine
from small_grids import town
from swinglab.analysis.transient.clearing import critical_clearing_time


def clearing_time(system, fault):
    rest = swinglab.synchronous_state(system, COUPLING)
    return critical_clearing_time(system, COUPLING, rest, fault, swinglab.Solver())


def equal_area_time(system, load):
    start = math.asin(load)
    critical = math.acos((math.pi - 2 * start) * load - math.cos(start))
    return math.sqrt(2 * (critical - start) / (system.response[0] * load * COUPLING))


@pytest.mark.parametrize("load", [0.4, 0.8])
def test_it_tends_to_the_equal_area_time_in_proportion_to_the_damping(load):
    excess = []
    for damping in (0.5, 0.05, 0.005):
        system = single_machine(load, damping)
        found = clearing_time(system, swinglab.LineTrip("machine", "bus"))
        excess.append(found / equal_area_time(system, load) - 1)
    assert excess[0] == pytest.approx(10 * excess[1], rel=0.25)
    assert abs(excess[2]) < 2e-3 < excess[1]


def test_a_short_strong_pulse_acts_as_a_kick():
    system, pulse = single_machine(0.5, 0.02), 40 * COUPLING
    height = COUPLING * (math.sqrt(3) - math.pi / 3)
    escape = math.sqrt(2 * system.response[0] * height)
    found = clearing_time(system, swinglab.PowerStep("machine", pulse))
    assert found == pytest.approx(escape / (system.response[0] * pulse), rel=0.01)


def test_a_harmless_trip_has_none():
    assert clearing_time(town(), swinglab.LineTrip("6", "7")) == math.inf
