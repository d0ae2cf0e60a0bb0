"""The operating points that the paper describes, in its own numbers."""

from dataclasses import dataclass

# The paper gives exponents in units of this many 1/s.
PAPER_RATE = 5.0


@dataclass(frozen=True)
class QuotedState:
    """K in MW, λ₁ in 1/s and Δω in Hz. Each pair counts nodes under strategies (i) and (ii)."""

    coupling: float
    unlocked: int
    to_stabilise: tuple[int, int]
    to_synchronise: tuple[int, int]
    exponent: float | None = None
    deviation: float | None = None


GAUSSIAN = QuotedState(819, 9, (1, 4), (8, 8), 0.0187 * PAPER_RATE, 0.34)
REAL = QuotedState(729, 11, (1, 1), (8, 9), 0.096 * PAPER_RATE, 0.91)
MACHINE = QuotedState(1307, 13, (1, 4), (11, 10))
SECOND_GAUSSIAN = QuotedState(565, 19, (2, 8), (15, 19), 0.0144 * PAPER_RATE)
SECOND_REAL = QuotedState(578, 19, (1, 1), (13, 14), 0.116 * PAPER_RATE)
ITALIAN = QuotedState(461, 20, (2, 1), (3, 2))
ITALIAN_CLUSTERS, ITALIAN_SOLITARY = (8, 5), 7
