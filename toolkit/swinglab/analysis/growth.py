"""The running sums of Benettin's method, in constant memory, and the verdict drawn from them."""

from dataclasses import dataclass

import numpy as np

from swinglab.analysis.spectrum import Spectrum
from swinglab.support.arrays import Floats
from swinglab.support.checkpoint import storable

# Errors come from this many to twice as many blocks, which lengthen as the run does.
BLOCKS = 10
# Standard errors that λ₁ must clear: zero for chaos, and the resolution for regular motion.
CHAOTIC_MARGIN, REGULAR_MARGIN = 3.0, 2.0


@storable
@dataclass(eq=False)
class Growth:
    """Logarithmic growth of each tangent vector, summed over rounds of equal length."""

    round_duration: float
    blocks: Floats
    """Shaped (2 BLOCKS, vector); the first unfinished block collects the current rounds."""
    vector_sum: Floats
    rounds: int = 0
    rounds_per_block: int = 1
    vector_blocks: Floats | None = None
    """Like `blocks`, for ξ. Checkpoints of format version 1 lack them."""

    @classmethod
    def empty(cls, round_duration: float, count: int, size: int) -> "Growth":
        blocks, vector_blocks = np.zeros((2 * BLOCKS, count)), np.zeros((2 * BLOCKS, size))
        return cls(round_duration, blocks, np.zeros(size), vector_blocks=vector_blocks)

    @property
    def duration(self) -> float:
        return self.rounds * self.round_duration

    def add(self, growth: Floats, vector: Floats) -> None:
        if self.vector_blocks is None:
            self.vector_blocks = np.full((len(self.blocks), len(vector)), np.nan)
        self.blocks[self.rounds // self.rounds_per_block] += growth
        self.vector_blocks[self.rounds // self.rounds_per_block] += vector
        self.vector_sum += vector
        self.rounds += 1
        if self.rounds == len(self.blocks) * self.rounds_per_block:
            self.blocks, self.vector_blocks = _merged(self.blocks), _merged(self.vector_blocks)
            self.rounds_per_block *= 2

    def estimate(self, resolution: float, engine: str) -> Spectrum:
        """The spectrum so far; it needs at least two rounds."""
        finished = self.blocks[: self.rounds // self.rounds_per_block]
        rates = finished / (self.rounds_per_block * self.round_duration)
        exponents = self.blocks.sum(axis=0) / self.duration
        errors = _standard_error(rates)
        order = np.argsort(-exponents, kind="stable")
        top = order[0]
        verdict = "undecided"
        # Chaos must last into the second half, or it was a transient.
        lasting = min(exponents[top], rates[len(rates) // 2 :, top].mean())
        if lasting > max(resolution, CHAOTIC_MARGIN * errors[top]):
            verdict = "chaotic"
        elif exponents[top] + REGULAR_MARGIN * errors[top] < resolution:
            verdict = "regular"
        vector, vector_errors = self.vector_sum / self.rounds, None
        if self.vector_blocks is not None:
            vector_errors = (
                _standard_error(self.vector_blocks[: len(rates)]) / self.rounds_per_block
            )
        return Spectrum(
            exponents[order], errors[order], verdict, vector, self.duration, engine, vector_errors
        )


def _merged(blocks: Floats) -> Floats:
    pairs = blocks[::2] + blocks[1::2]
    return np.concatenate([pairs, np.zeros_like(pairs)])


def _standard_error(blocks: Floats) -> Floats:
    return blocks.std(axis=0, ddof=1) / np.sqrt(len(blocks))
