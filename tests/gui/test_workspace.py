"""All pages' work in one file, and after a crash."""

import errno
import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest

import swinglab
from swinglab_gui.jobs.workspace import read_workspace
from swinglab_gui.model.workspace import keeper
from swinglab_gui.model.workspace.recovery import Recovery
from swinglab_gui.pictures import same


def save_work(user, path):
    user.will_name(path)
    user.window.commands.save_work()
    user.wait()


def on_show(user):
    """All that each page says and draws."""
    pages = {}
    for name, page in user.bench.page_models.items():
        if film := user.bench.disturb.film:
            film.go_to(5)
        stale = page.staleness()
        pages[name] = {
            "words": (page.headline(), page.caption(), stale and stale[0], page.command()),
            "settings": [form.values for form in page.forms().values()],
            "pictures": (page.node_map(page.scene), *page.charts(page.scene)),
        }
    return pages


def test_every_page_comes_back_as_it_was(finder, launch, tmp_path):
    bench = finder.bench
    finder.press("Step")
    finder.type(gain=2)
    finder.press("Step")
    bench.control.choose_run(bench.control.case.runs[0], 0)
    bench.sweep.form.set(maximum=600.0, step=200.0, transient=20.0, average=10.0, lyapunov=False)
    bench.tune.form.set(gain_count=2, delay_count=2, settle=20.0, average=10.0)
    bench.disturb.form.set(target=("1",), duration=2.0)
    bench.screen.form.set(reclose=0.05)
    bench.modes.form.set(control=("1",), gain=2.0, count=4)
    bench.basin.form.set(nodes=("1", "2"), samples=2, control=True)
    for page in (bench.sweep, bench.tune, bench.disturb, bench.screen, bench.modes, bench.basin):
        page.run()
        finder.wait()
    bench.basin.form.set(samples=3)
    bench.modes.choose(2)
    bench.context.select("7")
    assert bench.keeper.unsaved() == [page.title for page in bench.page_models.values()][1:]
    save_work(finder, tmp_path / "all.swinglab")
    assert bench.keeper.unsaved() == [] and not finder.window.isWindowModified()

    later = launch(tmp_path / "all.swinglab")
    assert (later.message, later.bench.keeper.unsaved()) == ("", [])
    assert (later.bench.context.page, later.bench.context.selected) == ("basin", "7")
    before, after = on_show(finder), on_show(later)
    for name, parts in before.items():
        assert after[name]["words"] == parts["words"]
        assert after[name]["settings"] == parts["settings"]
        assert same(after[name]["pictures"], parts["pictures"]), name
    for user in (finder, later):
        user.go("control")
        user.bench.control.go_to(None)
        user.press("Step")
    assert later.bench.control.shown.energy_mwh == bench.control.shown.energy_mwh
    assert later.bench.keeper.unsaved() == ["Control"]


def test_points_of_other_grids_come_back_stale_and_opening_asks_first(operator, tmp_path):
    control = operator.bench.control
    operator.press("Step")
    operator.open("synthetic:20")
    save_work(operator, tmp_path / "two.swinglab")
    operator.go("control")
    operator.press("Step")
    operator.open(tmp_path / "two.swinglab")
    operator.until(lambda: operator.questions)
    assert len(control.shown.controlled) == 2

    operator.will_answer("Replace")
    operator.open(tmp_path / "two.swinglab")
    operator.until(lambda: not operator.bench.keeper.unsaved())
    assert (len(control.cases), len(control.shown.controlled)) == (1, 1)
    assert control.outdated and operator.bench.context.scene.grid.size == 20


def test_unsaved_work_is_offered_back_after_a_crash_only(operator, launch, monkeypatch):
    monkeypatch.setattr(keeper, "COPY_SECONDS", 0.05)
    monkeypatch.setattr(keeper, "COPY_SHARE", 100)
    first, folder = operator.bench.keeper, operator.bench.keeper.recovery.path.parents[1]
    operator.press("Step")
    first.copy_aside()
    operator.until(first.recovery.path.exists)
    # The second copy takes the steps from the first.
    operator.bench.disturb.strike(["1"], duration=1.0)
    operator.until(lambda: "disturb-1.nc" in zipfile.ZipFile(first.recovery.path).namelist())
    assert Recovery(folder).left_behind() is None

    operator.window._clock.stop()
    first.recovery.release()  # as the end of its process would
    later = launch("synthetic:20")
    later.will_answer("Restore it")
    later.window.commands.offer_recovery()
    later.wait()
    assert later.bench.control.shown.energy_mwh == operator.bench.control.shown.energy_mwh
    np.testing.assert_array_equal(*(u.bench.disturb.result["frequency"] for u in (later, operator)))
    assert later.bench.keeper.unsaved() == ["Control", "Disturb"]
    assert list(folder.iterdir()) == [later.bench.keeper.recovery.path.parent]
    save_work(later, folder.parent / "kept.swinglab")
    later.until(lambda: not list(folder.iterdir()))


