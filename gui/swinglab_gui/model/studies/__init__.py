"""The desks whose result is one dataset: disturbances, screening, tuning and basins."""
