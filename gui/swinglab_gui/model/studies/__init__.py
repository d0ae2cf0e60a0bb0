"""The page models whose result is one dataset: disturbances, screening, tuning and basins."""
