"""Two integrators behind one interface."""
