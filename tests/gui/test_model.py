import json
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from swinglab.settings.kinds import Between, Ids
from swinglab.settings.setting import Setting
from swinglab.support.errors import InputError
from swinglab_gui.model.form import parse
from swinglab_gui.model.preferences import Preferences
from swinglab_gui.model.tables import Column
from swinglab_gui.views import theme

STEP = Setting("by", "Step", Between(-1e8, 1e8), "", unit="MW")


@pytest.mark.parametrize(
    ("text", "value"), [(" 2,5 ", 2.5), ("−3", -3), ("1e3", 1000), ("1 000", 1000), ("", None)]
)
def test_numbers_as_people_type_them(text, value):
    assert parse(STEP, text) == value


@pytest.mark.parametrize("text", ["1,234", "−1,234", "nan", "inf", "1e9", "two"])
def test_ambiguous_and_impossible_numbers_are_refused_by_name(text):
    with pytest.raises(InputError, match=f"Step.*{text}"):
        parse(STEP, text)


@given(st.floats(-1e8, 1e8))
def test_a_command_keeps_every_digit(value):
    assert parse(STEP, STEP.text(value)) == value


@given(st.lists(st.text('ab,"<# ', min_size=1).map(str.strip).filter(bool)))
def test_ids_survive_a_list(ids):
    assert Ids().parse(Ids().text(ids)) == tuple(ids)


def test_ids_sort_as_numbers():
    assert Column.of_texts("", ["b10", "B9", "10", "9"]).order(False).tolist() == [3, 2, 1, 0]


@pytest.mark.parametrize("content", ["{", "[1]", '{"format_version": 1, "theme": [], "recent": 3}'])
def test_damaged_preferences_count_as_none(tmp_path, content):
    (tmp_path / "config").mkdir()
    (tmp_path / "config" / "app.json").write_text(content)
    assert (Preferences().theme, Preferences().recent) == ("system", [])
    Preferences().remember(tmp_path / "a.nc")
    assert Preferences().recent == [str(tmp_path / "a.nc")]


def test_newer_preferences_are_left_alone(tmp_path):
    (tmp_path / "config").mkdir()
    (file := tmp_path / "config" / "app.json").write_text('{"format_version": 2}')
    Preferences().choose_theme("dark")
    assert json.loads(file.read_text()) == {"format_version": 2}


def test_the_theme_changes_the_window_and_is_remembered(user):
    for name, look in (("dark", theme.DARK), ("light", theme.LIGHT)):
        user.window.commands.choose_theme(name)
        user.wait()
        assert user.page.map.grab().toImage().pixelColor(5, 100).name() == look.colours["card"]
        assert Preferences().theme == name


def test_the_window_starts_without_the_libraries_that_only_workers_need():
    code = "import sys, swinglab_gui.views.window; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "swinglab_gui.views.window" in loaded.split()
    assert not {"numba", "symengine", "xarray", "matplotlib", "networkx"} & set(loaded.split())
