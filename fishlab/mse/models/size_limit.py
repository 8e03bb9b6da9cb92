"""What a minimum size does to the fish of each age that the gear takes."""

from dataclasses import dataclass

import numpy as np

from fishlab.kernels.population import over_ages
from fishlab.mse.loop.advice import Fishing
from fishlab.mse.loop.records import Record
from fishlab.numerics import Array


@dataclass(frozen=True)
class SizeLimit:
    """Of each class, the share ``kept``. The rest are by age, and per fish that is taken.

    ``number``, ``length`` and ``weight`` are what is landed, the last as a share of the age's
    weight; and ``killed`` is the share that is landed or dies on release.
    """

    kept: Array
    number: Array
    length: Array
    weight: Array
    killed: Array

    def landed(self, taken: Array, weight: Array) -> Record:
        """The entries of a step's truth that differ once the short fish are released."""
        count = over_ages(taken, self.number)
        return {
            "catch": over_ages(taken * self.weight, weight),
            "released": over_ages(taken * (1 - self.weight), weight),
            "mean_length": over_ages(taken, self.length) / np.where(count > 0, count, np.inf),
            "kept": self.kept,
        }


def size_limit(fishing: Fishing, edges: Array, key: Array) -> SizeLimit | None:
    """Lengths are even within a class, and within an age weight follows their cube."""
    if fishing.min_size is None or fishing.release_mortality is None:
        return None
    edges = np.asarray(edges, dtype=float)
    kept = np.clip((edges[1:] - fishing.min_size[..., None]) / np.diff(edges), 0, 1)
    L = (edges[1:] + edges[:-1]) / 2

    def landed(power: int) -> Array:
        return (key @ (kept * L**power)[..., None])[..., 0]

    # An age that lies outside the classes has an empty key, and is released under any limit.
    unlimited = fishing.min_size[..., None] == 0
    number = np.where(unlimited, 1, landed(0))
    weight = np.where(unlimited, 1, landed(3) / np.maximum(key @ L**3, 1e-300))
    killed = number + (1 - number) * fishing.release_mortality[..., None]
    return SizeLimit(kept, number, landed(1), weight, killed)
