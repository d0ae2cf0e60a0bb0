"""The critical clearing time against the equal-area criterion."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import swinglab
from single_machine import COUPLING, single_machine
from small_grids import town
from swinglab.analysis.transient.clearing import SlipWindow, critical_clearing_time


def clearing_time(system, fault):
    rest = swinglab.synchronous_state(system, COUPLING)
    return critical_clearing_time(system, COUPLING, rest, fault, SlipWindow(100), swinglab.Solver())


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


def slips_in_a_fine_scan(system, step, durations):
    """Every duration at once, by SciPy, for the angle of one machine."""
    u, rest, alpha = system.response[0], math.asin(system.power_mw[0] / COUPLING), system.damping[0]

    def rates(_, values, power):
        angle, speed = np.split(values, 2)
        return np.append(speed, u * (power - COUPLING * np.sin(angle)) - alpha * speed)

    options = {"method": "DOP853", "rtol": 1e-9, "atol": 1e-9}
    power, times = system.power_mw[0], np.linspace(0, 15, 600)
    during = solve_ivp(rates, (0, 3), [rest, 0], t_eval=durations, args=(power + step,), **options)
    after = solve_ivp(rates, (0, 15), during.y.ravel(), t_eval=times, args=(power,), **options)
    return np.abs(after.y[: len(durations)] - rest).max(axis=1) > 1.5 * np.pi


@pytest.mark.parametrize("share", [-0.598, -0.6, -0.85])
def test_it_is_the_start_of_the_first_unsafe_window(share):
    """Dropping the load for half a swing does harm, and for a whole swing none."""
    system, durations = single_machine(0.5, 0.1), np.arange(1, 3000) / 1000
    slips = slips_in_a_fine_scan(system, share * COUPLING, durations)
    found = clearing_time(system, swinglab.PowerStep("machine", share * COUPLING))
    assert found == pytest.approx(durations[slips].min(initial=math.inf), abs=1.5e-3)


def test_a_harmless_trip_has_none():
    assert clearing_time(town(), swinglab.LineTrip("6", "7")) == math.inf
