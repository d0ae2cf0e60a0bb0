"""The stored time series of `simulate` and `disturb`."""

import networkx as nx
import numpy as np
import pytest

import swinglab
from small_grids import kicked, pair, town, true_state
from swinglab.analysis import recording


def test_one_spacing_through_the_fault_and_the_averaging_window(engine):
    fault = swinglab.LineTrip("a", "0", 0.123)
    for result in (
        swinglab.disturb(town(), fault, coupling=300, settle=7.77, average=3.3, solver=engine),
        swinglab.simulate(town(), coupling=300, duration=150, average=33.33, solver=engine),
    ):
        assert np.diff(result["time"]) == pytest.approx(result.attrs["interval"])
        assert result["phase"][-1].values == pytest.approx(result["final_phase"].values)


def test_the_samples_are_the_states_at_their_times(engine, model):
    system, solver = town(model), swinglab.Solver(engine, 1e-9)
    start = {"coupling": 900, "initial": kicked(system), "solver": solver}
    result = swinglab.simulate(system, duration=2, average=0.77, interval=0.3, **start)
    assert result["time"].values == pytest.approx(0.3 * np.arange(7))
    for index in (1, 5, 6):
        truth = true_state(system, 900, start["initial"], 0.3 * index)
        assert result["frequency"][index].values == pytest.approx(truth[1], abs=1e-5)
        assert result["order_parameter"][index] == pytest.approx(abs(np.exp(1j * truth[0]).mean()))


def test_the_flows_balance_each_node_at_rest_and_vanish_on_an_open_line(model):
    system = town(model, uneven=True)
    result = swinglab.disturb(system, swinglab.LineTrip("6", "7", 1), coupling=900, solver="batch")
    flows = result["flow_mw"].values.astype(float)
    assert system.grid.node_sum(flows[-1], -flows[-1]) == pytest.approx(system.power_mw, abs=1e-2)
    line = np.isin(system.grid.lines, system.grid.indices("67")).all(axis=1)
    assert ((flows[:, line][:, 0] == 0) == (result["time"].values <= 1 + 1e-9)).all()


def test_a_stretched_chain_is_no_slip():
    power = np.zeros(21)
    power[[0, -1]] = 10, -10
    chain = swinglab.build_system(nx.path_graph(21), power=power)
    result = swinglab.disturb(chain, swinglab.PowerStep("0", 700, 8), coupling=1000, solver="batch")
    assert np.ptp(result["phase"].values, axis=1).max() > 3 * np.pi / 2
    assert result["slip_time"].isnull().all()


def running_pair(**settings):
    system = pair(damping=0.2)
    start = swinglab.State(np.zeros(2), system.free_frequency)
    return swinglab.simulate(system, coupling=150, initial=start, solver="batch", **settings)


def test_a_fast_node_shows_at_its_own_frequency():
    result = running_pair(duration=1000)
    wave = result["frequency"].values[:, 0]
    rates = 2 * np.pi * np.fft.rfftfreq(len(wave), result.attrs["interval"])
    peak = rates[np.abs(np.fft.rfft(wave - wave.mean())).argmax()]
    assert peak == pytest.approx(np.ptp(result["mean_frequency"].values), rel=1e-3)


def test_a_series_too_long_to_resolve_holds_means(monkeypatch, caplog):
    monkeypatch.setattr(recording, "USUAL_NUMBERS", 500)
    result = running_pair(duration=300)
    advance = np.diff(result["phase"].values, axis=0) / result.attrs["interval"]
    assert result["frequency"].values[1:] == pytest.approx(advance, abs=2e-3)
    assert "holds the means" in caplog.text


def test_a_coarse_interval_is_called_aliased_and_leaves_the_slip_times_alone(caplog):
    kick = swinglab.Kick("a", 30)
    fine, coarse = (
        swinglab.disturb(town(), kick, coupling=300, interval=interval, solver="batch")
        for interval in (None, 5)
    )
    assert "aliased" in caplog.text
    assert coarse["slip_time"].sel(node="a") == pytest.approx(fine["slip_time"].sel(node="a"))
