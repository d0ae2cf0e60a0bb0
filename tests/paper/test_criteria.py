"""Each rule on made-up outcomes, once where it must hold and once where it must fail."""

from dataclasses import replace

import numpy as np
import pytest

import swinglab
from small_grids import LEAVES, kicked, system_of, town
from swinglab.analysis.profile import Profile
from swinglab.analysis.spectrum import Spectrum
from swinglab.analysis.sweep import SweepPoint, SweepSettings
from swinglab.cure.operating import OperatingPoint
from swinglab.cure.step import Step, Traces
from swinglab.paper.claims import spectra, sweep
from swinglab.studies.seeds import control_claims as control
from swinglab.studies.seeds import state_claims as state
from swinglab.studies.sweep.dataset import sweep_dataset

TOWN = town()
STATE = kicked(TOWN)
FOUR = (*LEAVES, "7")


def step(count=0, unlocked=LEAVES, verdict="chaotic", *, on=None, exponents=(0,), **changes):
    """ξ lies `on` some nodes, by default the unlocked ones."""
    grid, slip = changes.get("system", TOWN).grid, changes.get("slip", 9.0)
    cluster, vector = np.zeros(grid.size, dtype=int), np.full(grid.size, 0.01)
    cluster[grid.indices(unlocked)] = np.arange(1, len(unlocked) + 1)
    vector[grid.indices(on or unlocked)] = 0.5
    profile = Profile(np.where(cluster, 9.0, changes.get("drift", 0.0)), 0.1, cluster)
    values = np.array(exponents, dtype=float)
    spectrum = Spectrum(values, np.full(len(values), 1e-3), verdict, vector, 1e3, "batch")
    traces = Traces(np.arange(60.0), np.arange(2), np.tile([0, slip], (60, 1)))
    return Step(grid.ids[:count], swinglab.Protocol(), profile, STATE, traces, 0, 0, "", spectrum)


def session(*steps, strategy="lyapunov", system=TOWN):
    return swinglab.ControlSession(OperatingPoint(system, 300.0, STATE), strategy, steps=steps)


def run(strategy, stable, cured):
    """From four unlocked nodes; 9 stands for never."""
    steps = [
        step(n, FOUR if n < cured else (), "chaotic" if n < stable else "regular")
        for n in range(min(cured, 4) + 1)
    ]
    return session(*steps, strategy=strategy)


@pytest.mark.parametrize(
    ("criterion", "first", "second", "holds"),
    [
        (control.rankings_cure, (1, 3), (1, 4), True),
        (control.rankings_cure, (1, 3), (1, 9), False),
        (control.few_stabilise, (1, 3), (9, 9), True),
        (control.few_stabilise, (2, 3), (1, 1), False),
        (control.few_stabilise, (0, 3), (0, 3), None),
        (control.nearly_all, (1, 3), (1, 1), True),
        (control.nearly_all, (1, 2), (1, 4), False),
        (control.nearly_all, (1, 9), (1, 4), False),
        (control.nearly_all, (0, 0), (0, 0), None),
        (control.few_synchronise, (1, 1), (1, 1), True),
        (control.few_synchronise, (1, 1), (1, 2), False),
        (control.first_beats_second, (1, 3), (2, 3), True),
        (control.first_beats_second, (1, 3), (1, 9), True),
        (control.first_beats_second, (1, 3), (1, 3), False),
        (control.first_beats_second, (1, 4), (2, 3), False),
        (control.first_beats_second, (0, 3), (0, 4), None),
        (control.first_no_worse, (1, 3), (1, 3), True),
        (control.first_no_worse, (2, 3), (1, 4), False),
    ],
)
def test_rankings(criterion, first, second, holds):
    assert criterion.judge([run("lyapunov", *first), run("frequency", *second)]).holds is holds


def test_one_lucky_draw_refutes_that_random_fails():
    failed, stable, cured = (run("random", *counts) for counts in ((9, 9), (2, 9), (2, 2)))
    assert control.random_no_stability.judge([failed, failed]).holds is True
    assert control.random_no_stability.judge([failed, stable]).holds is False
    assert control.random_no_synchrony.judge([failed, stable]).holds is True
    assert control.random_no_synchrony.judge([failed, cured]) == (False, "1 of 2 draws do")


@pytest.mark.parametrize(
    ("last", "holds"),
    [(step(1, (), slip=0), True), (step(1, ["a"], slip=0), False), (step(1, ["a"]), None)],
)
def test_outlasting_fails_when_a_held_node_slips_away(last, holds):
    assert control.outlasts.judge([session(step(), last)]).holds is holds