def test_a_result_beyond_the_fields_limits_does_not_spoil_the_workspace(launch, tmp_path):
    tuned = swinglab.load(Path(__file__).parents[1] / "release/version_1/results/tune.nc")
    swinglab.save(tuned.isel(gain=[0] * 65).assign_coords(gain=np.linspace(1, 2, 65)), "wide.nc")
    user = launch(tmp_path / "wide.nc")
    before = user.bench.tune.form.values
    save_work(user, path := tmp_path / "all.swinglab")
    user.bench.tune.form.reset({})
    user.will_answer("Replace")
    user.open(path)
    user.until(lambda: user.message or not user.bench.keeper.unsaved())
    assert (user.message, user.bench.tune.staleness()) == ("", None)
    assert user.bench.tune.form.values == before and before["gain_count"] == 65


def test_a_half_typed_set_up_is_saved_and_a_late_save_claims_no_other_work(launch, tmp_path):
    user = launch()
    user.qtbot.keyClicks(user.field("damping"), "0.25")
    save_work(user, first := tmp_path / "first.swinglab")
    user.until(lambda: not user.bench.writing)
    with zipfile.ZipFile(first) as archive:
        assert (swinglab.load(archive.extract("setup.nc"))["damping"] == 0.25).all()

    job = user.bench.keeper.save(tmp_path / "second.swinglab")
    job.on_done, finish = lambda _: None, job.on_done
    user.open(first)
    finish(None)
    assert user.bench.keeper.path == first


def test_a_full_scratch_folder_is_not_taken_for_damage(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with zipfile.ZipFile(path := tmp_path / "all.swinglab", "w") as archive:
        archive.writestr("workspace.json", "{}")
    monkeypatch.setattr(shutil, "copyfileobj", full)
    with pytest.raises(swinglab.InputError, match="no room"):
        read_workspace(None, path)


def with_manifest(edit):
    def rewrite(members):
        manifest = json.loads(members["workspace.json"])
        edit(manifest)
        members["workspace.json"] = json.dumps(manifest)

    return rewrite


DAMAGE = {
    "Upgrade swinglab": with_manifest(lambda m: m.update(format_version=2)),
    "'results' has to be a list": with_manifest(lambda m: m.pop("results")),
    "'delay' cannot be 'x'": with_manifest(lambda m: m["settings"]["control"].update(delay="x")),
    "delay is -1": with_manifest(lambda m: m["settings"]["control"].update(delay=-1)),
    "no page 'sweep'": with_manifest(lambda m: m["results"][0].update(page="sweep")),
    "not valid TOML": with_manifest(
        lambda m: m["settings"]["basin"]["controller"].update(text="import os")
    ),
    "not valid JSON": lambda members: members.update({"workspace.json": "{"}),
    "lacks control-1.nc": lambda members: members.pop("control-1.nc"),
    "Its setup.nc is truncated": lambda members: members.update({"setup.nc": b"HDF"}),
}


def test_a_damaged_workspace_is_named_and_replaces_nothing(operator, tmp_path):
    save_work(operator, whole := tmp_path / "whole.swinglab")
    case, damaged = operator.bench.control.case, tmp_path / "damaged.swinglab"
    with zipfile.ZipFile(whole) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
        assert swinglab.load(archive.extract("control-1.nc", tmp_path)).attrs["kind"] == "control"
    for words, spoil in DAMAGE.items():
        spoil(spoilt := dict(members))
        with zipfile.ZipFile(damaged, "w") as archive:
            for name, content in spoilt.items():
                archive.writestr(name, content)
        operator.open(damaged)
        assert words in operator.message and "damaged.swinglab" in operator.message
    damaged.write_bytes(whole.read_bytes()[:5000])
    operator.open(damaged)
    assert "truncated" in operator.message
    assert operator.bench.control.case is case and operator.bench.keeper.path == whole


@pytest.mark.parametrize("answer", ["Save all work", None])
def test_a_save_that_fails_or_is_called_off_leaves_the_window_open(operator, tmp_path, answer):
    operator.press("Step")
    operator.will_answer(answer)
    operator.will_name(tmp_path / "nowhere" / "all.swinglab")
    operator.window.close()
    operator.wait()
    assert operator.window.isVisible() and operator.bench.keeper.unsaved() == ["Control"]
    assert ("does not exist" in operator.message) == bool(answer)
