"""The random numbers of a simulation."""

from zlib import crc32

import numpy as np

from fishlab.kernels import errors
from fishlab.numerics import Array

MAX_SD = 3


class Noise:
    """Random numbers for a chunk of replicates, with one stream for each named source.

    Separate streams mean that changing one error leaves the others' draws as they were.
    ``first`` is the number of the chunk's first replicate.
    With ``common`` random numbers all rules meet the same draws, so they do not differ by chance.
    Without it, each ``group`` of rules has streams of its own.
    """

    def __init__(
        self,
        seed: int,
        rules: int,
        replicates: int,
        *,
        first: int = 0,
        common: bool = True,
        group: int = 0,
    ) -> None:
        self.seed, self.first = seed, first
        self._group = (group,) if group and not common else ()
        self.shape = (rules, replicates)
        self._draw_shape = (1 if common else rules, replicates)
        self._streams: dict[str, np.random.Generator] = {}

    def stream(self, source: str) -> np.random.Generator:
        if source not in self._streams:
            key = (self.first, crc32(source.encode()), *self._group)
            sequence = np.random.SeedSequence(self.seed, spawn_key=key)
            self._streams[source] = np.random.default_rng(sequence)
        return self._streams[source]

    def normal(self, source: str) -> Array:
        """Standard normal draws that broadcast to (rule, replicate)."""
        return self.stream(source).standard_normal(self._draw_shape)

    def lognormal(self, source: str, sd: float) -> Array:
        """Multiplicative error with median 1."""
        return errors.lognormal(sd, self.normal(source))

    def multinomial(self, source: str, size: int, weights: Array) -> Array:
        """Samples of ``size`` from weights (rule, replicate, …, class); empty if all are zero."""
        total = weights.sum(axis=-1, keepdims=True)
        shares = np.broadcast_to(
            weights / np.where(total > 0, total, 1), self.shape + weights.shape[2:]
        )
        # A generator for each rule, so that a rule's samples do not depend on the other rules.
        seeds = self.stream(source).integers(2**63, size=self._draw_shape[0])
        streams = map(np.random.default_rng, np.broadcast_to(seeds, len(shares)))
        counts = [rng.multinomial(size, p) for rng, p in zip(streams, shares, strict=True)]
        return np.array(counts) * (total > 0)
