"""`basin` over many grids."""

import csv
import json
import os
import sys

import numpy as np
import pytest

import swinglab
from own_equations import SWING, TURBINE, model
from small_grids import pair, town
from swinglab.cli.main import run
from swinglab.engines.jitc.modules import CompilerError
from swinglab.studies.basins import compute
from swinglab.studies.basins.report import describe
from swinglab.studies.family import Family

ONE = swinglab.Solver(workers=1)


@pytest.fixture
def folder(tmp_path):
    grids = tmp_path / "grids"
    grids.mkdir()
    swinglab.write_grid(town().grid, grids / "b-town")
    (grids / "a-chain.csv").write_text("from,to\n=x,y\ny,z\nz,w\n")
    (grids / "c-broken.csv").write_text("from,to\np,q\nr,s\n")
    (grids / ".hidden").write_text("")
    (grids / "README.md").write_text("No grid.")
    return grids


def test_each_synthetic_grid_has_the_numbers_of_its_own_study():
    options = {"samples": 12, "coupling": 6, "max_frequency": 12}
    system = {"per_unit": True, "damping": 0.3}
    result = swinglab.basin_over_grids(
        "synthetic:9", 3, grid_options={"seed": 5}, system_options=system, **options
    )
    third = swinglab.build_system(swinglab.load_grid("synthetic:9", seed=7), seed=6, **system)
    alone = swinglab.basin(third, solver=ONE, **options)
    own = result.isel(entry=result["entry_member"] == "grid seed 7")
    assert 0 < alone["stability"].mean() < 1
    for name in ("stability", "survivability_interval", "degree"):
        np.testing.assert_array_equal(own[name], alone[name])
    np.testing.assert_array_equal(own["entry_power_mw"], third.power_mw)


def test_a_folder_gives_one_result_with_the_reason_for_each_grid_left_out(folder, capsys):
    output = str(folder / "all.nc")
    line = ["basin", str(folder), "--grids", "all", "--samples", "4", "--control", "-o", output]
    assert run([*line, "--json"]) == 0
    printed = capsys.readouterr()
    answer = json.loads(printed.out)
    assert answer["grids"] == ["a-chain.csv", "b-town", "c-broken.csv"]
    assert [bool(text) for text in answer["failure"]] == [False, False, True]
    assert answer["ids"][0] == "=x" and len(answer["controlled_stability"]) == 4 + 11
    assert answer["mean_stability"] == pytest.approx(
        [np.mean(answer["stability"][:4]), np.mean(answer["stability"][4:]), None]
    )
    assert "1 of 3 grids are left out" in printed.err and "passed over: README.md" in printed.err
    assert answer["power"] == "gaussian and real" and "others got Gaussian power" in printed.err
    assert run([*line, "--overwrite"]) == 0  # with the result now lying among the grids
    assert "2 grids of grids" in capsys.readouterr().out

    swinglab.plot(output)
    for table, rows in (("nodes", 15), ("grids", 3), ("lines", 3 + 15)):
        swinglab.export(output, file := folder.parent / f"{table}.csv", table=table)
        assert len(list(csv.DictReader(file.read_text("utf-8-sig").splitlines()))) == rows
    result = swinglab.load(output)
    assert list(result["member_power"].values) == ["gaussian", "real", ""]
    assert describe(result.isel(entry=[0, 1])).startswith("1 grid of")
    for table, dimension in (("nodes", "entry"), ("lines", "link")):
        with pytest.raises(swinglab.InputError, match=f"lost its dimension '{dimension}'"):
            swinglab.export(result.isel({dimension: 0}), folder.parent / "cut.csv", table=table)
    with pytest.raises(swinglab.InputError, match="about many grids"):
        swinglab.simulate(output)


