"""Results cut with isel and sel either work or say what is wrong with them."""

import csv

import h5py
import numpy as np
import pytest
import xarray as xr

import swinglab
from release.runs import STORED
from small_grids import town
from swinglab.studies.study import all_studies
from swinglab_gui.jobs.files import open_result

FILES = sorted((STORED / "results").glob("*.nc"))


def stored(kind):
    return swinglab.load(STORED / "results" / f"{kind}.nc")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_any_cut_is_saved_and_is_drawn_and_exported_or_refused_by_name(file, tmp_path):
    whole, path = swinglab.load(file), tmp_path / "cut.nc"

    def export(table):
        return lambda cut: swinglab.export(cut, tmp_path / "cut.csv", table=table, overwrite=True)

    for dimension in whole.dims:
        swinglab.save(whole.isel({dimension: -1}), path, overwrite=True)
        xr.testing.assert_identical(swinglab.load(path), whole.isel({dimension: -1}))
        for part in (-1, [-1], []):
            for use in (
                swinglab.plot,
                *map(export, all_studies()[file.stem].part("dataset").TABLES),
            ):
                try:
                    use(whole.isel({dimension: part}))
                except swinglab.InputError as error:
                    assert str(error).startswith("This result ")


def test_the_cure_that_a_message_names_works():
    sweep = stored("sweep")
    with pytest.raises(swinglab.InputError, match=r"isel\(direction=\["):
        swinglab.plot(sweep.sel(direction="up"))
    labels = swinglab.plot(sweep.sel(direction=["up"])).axes[0].get_legend_handles_labels()[1]
    assert "upsweep" in labels
    assert "downsweep" not in labels
    with pytest.raises(swinglab.InputError, match="'direction'"):
        swinglab.operating_point(sweep.sel(direction=["down"]))


def test_some_nodes_can_be_exported_but_are_no_grid(tmp_path):
    cut = stored("simulate").sel(node=["a", "b"])
    swinglab.export(cut, tmp_path / "nodes.csv")
    rows = csv.DictReader((tmp_path / "nodes.csv").read_text("utf-8-sig").splitlines())
    assert [(row["id"], float(row["power_mw"])) for row in rows] == [("a", 210), ("b", -190)]
    for use in (swinglab.plot, swinglab.info, swinglab.simulate):
        with pytest.raises(swinglab.InputError, match="cut along 'node'"):
            use(cut)


def test_reordered_nodes_are_not_taken_for_another_grid_and_renamed_ones_are_fine():
    result = swinglab.simulate(town(), coupling=300, duration=1, solver="batch")
    with pytest.raises(swinglab.InputError, match="reordered"):
        swinglab.info(result.sortby("power_mw"))
    renamed = result.assign_coords(node=[f"bus {n}" for n in range(11)])
    assert swinglab.info(renamed)["critical_coupling_mw"] == pytest.approx(210, abs=0.01)


def test_a_later_step_does_not_pass_for_the_uncontrolled_one_nor_one_run_for_another():
    (session,) = swinglab.control_sessions(result := stored("control"))
    assert len(swinglab.control_sessions(result.isel(step=slice(1)))[0].steps) == 1
    with pytest.raises(swinglab.InputError, match="lacks earlier steps"):
        swinglab.plot(result.isel(step=[1]))
    other = swinglab.ControlSession(session.operating, "random", steps=session.steps[:1])
    with pytest.raises(swinglab.InputError, match="all its runs"):
        swinglab.control_sessions(swinglab.control_dataset(session, other).isel(run=[1]))


def test_the_app_refuses_what_it_cannot_show(tmp_path):
    swinglab.save(stored("tune").isel(gain=0), tmp_path / "cut.nc")
    with pytest.raises(swinglab.InputError, match="lost its dimension 'gain'"):
        open_result(None, tmp_path / "cut.nc")


def test_another_programs_file_is_not_called_damaged(tmp_path):
    weather = xr.Dataset({"wind": ("hour", np.arange(3.0))})
    weather.to_netcdf(tmp_path / "classic.nc", engine="scipy")
    weather.to_netcdf(tmp_path / "modern.nc", engine="h5netcdf")
    with h5py.File(tmp_path / "plain.nc", "w") as file:
        file["wind"] = np.arange(3.0)
        file["wind"].attrs["scale_factor"] = "none"
    for name in ("classic", "modern", "plain"):
        with pytest.raises(swinglab.InputError, match="another program, not a swinglab result"):
            swinglab.load(tmp_path / f"{name}.nc")
    weather.assign_attrs(pypsa_version="1.0").to_netcdf(tmp_path / "net.nc", engine="h5netcdf")
    with pytest.raises(swinglab.InputError, match="export_to_csv_folder"):
        swinglab.info(tmp_path / "net.nc")
