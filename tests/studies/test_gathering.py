"""Watching `screen`, `tune` and `basin` fill up, interrupting them, and resuming."""

from functools import partial

import pytest

import swinglab
from small_grids import kicked, town
from swinglab.support.checkpoint import Checkpoint

ONE_CORE = swinglab.Solver("batch", workers=1)
STUDIES = {
    "screen": partial(swinglab.screen, coupling=500),
    "tune": partial(swinglab.tune, coupling=500, initial=kicked(town()), gains=[1], delays=[2, 4]),
    "basin": partial(swinglab.basin, coupling=500, samples=5, nodes=["a", "b"]),
}
CHANGES = {"screen": {"reclose": 1}, "tune": {"gains": [2]}, "basin": {"samples": 6}}


@pytest.mark.parametrize("name", STUDIES)
def test_a_stopped_study_shows_its_part_and_resumes_to_the_same_result(name, tmp_path, monkeypatch):
    study, output = partial(STUDIES[name], town(), solver=ONE_CORE), tmp_path / "result.nc"
    whole, seen = study(), []

    def stop(partial_result):
        seen.append(partial_result)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        study(output=output, on_partial=stop)
    assert seen[0].sizes == whole.sizes
    assert not seen[0].equals(whole)
    swinglab.plot(seen[0], tmp_path / "part.svg")
    with pytest.raises(swinglab.InputError, match="Cannot resume"):
        study(output=output, resume=True, **CHANGES[name])

    computed, save = [], Checkpoint.save
    monkeypatch.setattr(Checkpoint, "save", lambda *piece: computed.append(save(*piece)))
    study(output=output, resume=True)
    assert len(computed) == 1
    assert swinglab.load(output).equals(whole)
    assert not list(tmp_path.glob("*.partial"))
