"""Many kicks of one grid, with a trajectory in each SIMD lane."""
