"""The choice of the next step from an error check, for single runs and for lanes alike.

It is plain Python that numba can also compile.
"""

# A step's error varies along the orbit; aiming below the tolerance makes a redo rare.
TARGET_ERROR = 0.4
LARGEST_GROWTH, LARGEST_CUT = 1.1, 0.3
# Rounding errors in the error check, relative to the largest variable times `fastest_rate`.
ROUNDING = 4e-15


def error_ratio(error: float, tolerance: float, largest: float, fastest_rate: float) -> float:
    """A step passes its check if this is at most 1. `largest` is the size of the state."""
    return error / (tolerance + ROUNDING * largest * (1 + fastest_rate))


def next_step(wanted: float, taken: float, ratio: float, order: int, longest: float) -> float:
    """The step to want from now on, after one of length `taken` had this error ratio."""
    ideal = taken * (TARGET_ERROR / max(ratio, 1e-9)) ** (1 / (order + 1))
    if not ratio <= 1:
        return ideal if ideal > LARGEST_CUT * taken else LARGEST_CUT * taken
    # A step that was shortened to land on a given time says little about longer ones.
    if ratio > TARGET_ERROR or ideal > wanted:
        return min(ideal, LARGEST_GROWTH * wanted, longest)
    return wanted