@pytest.mark.parametrize(
    ("criterion", "holding", "failing"),
    [
        (state.coexistence, step(), step(unlocked=())),
        (state.chaos, step(), step(verdict="regular")),
        (state.vector, step(), step(on=["3"])),
        (state.largest_component, step(), step(on=["3"])),
        (state.main_at_zero, step(), step(drift=-0.5)),
        (state.all_in_dead_trees, step(), step(unlocked=FOUR)),
        (state.most_in_dead_trees, step(unlocked=FOUR), step(unlocked=["a", "7"])),
        (state.few_in_dead_trees, step(unlocked=["a", "7"]), step(unlocked=FOUR)),
        (state.unstable_dead_end, step(on=["a"]), step(unlocked=FOUR, on=["7"])),
    ],
)
def test_the_operating_state(criterion, holding, failing):
    assert [criterion.judge([session(s)]).holds for s in (holding, failing)] == [True, False]


@pytest.mark.parametrize("criterion", [state.extreme_power, state.unstable_extreme])
def test_extreme_power(criterion):
    # One plant that feeds 20 equal loads lies √20 standard deviations out.
    loads = {str(n): -10.0 for n in range(20)}
    star = system_of([("plant", load) for load in loads], loads | {"plant": 200.0})
    runs = [session(step(unlocked=[node], system=star), system=star) for node in ("plant", "3")]
    assert [criterion.judge([each]).holds for each in runs] == [True, False]


@pytest.mark.parametrize(
    ("zeros", "holds"), [((4, 3, 2, 1), True), ((4, 2, 3, 2, 1), False), ((5, 3, 1), False)]
)
def test_zero_exponents(zeros, holds):
    steps = [
        step(n, verdict="regular", exponents=[0.004] * count + [-0.02] * (6 - count))
        for n, count in enumerate(zeros)
    ]
    assert spectra.zero_counts([session(*steps)]) == list(zeros)
    assert spectra.zeros_fall.judge([session(*steps)]).holds is holds


@pytest.mark.parametrize(("second", "holds"), [(-0.4, True), (-0.1, False)])
def test_the_plateau_at_half_the_damping(second, holds):
    runs = [session(step(0, (), exponents=[0, second, -0.4, -0.4]))]
    assert spectra.plateau.judge(runs).holds is holds


def loop(up, down, system=TOWN, **looks):
    """Unlocked counts at 0, 100, 200, … MW; K_c is 210 MW."""
    branches = {
        name: [
            SweepPoint(100.0 * n, STATE, s.profile, s.spectrum)
            for n, s in enumerate(step(0, LEAVES[:count], **looks) for count in counts)
        ]
        for name, counts in (("up", up), ("down", down))
    }
    return sweep_dataset(system, STATE, branches, SweepSettings(), None, swinglab.Solver())


def test_sweeps():
    falling = [3, 3, 3, 0, 0, 0, 0]
    wide = loop([3, 3, 3, 2, 1, 1, 0], falling)
    calm = loop([3, 3, 3, 2, 1, 0, 0], falling, verdict="regular")
    assert [sweep.synchronous_from(wide, way) for way in ("up", "down")] == [600, 300]
    assert sweep.synchronous_from(loop([3, 0, 1], [3, 0, 1])) is None
    for criterion in (sweep.hysteresis, sweep.weak_chaos):
        assert [criterion.judge(each).holds for each in (wide, calm)] == [True, False]
    assert [sweep.last_solitary.judge(each).holds for each in (wide, calm)] == [False, True]
    assert [sweep.wider_chaos.judge(p).holds for p in ((wide, calm), (calm, wide))] == [True, False]
    elsewhere = loop([1, 0], [1, 0], on=["3"])
    assert [sweep.vector_along.judge(s).holds for s in (wide, elsewhere, calm)] == [
        True,
        False,
        None,
    ]


@pytest.mark.parametrize(("place", "holds"), [((13.4, 38.1), True), ((9.2, 45.5), False)])
def test_palermo_is_in_sicily_and_milan_is_not(place, holds):
    lon, lat = np.outer(place, np.ones(TOWN.grid.size))
    system = replace(TOWN, grid=replace(TOWN.grid, lon=lon, lat=lat))
    assert sweep.last_in_sicily.judge(loop([1, 0], [1, 0], system)).holds is holds
