import json
from dataclasses import make_dataclass

import numpy as np
import pytest

from swinglab.models.state import State
from swinglab.support.checkpoint import Checkpoint, storable
from swinglab.support.errors import InputError


def test_pieces_come_back_exactly(tmp_path):
    checkpoint = Checkpoint(tmp_path / "run.partial")
    checkpoint.save("piece", [0.1 + 0.2, ("ä", None), State(np.arange(2.0), np.ones(2))])
    number, pair, state = checkpoint.load("piece")
    assert (number, pair, state.values.tolist()) == (0.1 + 0.2, ("ä", None), [[0, 1], [1, 1]])


def test_two_stored_classes_cannot_share_a_name():
    with pytest.raises(TypeError, match="State is taken"):
        storable(make_dataclass("State", []))


def test_version_1_had_other_last_digits_in_a_default_coupling(tmp_path):
    header = {"format_version": 1, "request": {"study": "basin", "coupling": 111.8047132468118}}
    (tmp_path / "request.json").write_text(json.dumps(header))
    how = {"resume": True, "overwrite": False}
    Checkpoint.open(tmp_path, {"study": "basin", "coupling": 111.80471320391595}, **how)
    with pytest.raises(InputError, match="coupling was"):
        Checkpoint.open(tmp_path, {"study": "basin", "coupling": 111.805}, **how)
