"""The checks of a grid's loss angles and of its lines as seen from their second node."""

from dataclasses import replace

import numpy as np
import pytest

from swinglab import Grid, InputError, load_grid

PATH = Grid(("a", "b", "c"), np.array([[0, 1], [1, 2]]), np.ones(2))


def test_lists_become_arrays_and_any_finite_angle_passes():
    grid = replace(PATH, loss_angles=[3, np.nan], back_weights=[0, 2], back_loss_angles=[-2, 0])
    assert load_grid(grid).back_loss_angles.dtype == np.float64


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"loss_angles": [0.1]}, "2 lines and loss_angles of shape"),
        ({"loss_angles": [0, np.inf]}, "loss angle inf on the line from 'b' to 'c'"),
        ({"back_weights": [1, 1]}, "only one of back_weights and back_loss_angles"),
        ({"back_weights": [-1, 1], "back_loss_angles": [0, 0]}, "back weight -1"),
    ],
)
def test_bad_line_fields_are_refused(fields, message):
    with pytest.raises(InputError, match=message):
        load_grid(replace(PATH, **fields))
