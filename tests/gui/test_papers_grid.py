"""The paper's own graph has no real power, whatever the app showed before it."""

import os

import pytest

from swinglab.grids.catalogue import catalogue
from swinglab.scenarios.reading import load_scenario
from swinglab_gui.work.pool import Pool

DATA = os.environ.get("SWINGLAB_DATA", "")
AT_HAND = any(entry.name == "elmod2012" and entry.offline for entry in catalogue())


@pytest.fixture
def pools(monkeypatch):
    """The shared workers see no downloaded grids, and hide them for the rest of the session."""
    monkeypatch.setenv("SWINGLAB_DATA", DATA)
    own = Pool(), Pool()
    yield own
    for pool in own:
        pool.close()


@pytest.mark.skipif(not AT_HAND, reason="elmod2012 would need a download")
def test_its_preset_follows_one_with_real_power(user):
    for name in ("real-sweep", "elmod2012-cure"):
        user.choose(user.page.presets, load_scenario(name).title)
    system = user.bench.context.scene.system
    assert (system.grid.name, system.power) == ("elmod2012", "gaussian")

    user.bench.context.system_form.set(power="real")
    user.wait()
    assert "has no power data" in user.message
    assert "/Data_Input.xlsx" in user.message
    assert user.bench.context.scene.system.power == "gaussian"
