"""What both engines do with tangent vectors."""

import numpy as np

from swinglab.support.arrays import Floats

# The past of each controlled node adds this many directions to a random tangent vector.
PAST_MODES = 8


def gram_schmidt(vectors: Floats, weights: Floats | float = 1.0) -> Floats:
    """Orthonormalise the rows in place under a diagonal metric; return the lengths removed.

    It avoids BLAS, whose rounding depends on its thread count and so on where a job runs.
    """
    lengths = np.empty(len(vectors))
    for index, vector in enumerate(vectors):
        earlier = vectors[:index]
        for _ in range(2 if index else 0):  # the second pass removes the first one's rounding
            vector -= np.einsum("k,kd->d", np.einsum("kd,d->k", earlier, vector * weights), earlier)
        lengths[index] = np.sqrt(np.einsum("d,d->", vector, vector * weights))
        vector /= lengths[index]
    return lengths


def random_past(
    present: Floats, lags: Floats, delay: float, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Smooth random deviations at each of `lags` that end at `present`, and their rates.

    Vectors that shared one past would span no more directions than the state has variables.
    """
    amplitudes = random.normal(size=(PAST_MODES, *present.shape)) * present.std() / PAST_MODES
    rates = np.pi * np.arange(1, PAST_MODES + 1) / delay
    angles = np.outer(lags, rates)
    values = present + np.einsum("tm,m...->t...", np.cos(angles) - 1, amplitudes)
    return values, np.einsum("tm,m...->t...", rates * np.sin(angles), amplitudes)
