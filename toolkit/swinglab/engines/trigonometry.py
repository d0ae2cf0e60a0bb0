"""Coefficients of the branch-free sine and cosine that both engines use; libm's do not vectorise.

The angle is reduced to r in [−π, π]. Chebyshev fits in r² give 2 sin(r/2) / r and cos(r/2), and
the double-angle formulas do the rest, to within 2e-12. The highest power comes first.
"""

CHORD_COEFFICIENTS = (
    3.762504820959204e-14,
    -2.4443621278147257e-11,
    1.0764434731585175e-08,
    -3.1001979192391675e-06,
    0.0005208333325223968,
    -0.04166666666616668,
    0.9999999999999496,
)
HALF_COSINE_COEFFICIENTS = (
    4.860230982363337e-13,
    -2.6879560961993815e-10,
    9.687906221878231e-08,
    -2.17013815168579e-05,
    0.002604166654553237,
    -0.12499999999253188,
    0.9999999999992479,
)

# Adding and subtracting this rounds to a whole number, on any processor.
ROUNDER = 1.5 * 2.0**52
