"""Results as xarray datasets: building, saving, loading and tabulating them."""
