"""Losses, real machines, bus faults and cascades in the app."""

from pathlib import Path

import numpy as np
import pytest

import swinglab
from swinglab_gui.model.workbench import Workbench
from swinglab_gui.views import dialogs

# An infinite bus at 1, and a machine at 2 behind two parallel branches.
CASE = """function mpc = case3
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
1 3 0 0 0 0 1 1 0 230 1 1.1 0.9;
2 2 0 0 0 0 1 1 0 230 1 1.1 0.9;
3 1 30 5 0 0 1 1 0 230 1 1.1 0.9;
];
mpc.gen = [
1 0 0 300 -300 1 100 1 300 -300;
2 90 0 300 -300 1 100 1 300 0;
];
mpc.branch = [
1 3 0.01 0.3 0 0 0 0 0 0 1 -360 360;
1 3 0.01 0.4 0 0 0 0 0 0 1 -360 360;
2 3 0.01 0.1 0 0 0 0 0 0 1 -360 360;
];
"""
QUICK = {"engine": "batch", "workers": 1}


@pytest.fixture
def engineer(launch, tmp_path):
    """Has opened the case, typed values for it, and then chosen its machines."""
    (tmp_path / "case3.m").write_text(CASE)
    (tmp_path / "machines.csv").write_text("bus,H,xd_transient,D\n1,0,0.05,\n2,4,0.25,16\n")
    user = launch(tmp_path / "case3.m")
    user.bench.context.solver_form.load(QUICK)
    user.bench.context.system_form.load({"inertia": 5e4, "frequency_hz": 60.0})
    user.bench.disturb.form.load({"coupling": 700.0, "overload": 0.5})
    user.bench.control.start_form.load({"coupling": 700.0})
    user.bench.sweep.form.load({"maximum": 7000.0, "step": 700.0})
    user.patch.setattr(dialogs, "machines_path", lambda _: str(tmp_path / "machines.csv"))
    user.choose(user.page.machines, "From a file…")
    return user


@pytest.fixture
def detour(launch, tmp_path):
    """Without its direct line, g feeds c and m over a line that is too weak."""
    (folder := tmp_path / "detour").mkdir()
    (folder / "nodes.csv").write_text("id,power\ng,1\nc,-1.25\nm,0.25\n")
    (folder / "lines.csv").write_text("from,to,weight\ng,c,1\ng,m,1.5\nm,c,0.9\n")
    user = launch(folder)
    user.bench.context.solver_form.load(QUICK)
    user.bench.context.system_form.set(per_unit=True, damping=0.5)
    user.wait()
    return user


@pytest.fixture
def bench(pools):
    """Without a window, which takes a second to build."""
    return Workbench(*pools)


@pytest.fixture
def wait(bench, qtbot):
    def is_idle():
        bench.pump()
        return bench.idle

    return lambda: qtbot.waitUntil(is_idle, timeout=90_000)


def test_machines_survive_changes_and_refusals(engineer):
    context, sweep = engineer.bench.context, engineer.bench.sweep.form
    assert engineer.bench.control.start_form["coupling"] == "auto"
    assert (sweep["maximum"], sweep["step"]) == (None, None)
    assert engineer.page.headline.words == "case3: 2 machines, 3 buses"
    assert context.scene.system.damping[1] == 16 / (2 * 4)
    for frequency in (60, 50):
        engineer.type(frequency_hz=frequency)
        inertia = 2 * 4 * 100e6 / (2 * np.pi * frequency) ** 2
        assert context.scene.system.inertia[1] == pytest.approx(inertia)
    engineer.type(damping=0)
    assert context.scene.system.damping.tolist() == [1, 0]
    assert "--damping 0 --frequency-hz 50" in engineer.bench.command_line()
    engineer.type(loss_angle=0.1)
    assert "Leave out “Loss angle”" in engineer.message
    engineer.type(loss_angle=" ")

    engineer.bench.disturb.strike(["1"], kind="kick")
    assert context.message.text == "Node 1 is an infinite bus. Kick a machine instead."
    engineer.bench.disturb.strike(["3"], kind="fault", clear_after=0.5, duration=2.0)
    engineer.wait()
    engineer.press("Cure it")
    assert engineer.bench.control.shown is None
    assert engineer.message.endswith(
        "with “Duration” under Disturb or “Bus faults” and “Watch” under Screen."
    )

    engineer.open("synthetic:30")
    assert (context.scene.grid.size, engineer.bench.setup.form["dynamics"]) == (30, None)


