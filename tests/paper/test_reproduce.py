"""The whole programme on tiny grids, interrupted once."""

import csv
import json
import re
import shutil
from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest

import swinglab
from small_grids import town
from swinglab.analysis.lyapunov import LyapunovSettings
from swinglab.cli.main import run
from swinglab.paper import archive, ledger, own_data, programme
from swinglab.paper.figures.catalogue import PLATES
from swinglab.paper.programme import PARENTS
from swinglab.paper.table import claims_table
from swinglab.scenarios.reading import load_scenario

module = import_module("swinglab.paper.reproduce")
NAME = "<b>$x_$ town"
TOWN = town().grid
GRID = replace(
    TOWN,
    name=NAME,
    power_mw=None,
    capacity_mw=3 * TOWN.power_mw.clip(min=0),
    demand_mw=-3 * TOWN.power_mw.clip(max=0),
)
ON_OWN_DATA = {"gaussian-819", "gaussian-565", "real-seeds"}
SETTINGS = {"grid": GRID, "quick": True, "seeds": 1, "solver": swinglab.Solver(workers=1)}


def small_italy(name):
    study = load_scenario(name)
    return study.changed(grid={"fallback": "synthetic:10"}) if "italy" in name else study


@pytest.fixture(scope="module", autouse=True)
def offline(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SWINGLAB_DATA", str(tmp_path_factory.mktemp("empty")))
        patch.setattr(module, "load_scenario", small_italy)
        patch.setattr(programme, "load_scenario", small_italy)
        patch.setattr(module, "PRINT_DPI", 30)
        brief = LyapunovSettings(transient=0, duration=10)
        patch.setattr("swinglab.cure.operating.CHAOS_TEST", brief)
        patch.setitem(programme._QUICK_VERDICT, "time_cap", 10)
        patch.setitem(programme._QUICK_SWEEP, "lyapunov_duration", 10)
        yield


@pytest.fixture(scope="module")
def finished(tmp_path_factory, offline):
    """The folder, the rows, and the studies in the order in which they were started."""
    folder, started = tmp_path_factory.mktemp("paper"), []

    def counted(study, **options):
        started.append(study.name)
        if len(started) == 4:
            raise KeyboardInterrupt
        return swinglab.run_scenario(study, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(archive, "run_scenario", counted)
        with pytest.raises(KeyboardInterrupt):
            swinglab.reproduce(folder, **SETTINGS)
        with pytest.raises(swinglab.InputError, match="--resume"):
            swinglab.reproduce(folder, **SETTINGS)
        return folder, swinglab.reproduce(folder, resume=True, **SETTINGS), started


def test_resuming_repeats_only_the_interrupted_study(finished):
    names = [name for name in PARENTS if name not in ON_OWN_DATA]
    assert finished[2] == names[:4] + names[3:]


def test_every_figure_its_data_and_the_table_are_written(finished):
    folder, rows, _ = finished
    for suffix in ("png", "pdf"):
        numbers = sorted(int(f.name.split("-")[1]) for f in folder.glob(f"figures/*.{suffix}"))
        assert numbers == list(range(1, 19))
    left_out = PARENTS.keys() - {file.stem for file in folder.glob("data/*.csv")}
    assert left_out == {"extreme-event", *ON_OWN_DATA}
    # All leaves of this grid are unlocked already.
    assert sum("No locked node carries a dead tree" in row.reason for row in rows) == 3
    table = list(csv.DictReader((folder / "claims.csv").read_text("utf-8").splitlines()))
    assert [line["verdict"] for line in table] == [row.verdict for row in rows]
    assert {row.verdict for row in rows} == {"agrees", "differs", "not comparable"}


def test_the_report_stands_alone_and_keeps_text_as_text(finished):
    page = (finished[0] / "report.html").read_text("utf-8")
    assert page.count('src="') == page.count('src="data:image/png') == 18
    assert page.count('class="verdict"') == len(finished[1])
    assert NAME not in page
    assert "&lt;b&gt;$x_$ town" in page


def test_the_spectra_follow_strategy_one_from_a_state_of_the_sweep(finished):
    sweep, ranked, spectra = (
        swinglab.load(finished[0] / "data" / f"real-{name}.nc")
        for name in ("sweep", "strategies", "spectra")
    )
    point = sweep.sel(direction="up", coupling_mw=spectra.attrs["coupling_mw"])
    np.testing.assert_array_equal(point["phase"], spectra["initial_phase"])
    first_run = ranked["control_order"].values[ranked["step_run"].values == 0]
    np.testing.assert_array_equal(spectra["control_order"], first_run)
    assert spectra.sizes["exponent"] == 13


def test_a_stand_in_for_italy_is_named_on_its_figures_and_judges_nothing(finished, monkeypatch):
    assert small_italy("italy-map").grid().name == "synthetic:10"
    assert load_scenario("italy-map").grid().name == "synthetic:127:171"
    titles = []
    monkeypatch.setattr(module, "PLATES", [plate for plate in PLATES if "italy" in plate.name])
    monkeypatch.setattr(module, "save_figure", lambda f, *_, **__: titles.append(f.get_suptitle()))
    rows = swinglab.reproduce(finished[0], resume=True, **SETTINGS)
    assert len(titles) == 6
    assert all("a synthetic stand-in for italy" in title for title in titles)
    assert {row.verdict for row in rows if "Italian" in row.section} == {"not comparable"}
    assert rows == finished[1]


def test_a_state_that_comes_again_is_not_scored_again(finished):
    results = {file.stem: swinglab.load(file) for file in finished[0].glob("data/*.nc")}
    obstacles = dict.fromkeys(PARENTS, "left out")
    coupling = results["real-strategies"].attrs["coupling_mw"]
    scored = []
    for second in (coupling, coupling + 1):
        results["real-second"].attrs["coupling_mw"] = second
        rows = claims_table(results, obstacles, {})
        rows = [row for row in rows if row.section.startswith("Second operating point, real")]
        scored.append([row.statement for row in rows if row.verdict != "not comparable"])
    assert scored == [[], ["Strategies (i) and (ii) both synchronise the grid"]]


def test_on_its_own_data_the_papers_couplings_are_tried_and_its_numbers_judged(
    finished, tmp_path, monkeypatch
):
    folder = shutil.copytree(finished[0], tmp_path / "own")
    for name in ON_OWN_DATA:
        (folder / "data" / "record" / f"{name}.npz").unlink()
    for name in ("_is_own_graph", "_has_own_power"):
        monkeypatch.setattr(own_data, name, lambda grid: True)
    monkeypatch.setattr(ledger, "FEWEST_SEEDS", 1)
    monkeypatch.setattr(module, "PLATES", PLATES[-1:])
    rows = swinglab.reproduce(folder, resume=True, **SETTINGS)
    for coupling in (819, 565):
        assert swinglab.load(folder / f"data/gaussian-{coupling}.nc")["coupling_mw"] == coupling

    def verdicts(statement, among=rows):
        return [row.verdict != "not comparable" for row in among if row.statement == statement]

    # Gaussian, real, machine, second Gaussian, second real, Italy.
    assert verdicts("Unlocked nodes") == [True, False, False, True, False, False]
    assert not any(verdicts("Coupling K") + verdicts("Zero exponents in synchrony"))
    assert not any(verdicts("The main cluster turns at the nominal frequency", finished[1]))
    statement = "The upsweep is synchronous from"
    assert verdicts(statement) == [True, True]
    assert verdicts(statement, finished[1]) == [False, False]
    # The survey's one seed is that of the sweep, which gave the value before.
    before, after = ([r.ours for r in x if r.statement == statement] for x in (finished[1], rows))
    assert before == after


def test_a_finished_folder_is_neither_replaced_nor_mixed(finished):
    with pytest.raises(swinglab.InputError, match="holds a report already"):
        swinglab.reproduce(finished[0], **SETTINGS)
    with pytest.raises(swinglab.InputError, match="quick was True and is now False"):
        swinglab.reproduce(finished[0], resume=True, **SETTINGS | {"quick": False})


def test_starting_afresh_on_a_grid_without_power_data(finished, tmp_path, monkeypatch, capsys):
    folder = shutil.copytree(finished[0], tmp_path / "again")
    (tmp_path / "ring.txt").write_text("a b\nb c\nc d\nd e\ne f\nf g\ng a\n")
    monkeypatch.setattr(module, "PLATES", [p for p in PLATES if re.search("real|demand", p.name)])
    words = ["--quick", "--seeds", "1", "--workers", "1", "-o", str(folder), "--overwrite"]
    assert run(["reproduce", "--grid", str(tmp_path / "ring.txt"), *words, "--json"]) == 0
    rows = json.loads(capsys.readouterr().out)["rows"]
    reasons = {row["reason"] for row in rows if row["section"].startswith("Real power")}
    assert reasons == {"ring has no power data."}
    assert [*folder.glob("*/*real-*"), *folder.glob("figures/*demand*")] == []
