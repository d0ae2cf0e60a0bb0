import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from swinglab.grids.load import load_grid
from swinglab.grids.synthetic import MAX_LINES_PER_NODE
from swinglab.grids.topology import dead_ends, dead_trees


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.integers(2, 60), st.floats(0, 1), st.integers(0, 99))
def test_any_allowed_size_is_met_exactly(size, fullness, seed):
    most = min(size * (size - 1) // 2, MAX_LINES_PER_NODE * size)
    lines = size - 1 + round(fullness * (most - size + 1))
    grid = load_grid(f"synthetic:{size}:{lines}", seed=seed)
    assert (grid.size, len(grid.lines), len(grid.notes)) == (size, lines, 1)


def test_seeded_and_labelled():
    first, again, other = (load_grid("synthetic:127:171", seed=seed) for seed in (3, 3, 4))
    assert np.array_equal(first.lines, again.lines)
    assert not np.array_equal(first.lines, other.lines)
    assert first.synthetic
    assert "synthetic" in first.notes[0]
    assert first.arguments == ("synthetic:127:171", "--grid-seed", "3")


def test_resembles_the_german_grid():
    grid, germany = load_grid("synthetic:464:644"), load_grid()
    for measure in (dead_ends, dead_trees):
        assert measure(grid).sum() == pytest.approx(measure(germany).sum(), rel=0.25)
    lengths = np.hypot(np.diff(grid.lon[grid.lines]), np.diff(grid.lat[grid.lines]))
    assert np.median(lengths) < 1 / np.sqrt(grid.size)


@pytest.mark.parametrize("size", ["", ":", ":1", ":-5", ":1e3", ":9:7", ":4:7", ":9:9:9"])
def test_impossible_sizes(refusal, size):
    assert "synthetic" in refusal(f"synthetic{size}")
