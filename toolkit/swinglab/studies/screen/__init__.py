"""N−1 contingency analysis: every line tripped in turn."""
