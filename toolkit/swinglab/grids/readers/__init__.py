"""One reader per kind of grid source. Each returns a `Draft`."""
