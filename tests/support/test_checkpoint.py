from dataclasses import make_dataclass

import numpy as np
import pytest

from swinglab.models.state import State
from swinglab.support.checkpoint import Checkpoint, storable


def test_pieces_come_back_exactly(tmp_path):
    checkpoint = Checkpoint(tmp_path / "run.partial")
    checkpoint.save("piece", [0.1 + 0.2, ("ä", None), State(np.arange(2.0), np.ones(2))])
    number, pair, state = checkpoint.load("piece")
    assert (number, pair, state.values.tolist()) == (0.1 + 0.2, ("ä", None), [[0, 1], [1, 1]])


def test_two_stored_classes_cannot_share_a_name():
    with pytest.raises(TypeError, match="State is taken"):
        storable(make_dataclass("State", []))