def test_a_scenario_keeps_its_coupling_and_a_mended_file_is_read_again(bench, wait, tmp_path):
    (tmp_path / "case3.m").write_text(CASE)
    (tmp_path / "machines.csv").write_text("bus,H,xd_transient\n1,0,0.05\n2,4,0.25\n")
    (tmp_path / "case.toml").write_text(
        'format_version = 1\nstudy = "control"\n[operating_point]\ncoupling = 95\n'
        '[grid]\nname = "case3.m"\ndynamics = "machines.csv"\n'
    )
    bench.open(str(tmp_path / "case.toml"))
    wait()
    assert bench.control.start_form["coupling"] == 95
    for constant in (4, 5):
        (tmp_path / "case3.dyr").write_text(
            f"1 'GENCLS' 1 0 0 /\n2 'GENSAL' 1 5 0.05 0.1 {constant} 0 1.5 1 0.25 0.2 0.1 0 0 /\n"
        )
        bench.open(str(tmp_path / "case3.dyr"))
        wait()
        assert bench.context.scene.grid.machines.inertia_constant.tolist() == [0, constant]
    assert "From case3.dyr." in dict(bench.setup.remarks(bench.context.scene))["Machines"]


def test_a_loss_angle_reaches_the_key_and_the_command(detour):
    lossless = detour.bench.context.scene.key
    detour.type(loss_angle=0.1)
    detour.type(seed=3)
    assert detour.bench.context.scene.system.loss_angle == 0.1
    assert "--loss-angle 0.1" in detour.bench.command_line()
    detour.type(seed=swinglab.build_system("synthetic:30").seed)
    assert detour.bench.context.scene.key != lossless


def test_a_bus_fault_trips_one_circuit_at_the_cases_own_coupling(engineer, tmp_path):
    engineer.go("disturb")
    engineer.choose("kind", "Bus fault")
    engineer.choose(engineer.page.buses, "3")
    engineer.choose(engineer.page.branches, "1–3 (2)")
    engineer.type(clear_after=0.05, duration=2)
    engineer.press("Disturb")
    grid = swinglab.load_grid(tmp_path / "case3.m", dynamics=tmp_path / "machines.csv")
    system, fault = (
        swinglab.build_system(grid, frequency_hz=60),
        swinglab.BusFault("3", 0.05, ("1", "3"), "2"),
    )
    expected = swinglab.disturb(system, fault, duration=2, solver="batch")["phase_change"]
    np.testing.assert_array_equal(engineer.bench.disturb.result["phase_change"], expected)
    np.testing.assert_array_equal(engineer.repeat()["phase_change"], expected)
    engineer.open(tmp_path / "repeated.nc")
    engineer.press("Disturb")
    np.testing.assert_array_equal(engineer.bench.disturb.result["phase_change"], expected)


def test_a_workspace_holds_a_case_without_its_files(engineer, tmp_path):
    bench = engineer.bench
    bench.context.solver_form.set(workers=None)
    bench.disturb.strike(["3"], kind="fault", clear_after=0.05, trip=("1", "3"), circuit="2")
    engineer.wait()
    bench.disturb.form.set(coupling=95.0)
    before = bench.context.scene.key, bench.disturb.form.values, bench.command_line()
    bench.save_workspace(tmp_path / "case.swinglab")
    engineer.wait()
    (tmp_path / "case3.m").unlink()
    for source in ("synthetic:20", tmp_path / "case.swinglab"):
        bench.keeper.path = None
        engineer.open(source)
    assert (bench.context.scene.key, bench.disturb.form.values, bench.command_line()) == before
    assert not bench.disturb.outdated


