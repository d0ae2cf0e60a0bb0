import csv
import errno
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import xarray as xr

import swinglab
from small_grids import COUPLING, kicked, town_graph
from swinglab.results.setting import system_from
from swinglab.studies.study import all_studies

AWKWARD = {"a": "=1+1", "b": "$\\frac$ <b>", "c": "Süd, 007"}
QUICK = swinglab.Protocol(gain=3, settle=30, average=20, exponents=2, time_cap=100)
KINDS = ["simulate", "lyapunov", "sweep", "control"]


@pytest.fixture(scope="module")
def results():
    graph = nx.relabel_nodes(town_graph(), AWKWARD)
    graph.name = "$\\nope$"
    system = swinglab.build_system(graph, model="machine", damping=0.8)
    run = {"coupling": COUPLING["machine"], "solver": "batch"}
    run["initial"] = kicked(system, AWKWARD.values())
    return {
        "simulate": swinglab.simulate(system, duration=20, control=["=1+1"], **run),
        "lyapunov": swinglab.lyapunov(system, exponents=3, transient=0, duration=50, **run),
        "sweep": swinglab.sweep(system, maximum=600, step=300, time_cap=100, solver="batch"),
        "control": swinglab.control(system, protocol=QUICK, nodes=["=1+1", "3"], **run),
    }


@pytest.mark.parametrize("kind", KINDS)
def test_a_saved_result_comes_back_whole_and_draws_alone(results, kind, tmp_path):
    swinglab.save(results[kind], tmp_path / "r.nc")
    loaded = swinglab.load(tmp_path / "r.nc")
    xr.testing.assert_identical(loaded, results[kind])
    numeric = [v for v in loaded.data_vars.values() if v.dtype.kind in "fi"]
    assert all("units" in variable.attrs for variable in numeric)
    assert system_from(loaded).grid.ids[-3:] == tuple(AWKWARD.values())
    for suffix, start in ((".png", b"\x89PNG"), (".svg", b"<?xml"), (".pdf", b"%PDF")):
        swinglab.plot(tmp_path / "r.nc", tmp_path / f"r{suffix}")
        assert (tmp_path / f"r{suffix}").read_bytes().startswith(start)


@pytest.mark.parametrize("kind", KINDS)
def test_every_table_is_rectangular_and_keeps_text_as_text(results, kind, tmp_path):
    for table in all_studies()[kind].part("dataset").TABLES:
        swinglab.export(results[kind], tmp_path / f"{table}.csv", table=table)
        rows = list(csv.reader((tmp_path / f"{table}.csv").read_text("utf-8").splitlines()))
        assert len(rows) > 2 and len({len(row) for row in rows}) == 1
        assert not any(cell.startswith("=") for row in rows for cell in row)


def test_exported_numbers_are_the_results(results, tmp_path):
    swinglab.export(results["sweep"], tmp_path / "s.csv")
    for row in csv.DictReader((tmp_path / "s.csv").read_text().splitlines()):
        point = results["sweep"].sel(
            direction=row["direction"], coupling_mw=float(row["coupling_mw"])
        )
        assert float(row["deviation_hz"]) == point["deviation_hz"]
        assert float(row["exponent_1"]) == point["exponents"][0]


def test_sessions_with_mixed_protocols_survive_a_file(results, tmp_path):
    (first,) = swinglab.control_sessions(results["control"])
    xr.testing.assert_identical(swinglab.control_dataset(first), results["control"])
    second = swinglab.ControlSession(first.operating, "random", QUICK, "batch", draw=2)
    second.step("5")
    second.protocol = swinglab.Protocol(2, 1.5, 10, 5, 5, cap_mw=80, time_cap=100)
    second.step("1")
    swinglab.save(swinglab.control_dataset(first, second), tmp_path / "both.nc")
    reopened = swinglab.control_sessions(tmp_path / "both.nc")[1]
    assert (reopened.strategy, reopened.draw) == ("random", 2)
    assert [step.protocol for step in reopened.steps] == [step.protocol for step in second.steps]
    assert reopened.current.controlled == ("5", "1")
    np.testing.assert_equal(reopened.step().state.values, second.step().state.values)


def test_a_simulation_goes_on_from_its_file(results):
    onward = swinglab.simulate(results["simulate"], duration=1, solver="batch")
    assert onward.attrs["coupling_mw"] == COUPLING["machine"]
    np.testing.assert_equal(
        onward["voltage"][0].values, results["simulate"]["final_voltage"].values
    )


def test_damaged_foreign_and_newer_files_are_named_as_such(results, tmp_path):
    result, file = results["control"], tmp_path / "r.nc"
    swinglab.save(result, file)
    whole = file.read_bytes()
    for length in (0, 7, 2000, len(whole) // 2, len(whole) - 9):
        file.write_bytes(whole[:length])
        with pytest.raises(swinglab.InputError, match="truncated"):
            swinglab.load(file)
    for other, message in (
        (xr.Dataset({"x": 1}), "not a swinglab result"),
        (result.assign_attrs(format_version=99), "Upgrade swinglab"),
        (result.drop_vars("cluster"), "lacks parts"),
    ):
        swinglab.save(other, file, overwrite=True)
        with pytest.raises(swinglab.InputError, match=message):
            swinglab.load(file)


def test_a_write_replaces_nothing_unasked_and_is_whole_or_absent(results, tmp_path, monkeypatch):
    file = tmp_path / "r.nc"
    file.write_text("mine")
    with pytest.raises(swinglab.InputError, match="already exists"):
        swinglab.save(results["sweep"], file)

    def fill_the_disk(path, content):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(swinglab.InputError, match="No space left"):
        swinglab.save(results["sweep"], file, overwrite=True)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("r.nc", "mine")]
