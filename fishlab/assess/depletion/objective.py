"""The model of `kernels.depletion`, restated with its derivatives for a batch of parameters.

θ holds the logarithms of M, N0, each entry and exit, each fleet's k, α and β, and each ψ.
The optimiser works on x, in which entries and exits are relative to N0, and k gives way to the
catch at mean effort and N = N0. That straightens the ridge along k, N0 and β.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fishlab.assess.depletion.derivatives import LIKELIHOODS
from fishlab.kernels import depletion as kernel
from fishlab.numerics import Array
from fishlab.tables.season import STEPS_PER_YEAR, Season, suffixes

MAX_HARVEST = 0.9
GUARD_STIFFNESS = 2000.0
# Places in θ and x, and in a row of `timings`. A `Fleet` knows those of its own parameters.
AT_M, AT_N0, FIRST_PULSE = range(3)
SIGN, ORIGIN = range(2)
OF_A_FLEET = "k", "alpha", "beta"


@dataclass(frozen=True, eq=False)
class Model:
    """``limits`` holds the user's (low, high) by parameter; equal ends fix it."""

    season: Season
    likelihoods: tuple[str, ...]
    entries: int
    exits: int = 0
    step: str = "week"
    limits: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    m_prior: tuple[float, float] | None = None

    @cached_property
    def names(self) -> list[str]:
        fleets = dict(zip(suffixes(self.season.fleets), self.likelihoods, strict=True))
        return [
            "m",
            "n0",
            *(f"p{j + 1}" for j in range(self.entries)),
            *(f"q{j + 1}" for j in range(self.exits)),
            *(name + fleet for fleet in fleets for name in OF_A_FLEET),
            *(f"psi{fleet}" for fleet, name in fleets.items() if LIKELIHOODS[name].psi),
        ]

    @cached_property
    def pulses(self) -> slice:
        return slice(FIRST_PULSE, FIRST_PULSE + self.entries + self.exits)

    @cached_property
    def fleets(self) -> list["Fleet"]:
        return [Fleet(self, number) for number in range(self.season.fleets)]

    @cached_property
    def relative(self) -> Array:
        """1 for the parameters that x re-expresses; a user's limits need their natural scale."""
        return np.array([name not in self.limits for name in self.names], dtype=float)

    @cached_property
    def total_catch(self) -> Array:
        return self.season.numbers.sum(axis=0)

    @cached_property
    def bounds(self) -> Array:
        """(2, parameter), in x."""
        total, per_week = self.total_catch.sum(), 53 / STEPS_PER_YEAR[self.step]
        usual = {"m": (1e-4 * per_week, 0.5 * per_week), "n0": (0.05 * total, 1000 * total)}
        usual |= dict.fromkeys(self.names[self.pulses], (1e-5, 100))
        usual |= {name: (0.05, 5) for name in self.names if name.startswith(("alpha", "beta"))}
        usual |= {f.psi_name: (1e-3, 1e7) for f in self.fleets if f.name == "negbin"}
        usual |= self.limits
        return np.log([usual.get(name, (1e-100, 1e100)) for name in self.names]).T

    @cached_property
    def free(self) -> Array:
        return self.bounds[0] < self.bounds[1]

    def theta(self, x: Array) -> Array:
        return self._convert(x, 1)

    def x(self, theta: Array) -> Array:
        return self._convert(theta, -1)

    def _convert(self, values: Array, sign: int) -> Array:
        converted, ln_N0 = values.copy(), values[:, AT_N0]
        converted[:, self.pulses] += sign * self.relative[self.pulses] * ln_N0[:, None]
        for fleet in self.fleets:
            alpha, beta = np.exp(values[:, fleet.alpha]), np.exp(values[:, fleet.beta])
            shift = alpha * fleet.centre + beta * ln_N0
            converted[:, fleet.k] -= sign * self.relative[fleet.k] * shift
        return converted

    @cached_property
    def _time(self) -> Array:
        return np.arange(1.0, len(self.total_catch) + 1)

    def abundance(self, theta: Array, timing: Array) -> tuple[Array, Array]:
        """N (problem, step) and its Jacobian by the stock's θ (problem, parameter, step).

        Multiplying through by e^(Mt) turns the recursion over catches into one cumulative sum.
        ``gone`` is what the catches have taken from N, and ``dated`` weights each catch and
        pulse by its time, for the derivative by M.
        """
        t = self._time
        M = np.exp(theta[:, AT_M, None])
        decay = np.exp(-M * t)
        jacobian = np.empty((len(theta), self.pulses.stop, len(t)))
        jacobian[:, AT_N0] = initial = np.exp(theta[:, AT_N0, None]) * decay
        removed = np.zeros((2, len(theta), len(t)))
        removed[0, :, 1:] = (self.total_catch * np.exp(M / 2) / decay)[:, :-1]
        removed[1, :, 1:] = removed[0, :, 1:] * (t[:-1] + 0.5)
        gone, dated = removed.cumsum(axis=2) * decay
        N = initial - gone
        if timing.shape[1]:
            sign, origin, first, stop = timing.transpose(2, 0, 1)[..., None]
            sizes = sign * np.exp(theta[:, self.pulses, None] + M[:, :, None] * origin)
            jacobian[:, self.pulses] = added = sizes * ((t >= first) & (t < stop)) * decay[:, None]
            N += added.sum(axis=1)
            dated -= (added * origin).sum(axis=1)
        jacobian[:, AT_M] = -M * (dated + t * N)
        return N, jacobian

    def last_abundance(self, x: Array, timing: Array) -> tuple[Array, Array]:
        """The last step of `abundance` alone, with its gradient by x instead of θ."""
        T, M, relative = self._time[-1], np.exp(x[:, AT_M, None]), self.relative[self.pulses]
        sign, origin, first, stop = timing.transpose(2, 0, 1)
        since_entry, since_catch = T - origin, T - 0.5 - self._time[:-1]
        jacobian = np.empty((len(x), self.pulses.stop))
        sizes = np.exp(x[:, self.pulses] + relative * x[:, AT_N0, None] - M * since_entry)
        jacobian[:, self.pulses] = added = sign * sizes * ((first <= T) & (stop > T))
        initial, taken = np.exp(x[:, AT_N0] - T * M[:, 0]), np.exp(-M * since_catch)
        aged = T * initial + np.einsum("np,np->n", added, since_entry)
        jacobian[:, AT_M] = M[:, 0] * (taken @ (self.total_catch[:-1] * since_catch) - aged)
        jacobian[:, AT_N0] = initial + added @ relative
        return initial + added.sum(axis=1) - taken @ self.total_catch[:-1], jacobian

    def bend(self, x: Array, trial: Array, timing: Array) -> Array:
        """Adjust each trial's N0, so that the last ln N changes as its gradient foresaw.

        In a hard-fished season the last N is a small difference of large numbers, and straight
        steps along that valley would have to be tiny.
        """
        stock, count = self.pulses.stop, len(x)
        N, jacobian = self.last_abundance(np.concatenate([x, trial]), np.concatenate([timing] * 2))
        foreseen = np.einsum("np,np->n", jacobian[:count], (trial - x)[:, :stock]) / N[:count]
        shift = np.log1p((N[:count] * np.exp(foreseen) - N[count:]) / jacobian[count:, AT_N0])
        (low, high), ln_N0 = self.bounds[:, AT_N0], trial[:, AT_N0]
        inside = (low < ln_N0) & (ln_N0 < high)
        trial[:, AT_N0] += np.where(inside & (N[:count] > 0) & (np.abs(shift) < 1), shift, 0)
        return trial

    @cached_property
    def _least(self) -> tuple[Array, Array]:
        """The N below which its logarithm is continued smoothly, and the guard's threshold."""
        catch = np.maximum(self.total_catch, 1e-4 * self.total_catch.mean())
        return catch / 2, np.log(catch / MAX_HARVEST)

    def log_abundance(self, theta: Array, timing: Array) -> tuple[Array, Array]:
        """Finite even where N ≤ 0, so that the guard can lead any start back to sense."""
        N, jacobian = self.abundance(theta, timing)
        least = self._least[0]
        divisor = np.maximum(N, 2 * least - N)
        ln_N = np.where(least <= N, np.log(divisor), np.log(least * least / divisor))
        return ln_N, jacobian / divisor[:, None]

    def overdraft(self, theta: Array, ln_N: Array) -> Array:
        """How far, in logs, each step's catch exceeds 90% of the animals there were."""
        return np.maximum(self._least[1] + np.exp(theta[:, AT_M, None]) / 2 - ln_N, 0)

    def misfit(self, x: Array, timing: Array) -> float:
        """Minus the log-likelihood of one point, by the kernel and without the penalties."""
        theta, total = self.theta(x), 0.0
        mu = self.predicted(theta, self.log_abundance(theta, timing)[0])[0]
        for fleet, own in zip(self.fleets, mu, strict=True):
            likelihood, psi = getattr(kernel, fleet.name), np.exp(theta[0, fleet.psi])
            total += float(likelihood(fleet.catch, own[fleet.used], psi, len(own)))
        return total

    def objective(self, x: Array, timing: Array) -> tuple[Array, Array, Array]:
        """Value, gradient and curvature in x, with the penalties of the guard and M's prior."""
        theta = self.theta(x)
        ln_N, jacobian = self.log_abundance(theta, timing)
        stock, half_M = self.pulses.stop, np.exp(theta[:, AT_M, None]) / 2
        by_pulses = jacobian[:, self.pulses]
        jacobian[:, AT_N0] += np.einsum("p,npt->nt", self.relative[self.pulses], by_pulses)
        value, gradient = np.zeros(len(x)), np.zeros(x.shape)
        curvature = np.zeros((*x.shape, x.shape[1]))

        for fleet in self.fleets:
            k, used = fleet.k, fleet.used
            alpha, beta = np.exp(theta[:, fleet.alpha, None]), np.exp(theta[:, fleet.beta, None])
            shift, ln_used = self.relative[k], ln_N[:, used]
            # The Jacobian of ln μ by x, as (problem, parameter, step).
            J = np.zeros((*x.shape, len(fleet.catch)))
            J[:, :stock] = beta[:, :, None] * jacobian[:, :, used]
            J[:, AT_M] -= half_M
            J[:, AT_N0] -= shift * beta
            J[:, k] = 1
            J[:, fleet.alpha] = alpha * (fleet.ln_effort - shift * fleet.centre)
            J[:, fleet.beta] = beta * (ln_used - shift * theta[:, AT_N0, None])
            ln_mu = x[:, k, None] + J[:, fleet.alpha] + J[:, fleet.beta] - half_M
            term, by_mu, weight, by_psi, psi_weight = fleet.likelihood.terms(
                fleet.catch, ln_mu, x[:, fleet.psi, None], len(self._time)
            )
            value += term
            gradient += (J @ by_mu[:, :, None])[:, :, 0]
            curvature += (J * weight[:, None]) @ J.swapaxes(1, 2)
            gradient[:, fleet.psi] += by_psi
            curvature[:, fleet.psi, fleet.psi] += psi_weight

        excess = self.overdraft(theta, ln_N)
        if (excess > 0).any():
            jacobian[:, AT_M] -= half_M
            jacobian *= (excess > 0)[:, None]
            value += GUARD_STIFFNESS / 2 * (excess * excess).sum(axis=1)
            gradient[:, :stock] -= GUARD_STIFFNESS * (jacobian @ excess[:, :, None])[:, :, 0]
            curvature[:, :stock, :stock] += GUARD_STIFFNESS * jacobian @ jacobian.swapaxes(1, 2)
        if self.m_prior:
            centre, se = self.m_prior
            offset, precision = x[:, AT_M] - np.log(centre), (centre / se) ** 2
            value += precision / 2 * offset**2
            gradient[:, AT_M] += precision * offset
            curvature[:, AT_M, AT_M] += precision
        return value, gradient, curvature

    def predicted(self, theta: Array, ln_N: Array) -> Array:
        """The expected catch, as (problem, fleet, step)."""
        at_k, *powers = np.transpose([(fleet.k, fleet.alpha, fleet.beta) for fleet in self.fleets])
        ln_k, (alpha, beta) = theta[:, at_k, None], (np.exp(theta[:, at, None]) for at in powers)
        M, effort = np.exp(theta[:, AT_M, None, None]), self.season.effort
        return kernel.expected_catch(ln_k, alpha, beta, M, effort, ln_N[:, None])


class Fleet:
    """Where one fleet's parameters and usable steps are."""

    def __init__(self, model: Model, number: int) -> None:
        suffix, season = suffixes(2)[number], model.season
        self.name, self.psi_name = model.likelihoods[number], f"psi{suffix}"
        self.likelihood = LIKELIHOODS[self.name]
        self.k, self.alpha, self.beta = (model.names.index(name + suffix) for name in OF_A_FLEET)
        # Without a ψ any position will do: the likelihood ignores it and adds nothing there.
        self.psi = model.names.index(self.psi_name) if self.likelihood.psi else 0
        usable = (season.numbers if self.likelihood.needs_catch else season.effort)[number] > 0
        self.used: slice | Array = slice(None) if usable.all() else np.flatnonzero(usable)
        self.catch = season.numbers[number, usable]
        self.ln_effort = np.log(season.effort[number, usable])
        # The same for every likelihood, so that x means the same in all.
        self.centre = float(np.log(season.effort[number, season.effort[number] > 0]).mean())
