import numpy as np
import pytest

import swinglab
from swinglab.figures import panels, style


@pytest.mark.parametrize(("size", "colours"), [(1e-15, 1), (1e-3, 3)])
def test_rounding_noise_gets_one_colour_and_small_values_their_own(size, colours):
    axes = style.new_figure(3, 3, "").subplots()
    panels.draw_map(axes, swinglab.load_grid("synthetic:3"), size * np.array([-1, 0.5, 1]), "")
    dots = axes.collections[-1]
    assert len(np.unique(dots.to_rgba(dots.get_array()), axis=0)) == colours
