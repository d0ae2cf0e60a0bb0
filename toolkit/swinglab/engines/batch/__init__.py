"""The numba engine: vectorised fixed steps whose error is checked as the run goes."""
