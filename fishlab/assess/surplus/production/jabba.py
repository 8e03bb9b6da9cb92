"""The conventions of JABBA 2.3.5 that differ from plain lognormal priors, for comparing with it."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from fishlab import require
from fishlab.assess.surplus.state_space import error_prior, outside
from fishlab.numerics import Array

EARLY_SD = 0.01
OBSERVATION_PRECISION = 0.001, 0.001
# Each logarithm pays 500·d² for lying d beyond its bounds.
STIFFNESS, LN_P_BOUNDS = 1000, np.log([0.02, 1.3])
LARGEST_TAU, LARGEST_SIGMA = 0.2, 1.0


@dataclass(frozen=True)
class Jabba:
    """See ``jabba`` in `fishlab.production`."""

    process_precision: tuple[float, float] = (4, 0.01)
    fixed_sd: float = 0.001
    start_beta: tuple[float, float] | None = None
    process_from: int | None = None

    @classmethod
    def of(cls, given: bool | Mapping[str, Any]) -> "Jabba | None":
        if isinstance(given, bool):
            return cls() if given else None
        names, options = [field.name for field in fields(cls)], require.mapping("jabba", given)
        found = cls(**{require.choice("jabba", name, names): v for name, v in options.items()})
        require.pair("process_precision", found.process_precision, above=0)
        require.number("fixed_sd", found.fixed_sd, at_least=0, at_most=2)
        if found.start_beta is not None:
            require.pair("start_beta", found.start_beta, above=1)
        if found.process_from is not None:
            require.whole("process_from", found.process_from)
        return found

    def on_errors(self, ln_sds: Array) -> tuple[Array, Array]:
        """Gamma priors on 1/τ² and each 1/σ², with their bounds: energy and slopes."""
        sigmas, sds = len(ln_sds) - 1, np.exp(ln_sds)
        shape, rate = np.transpose([self.process_precision, *[OBSERVATION_PRECISION] * sigmas])
        largest = np.log([LARGEST_TAU, *[LARGEST_SIGMA] * sigmas])
        shape, rate, excess = (
            shape[:, None],
            rate[:, None],
            np.maximum(ln_sds - largest[:, None], 0),
        )
        energy = error_prior(sds, shape, rate) + STIFFNESS / 2 * excess**2
        return energy.sum(axis=0), 2 * shape - 2 * rate / sds**2 + STIFFNESS * excess

    def on_start(self, ln_alpha: Array) -> tuple[Array, Array]:
        """α ~ Beta(a, b), as a density of ln α: energy and slope."""
        assert self.start_beta
        (a, b), rest = self.start_beta, -np.expm1(ln_alpha)
        return -a * ln_alpha - (b - 1) * np.log(rest), (b - 1) * (1 - rest) / rest - a

    def on_states(self, ln_P: Array) -> Array:
        """The slopes of the penalty on B/k. Its energy is their squares over twice `STIFFNESS`."""
        return STIFFNESS * outside(ln_P, *LN_P_BOUNDS)
