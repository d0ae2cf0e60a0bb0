"""Independent random streams from the user's one seed."""

import zlib

import numpy as np

from swinglab.support.errors import require_count


def random_stream(seed: int, purpose: str, *counters: int) -> np.random.Generator:
    """A generator that depends on these arguments alone, never on what was drawn before."""
    require_count("seed", seed, least=0)
    return np.random.default_rng([seed, zlib.crc32(purpose.encode()), *counters])