def test_branches_and_buses_are_ranked_and_watched(engineer, tmp_path):
    screen, disturb = engineer.bench.screen, engineer.bench.disturb
    engineer.go("screen")
    engineer.press("Screen all lines")
    assert screen.describe("branch", 2)[:2] == ["Branch 2–3 (1)", "islanding"]
    screen.choose(1)
    engineer.press("Watch this trip")
    assert disturb.result.attrs["disturbance"] == "line 1–3 (2) open for good"

    engineer.go("screen")
    engineer.field("faults").click()
    engineer.type(watch=2, control="2", gain=0.5, delay=0.2)
    engineer.press("Screen all buses")
    times = screen.result["critical_clearing_time"]
    np.testing.assert_array_equal(engineer.repeat()["critical_clearing_time"], times)
    engineer.open(tmp_path / "repeated.nc")
    engineer.page.lines.selectRow(0)
    engineer.press("Watch this fault")
    assert disturb.result.attrs["critical_clearing_time"] == pytest.approx(times.min(), rel=2e-3)
    assert (disturb.result.attrs["gain"], disturb.result.attrs["delay"]) == (0.5, 0.2)
    assert np.isfinite(disturb.result["slip_time"]).any()


def test_a_screened_cascade_plays_on_the_map(detour, tmp_path):
    detour.go("screen")
    detour.type(coupling=1.5, overload=0.7)
    detour.press("Screen all lines")
    screen, disturb = detour.bench.screen, detour.bench.disturb
    names = [set(screen.ranking.place(line)) for line in range(3)]
    direct, weak = names.index({"g", "c"}), names.index({"m", "c"})
    screen.choose(direct)
    detour.press("Watch this trip")
    time = screen.result["trip_times"][direct, 0]
    detour.save(tmp_path / "cascade.nc")
    detour.bench.save_workspace(tmp_path / "all.swinglab")
    detour.wait()
    caption = disturb.caption()
    for file in (None, "all.swinglab", "cascade.nc"):
        if file:
            detour.open(tmp_path / file)
        assert (disturb.caption() == caption) == (file != "cascade.nc")
        assert detour.page.headline.words == "1 line overloaded, 2 islands, 1.25 pu of load cut off"
        film, consumer = disturb.film, disturb.scene.grid.index("c")
        assert film.cascade.times == pytest.approx([time], abs=1e-3)
        film.go_to_trip(0)
        after = film.node_map(None, "")
        film.go_to(film.frame - 1)
        before = film.node_map(None, "")
        flows = np.abs(disturb.result["flow_mw"][film.frame])
        loading = disturb.line_loading(disturb.scene).values
        assert loading[weak] == pytest.approx(100 * flows[weak] / (1.5 * 0.9), rel=1e-4)
        assert loading[direct] == 0
        assert np.flatnonzero(~before.closed).tolist() == [direct]
        assert set(np.flatnonzero(~after.closed)) == {direct, weak}
        assert "cut off" in set(after.states(consumer)) - set(before.states(consumer))
    assert detour.bench.context.scene.grid.weights.all()


def test_a_lossy_line_counts_at_its_more_loaded_end(detour):
    detour.bench.context.system_form.set(loss_angle=0.2)
    disturb = detour.bench.disturb
    disturb.strike(["g"], coupling=3.0, kick_frequency=-5.0, duration=1.0)
    detour.wait()
    disturb.film.go_to(7)
    start, end = disturb.result["phase"][7][disturb.scene.grid.lines.T]
    ends = np.abs(np.sin(0.2) + np.sin([start - end - 0.2, end - start - 0.2]))
    assert (ends[1] > ends[0]).any()
    assert disturb.line_loading(disturb.scene).values == pytest.approx(100 * ends.max(axis=0))


def test_a_disturbance_of_format_version_1_plays(launch):
    user = launch(Path(__file__).parents[1] / "release/version_1/results/disturb.nc")
    assert user.page.headline.words == "The grid stays out of step: 1 node unlocked"
    assert user.bench.disturb.film.node_map(None, "").closed.all()
    assert not user.page.trips.isVisible()
