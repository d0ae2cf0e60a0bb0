"""Small-signal analysis: the roots of the linearised grid, with or without delayed control."""
