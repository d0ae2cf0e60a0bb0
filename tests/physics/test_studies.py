"""Losses, machines, faults and cascades through the public studies."""

import json

import networkx as nx
import numpy as np
import pytest

import swinglab
from single_machine import COUPLING, single_machine
from small_grids import town
from swinglab.cli.main import run
from swinglab.studies.disturb.report import answer, summary

BATCH = {"solver": swinglab.Solver("batch", 1e-8, workers=1)}


def detour():
    """Without its direct line, all of the power has to take the way over m, which is too weak."""
    graph = nx.Graph([("g", "c"), ("g", "m"), ("m", "c")])
    graph.edges["g", "m"]["weight"] = 0.9
    power = {"g": 1, "c": -0.75, "m": -0.25}
    return swinglab.build_system(graph, power=power, per_unit=True, damping=0.5)


def test_a_cascade_names_its_trips_its_islands_and_the_load_cut_off(tmp_path):
    trip, options = swinglab.LineTrip("g", "c"), {"coupling": 1.5, "overload": 0.6, **BATCH}
    result = swinglab.disturb(detour(), trip, **options, output=tmp_path / "r.nc")
    facts = answer(swinglab.load(tmp_path / "r.nc"))
    assert [sorted(line) for line in facts["tripped"]] == [["g", "m"]]
    assert [sorted(island) for island in facts["islands"]] == [["c", "m"], ["g"]]
    assert (facts["outcome"], facts["cut_off_mw"]) == ("islanded", 0)
    flow = np.abs(result["flow_mw"].isel(line=int(result["trip_order"].values.argmax())))
    (time,) = facts["trip_times"]
    assert 0.55 < flow.max() / (1.5 * 0.9) <= 0.6
    assert not flow.sel(time=slice(time + 1e-6, None)).any()

    screened = swinglab.screen(detour(), **options)
    line = int(np.flatnonzero(result["line_weight"].values + result["trip_order"].values == 0)[0])
    assert screened["trip_times"].values[line, 0] == pytest.approx(time, abs=1e-5)
    assert swinglab.plot(screened) and swinglab.plot(result)


def test_the_load_cut_off_after_a_power_step_is_not_that_of_the_turning_frame():
    graph, power = nx.Graph([("g", "m"), ("m", "c")]), {"g": 0.5, "m": 0, "c": -0.5}
    graph.edges["g", "m"]["weight"] = 4
    system = swinglab.build_system(graph, power=power, per_unit=True, damping=0.5)
    step = swinglab.PowerStep("c", -1.0)
    result = swinglab.disturb(system, step, coupling=1.2, overload=0.6, duration=10, **BATCH)
    assert list(answer(result)["islanded"]) == ["c"]
    assert result.attrs["cut_off_mw"] == pytest.approx(1.5)


def test_a_line_that_is_overloaded_at_rest_is_refused():
    with pytest.raises(swinglab.InputError, match="before anything happens"):
        swinglab.disturb(detour(), swinglab.LineTrip("g", "c"), coupling=1.5, overload=0.1)


@pytest.mark.parametrize(("lasts", "outcome"), [(0.5, "in_step"), (1.05, "out_of_step")])
def test_a_fixed_run_counts_a_slip_that_has_only_begun(lasts, outcome):
    system, options = single_machine(0.5, 0), {"coupling": COUPLING, **BATCH}
    probe = swinglab.BusFault("machine", 0.01)
    critical = swinglab.disturb(system, probe, duration=6, clearing_time=True, **options)
    fault = swinglab.BusFault("machine", lasts * critical.attrs["critical_clearing_time"])
    slip = swinglab.disturb(system, fault, duration=6, **options)["slip_time"].max()
    end = 1.02 * float(slip.fillna(3))
    result = swinglab.disturb(system, fault, duration=end, **options)
    assert result.attrs["outcome"] == outcome
    assert f"{end:g} s" in list(summary(result))[-1]


def test_buses_are_ranked_by_the_times_that_disturb_finds(tmp_path):
    system, options = detour(), {"coupling": 1.5, **BATCH}
    ranked = swinglab.screen(system, faults=True, watch=20, **options, output=tmp_path / "f.nc")
    times = ranked["critical_clearing_time"].to_series()
    for bus in "gc":
        fault = swinglab.BusFault(bus, 0.1)
        single = swinglab.disturb(system, fault, duration=20, clearing_time=True, **options)
        assert times[bus] == single.attrs["critical_clearing_time"]
    assert ranked["rank"].to_series().idxmin() == times.idxmin() == "g"
    assert swinglab.plot(tmp_path / "f.nc")


def test_an_undamped_node_that_runs_away_is_named():
    power = {"g": 1000, "c": -1000}
    system = swinglab.build_system(nx.Graph(["gc"]), power=power, per_unit=True, damping=[0, 100])
    with pytest.raises(swinglab.IntegrationError, match="'g' has no damping"):
        swinglab.simulate(system, coupling=0, duration=110, interval=10, solver="batch")


def test_losses_are_reported_with_their_common_frequency():
    result = swinglab.disturb(town(loss_angle=0.2), swinglab.Kick("a", 1.0), coupling=500, **BATCH)
    assert result["mean_frequency"].values == pytest.approx(result.frequency_offset, abs=1e-6)
    assert any(line.startswith("The losses shift") for line in summary(result))


def test_a_lossy_result_goes_on_with_its_losses(tmp_path):
    system = town(loss_angle=0.2)
    swinglab.simulate(system, coupling=500, duration=2, **BATCH, output=tmp_path / "r.nc")
    resumed = swinglab.simulate(tmp_path / "r.nc", duration=2, **BATCH)
    whole = swinglab.simulate(system, coupling=500, duration=4, **BATCH)
    assert resumed["final_frequency"].values == pytest.approx(whole["final_frequency"], abs=1e-5)


def test_an_inherited_cap_is_said_and_can_be_lifted(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    options = {"coupling": 500, "duration": 6, "control": ["a"], **BATCH}
    swinglab.simulate(town(), cap_mw=0.5, output="r.nc", **options)
    finals = []
    for more in ([], ["--cap", "0.5"], ["--cap", "none"]):
        words = [
            "simulate",
            "r.nc",
            "--control",
            "a",
            "--duration",
            "6",
            "--engine",
            "batch",
            "--json",
        ]
        assert run(words + more) == 0
        said = capsys.readouterr()
        assert ("capped at 0.5 MW" in said.err) == (not more)
        finals.append(json.loads(said.out)["phase"])
    assert finals[0] == finals[1] != finals[2]


def test_an_edited_parameter_of_a_result_is_used():
    options = {"coupling": 900, "duration": 1, **BATCH}
    result = swinglab.simulate(town("machine"), **options)
    result["parameter_reactance"][0] = 3.0
    system = town("machine", parameters={"reactance": {"0": 3.0}})
    expected = swinglab.simulate(system, initial=result, **options)["final_voltage"]
    assert (swinglab.simulate(result, **options)["final_voltage"] == expected).all()