def test_it_resumes_unless_a_grid_has_changed(folder, tmp_path, monkeypatch):
    options = {"samples": 4, "solver": ONE, "output": tmp_path / "out.nc"}
    unbroken, measure, seen = swinglab.basin_over_grids(folder, samples=4), compute._measure, []

    def failing(member, *others):
        seen.append(member.name)
        if member.name == "b-town" and len(seen) < 3:
            raise KeyboardInterrupt
        return measure(member, *others)

    monkeypatch.setattr(compute, "_measure", failing)
    monkeypatch.setattr("swinglab.engines.jobs.BACKLOG_PER_WORKER", 1)
    with pytest.raises(KeyboardInterrupt):
        swinglab.basin_over_grids(folder, **options)
    text = (broken := folder / "c-broken.csv").read_text()
    broken.write_text(text + "q,r\n")
    with pytest.raises(swinglab.InputError, match="Cannot resume"):
        swinglab.basin_over_grids(folder, resume=True, **options)
    broken.write_text(text)
    assert swinglab.basin_over_grids(folder, resume=True, **options).equals(unbroken)
    assert seen.count("a-chain.csv") == 1


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ({"source": ["synthetic:5", "synthetic:6"]}, {"source": ["synthetic:5", "synthetic:7"]}),
        ({"grid_options": {"weights": "given"}}, {"grid_options": {"weights": "unit"}}),
        ({"system_options": {"damping": {"1": 2}}}, {"system_options": {"damping": {"6": 2}}}),
        ({"protocol": swinglab.Protocol()}, {"protocol": swinglab.Protocol(gain=1)}),
    ],
)
def test_it_does_not_resume_after_a_change_that_the_first_grid_hides(
    before, after, tmp_path, monkeypatch
):
    def interrupted(label, function, jobs, solver, checkpoint, **_):
        checkpoint.save("0", compute.GridBasin("some reason"))
        raise KeyboardInterrupt

    monkeypatch.setattr(compute, "run_jobs", interrupted)
    common = {"source": ["synthetic:6"] * 2, "control": True, "output": tmp_path / "out.nc"}
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            swinglab.basin_over_grids(**common | before, resume=True)
    with pytest.raises(swinglab.InputError, match="Cannot resume"):
        swinglab.basin_over_grids(**common | after, resume=True)


def test_a_grid_is_the_same_from_any_folder_and_at_any_time(folder, monkeypatch):
    monkeypatch.chdir(folder.parent)
    (file := folder.parent / "mine.toml").write_text(TURBINE.text)
    member = Family("grids", {}, {"model": "mine.toml"}).members(1)[0]
    file.unlink()
    monkeypatch.chdir(folder)
    assert member.system().equations == TURBINE


def test_when_every_grid_fails_late(tmp_path):
    runaway = {"model": model(f"{SWING} + 0.002 * frequency ** 3")}
    options = {"coupling": 300, "max_frequency": 60, "samples": 3, "system_options": runaway}
    with pytest.raises(swinglab.InputError, match=r"No grid gave a result.*blew up"):
        swinglab.basin_over_grids([town().grid] * 2, output=tmp_path / "out.nc", **options)
    assert not list(tmp_path.glob("out*"))


def test_a_missing_compiler_is_not_blamed_on_the_grids(tmp_path, monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")
    monkeypatch.setattr("swinglab.engines.jitc.modules.cache_folder", lambda _: tmp_path)
    with pytest.raises(CompilerError):
        swinglab.basin_over_grids("synthetic:5", 2, solver=swinglab.Solver("jitc", workers=1))


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_file_names_that_are_no_utf_8(tmp_path):
    (folder := tmp_path / os.fsdecode(b"S\xfcd")).mkdir()
    (folder / os.fsdecode(b"K\xf6ln.csv")).write_text("from,to\nx,y\n")
    (folder / os.fsdecode(b"\xd6de")).mkdir()
    swinglab.basin_over_grids(folder, samples=1, output=tmp_path / "out.nc")
    result = swinglab.load(tmp_path / "out.nc")
    assert list(result["member"].values) == ["Köln.csv", "Öde"]
    assert (result.attrs["family"], result.attrs["grid"]) == ("Süd", "Köln")


def test_a_scenario_and_a_list_of_systems(tmp_path):
    file = tmp_path / "many.toml"
    file.write_text(
        'format_version = 1\nstudy = "basin"\n[grid]\nname = "synthetic:6"\n'
        "[basin]\ngrids = 2\nsamples = 3\n"
    )
    assert run(["run", str(file), "-o", str(tmp_path / "many.nc")]) == 0
    assert swinglab.load(tmp_path / "many.nc").sizes["entry"] == 12
    result = swinglab.basin_over_grids([town(), pair()], coupling=150, samples=3)
    assert "critical coupling" in result["failure"].values[0] and result.sizes["entry"] == 2


@pytest.mark.parametrize(
    ("source", "grids", "options", "words"),
    [
        ("synthetic:9", "all", {}, "never run out"),
        ("germany", 2, {}, "no folder of grids"),
        ("b-town", "all", {}, "no folder of grids"),
        ("", 4, {}, "There are 3 grids, not 4"),
        ("", "all", {"system_options": {"damping": -1}}, "None of the first 3 grids"),
        ("", "all", {"system_options": {"dampin": 1}}, "dampin"),
    ],
)
def test_refusals(folder, source, grids, options, words):
    with pytest.raises(swinglab.InputError, match=words):
        swinglab.basin_over_grids(
            folder / source if source in ("", "b-town") else source, grids, **options
        )
