"""A grid's map and the histogram of its power."""
