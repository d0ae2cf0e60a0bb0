"""Basin stability and survivability over many grids."""
