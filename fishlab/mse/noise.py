"""The luck of a simulation."""

from zlib import crc32

import numpy as np

from fishlab.numerics import Array


class Noise:
    """Random numbers for a chunk of replicates, with one stream for each named source.

    Separate streams mean that changing one error leaves the others' draws as they were.
    With ``common`` every rule meets the same draws, so differences between rules are not luck.
    """

    def __init__(
        self, seed: int, rules: int, replicates: int, *, chunk: int = 0, common: bool = True
    ) -> None:
        self.seed, self.chunk = seed, chunk
        self.shape = (rules, replicates)
        self._draw_shape = (1 if common else rules, replicates)
        self._streams: dict[str, np.random.Generator] = {}

    def stream(self, source: str) -> np.random.Generator:
        if source not in self._streams:
            key = (self.chunk, crc32(source.encode()))
            sequence = np.random.SeedSequence(self.seed, spawn_key=key)
            self._streams[source] = np.random.default_rng(sequence)
        return self._streams[source]

    def normal(self, source: str) -> Array:
        """Standard normal draws that broadcast to (rule, replicate)."""
        return self.stream(source).standard_normal(self._draw_shape)

    def lognormal(self, source: str, sd: float) -> Array:
        """Multiplicative error with median 1."""
        return np.exp(sd * self.normal(source))
