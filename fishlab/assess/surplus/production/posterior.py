"""The posterior of the production model: its energy, from the kernel, and a tuned gradient.

A point is a column of the logarithms of the parameters, in the order of their priors, then ln B in
each year, then the catches' standardised errors if they have any. A parameter that is fixed keeps
its row, which is then normal and touches nothing else. The row of a flat q holds the catchability
at the mean ln B of its index's years: under hyperstability, that at Bmsy lies on a curved ridge.

To add a parameter, give it a prior in `priors.assume`: it then has a row, and an entry in ``ln``
and ``value``. To add a term, list it in `_energy`, and its gradient in `__call__`. Gradients are
by logarithms, and ``by_x`` is the derivative of the energy by x.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd

from fishlab.assess.surplus.production.facts import Facts, gathered, peak_by_shape
from fishlab.assess.surplus.production.priors import EARLY_SD, Jabba, assume, fitted_columns
from fishlab.assess.surplus.state_space import (
    NO_ENERGY,
    Named,
    StateSpace,
    padded,
    rows_of,
    side_by_side,
)
from fishlab.kernels import production
from fishlab.kernels.production import REFUGE, Surplus, beside_fox, depensation, room
from fishlab.numerics import Array
from fishlab.numerics.funnel import LN_SD_SCALE, Standardised
from fishlab.tables.series import log_errors

# The SD of ln B/k in the padding of a short series.
IDLE_SD = 0.1


class Posterior(StateSpace):
    """That of a checked series under the ``settings`` of `production`, padded to ``years``."""

    OWN = (
        *("reported", "seen", "ln_index", "se", "real", "loose"),
        *("years_ago", "averaged"),
        *("early_precision", "idle_precision", "mean", "precision", "free"),
    )

    def __init__(self, series: pd.DataFrame, settings: Mapping[str, Any], years: int = 0) -> None:
        self.series, self.columns = series, fitted_columns(series)[0]
        self.priors, self.years = assume(series, self.columns, settings), years or len(series)
        self.catch_sd, self.depensation = settings["catch_sd"], settings["depensation"]
        self.jabba = jabba = Jabba.of(settings["jabba"])
        self.sds, self.first_state = 1 + len(self.columns), len(self.priors)
        self.size = self.first_state + self.years * (2 if self.catch_sd else 1)
        self.states = slice(self.first_state, self.first_state + self.years)
        self.parameters = rows = rows_of(list(self.priors))
        self.rows = rows | {"catch_error": slice(self.states.stop, None)}
        # On arrays this small, a product with ones is three times as quick as a sum.
        self.every_year = np.ones(self.years)

        self.reported = padded(series["catch"].to_numpy(), self.years)
        index = padded(series[self.columns].to_numpy().T, self.years, np.nan)
        self.seen, self.ln_index = np.isfinite(index) * 1.0, np.log(np.nan_to_num(index, nan=1.0))
        se = np.array([log_errors(series, column) for column in self.columns])
        self.se = np.hypot(padded(se, self.years), jabba.fixed_sd if jabba else 0)
        # The years whose process error is τ, and not a fixed SD.
        loose = series["year"].to_numpy() >= ((jabba and jabba.process_from) or -np.inf)
        self.real, self.loose = (padded(v * 1.0, self.years) for v in (loose | True, loose))
        self.early_precision = (self.real - self.loose) * EARLY_SD**-2
        self.idle_precision = (1 - self.real) * IDLE_SD**-2
        self.years_ago = padded(np.arange(len(series))[::-1], self.years)
        self.known = tuple(gathered(settings["known"], series)[0])
        self.facts = Facts(self.known, series["year"], self.years) if self.known else None

        self.mean, self.sd = np.array(list(self.priors.values())).T[:, :, None]
        self.free, self.flat_q = (self.sd > 0) * 1.0, np.isinf(self.sd[rows["q"], 0])
        self.precision = np.where(self.free, self.sd, LN_SD_SCALE) ** -2.0
        self.averaged = self.seen / self.seen.sum(axis=1)[:, None] * self.flat_q[:, None, None]
        self.shape_varies = bool(self.free[rows["shape"], 0])
        if jabba:
            self.free[: self.sds], self.precision[: self.sds] = 1, 0
        if jabba and jabba.start_beta:
            self.mean[rows["alpha"]] = np.log(jabba.start_beta[0] / sum(jabba.start_beta))
            self.free[rows["alpha"]], self.precision[rows["alpha"]] = 1, 0

    def kind(self) -> Hashable:
        return super().kind(), self.size, len(self.known)

    def joined(self, members: Sequence[Self], chains: int) -> Self:
        whole = super().joined(members, chains)
        if self.facts:
            whole.facts = side_by_side([m.facts for m in members], vars(self.facts), chains)
        return whole

    def named(self, z: Array) -> tuple[Named, Named]:
        """The logarithms and the values that the model uses, of the parameters and the states."""
        logs = self.mean + self.free * (z[: self.first_state] - self.mean)
        values = np.exp(logs)
        ln = {name: logs[row] for name, row in self.parameters.items()}
        value = {name: values[row] for name, row in self.parameters.items()}
        ln["B"], value["catch_error"] = z[self.states], z[self.rows["catch_error"]]
        ln["P"] = ln["B"] - ln["k"]
        value["P"], value["catch"] = np.exp(ln["P"]), self.reported
        if self.catch_sd:
            value["catch"] = self.reported * np.exp(self.catch_sd * value["catch_error"])
        return ln, value

    def __call__(self, z: Array, with_energy: bool) -> tuple[Array, Array]:
        (ln, value), with_prior = self.named(z), slice(self.first_state)
        terms = [self._process_gradient(ln, value), self._observation_gradient(ln, value)]
        if self.catch_sd:
            terms.append({"catch_error": value["catch_error"]})
        if self.jabba:
            terms.append(self.jabba.gradient(ln, self.flat_q))
        if self.facts:
            terms.append(self.facts.gradient(value, self.depensation, self.catch_sd))
        for term in terms:
            if (by_peak := term.pop("peak", None)) is not None and self.shape_varies:
                term["shape"] = by_peak * peak_by_shape(value["shape"])
        gradient, by_ln_P, by_ln_B = self.summed(z, terms)
        # ln P = ln B − ln k
        gradient[self.rows["k"]] -= self.every_year @ by_ln_P
        gradient[self.states] = by_ln_P + by_ln_B
        # A fixed parameter feels only its prior.
        gradient[with_prior] *= self.free
        gradient[with_prior] += (z[with_prior] - self.mean) * self.precision
        return self._energy(z, ln, value) if with_energy else NO_ENERGY, gradient

    def _energy(self, z: Array, ln: Named, value: Named) -> Array:
        P, k, curve = value["P"], value["k"], Surplus(value["shape"], self.depensation)
        q, sigma = value["q"][:, None], value["sigma"][:, None]
        if "creep" in value:
            power, gain = value["hyperstability"][:, None], value["creep"][:, None]
            relative = np.exp(self._ln_status(ln["P"], value["shape"])[0])
            q = q * production.distortion(relative, power, gain - 1, self.years_ago)
        tau = np.where(self.loose, value["tau"], EARLY_SD)
        process = production.process(P, value["alpha"], curve, value["r"], k, value["catch"], tau)
        observation = production.observation(self.ln_index, k * P, q, self.se, sigma)
        terms = [
            np.where(self.real, process, 0.5 * np.log(P) ** 2 * self.idle_precision).sum(axis=0),
            (observation * self.seen).sum(axis=(0, 1)),
            0.5 * ((z[: self.first_state] - self.mean) ** 2 * self.precision).sum(axis=0),
            0.5 * (value["catch_error"] ** 2).sum(axis=0),
            *(self.jabba.energies(ln, self.flat_q) if self.jabba else ()),
            *([self.facts.energy(value, self.depensation)] if self.facts else ()),
        ]
        return sum(terms[1:], terms[0])

    def _process_gradient(self, ln: Named, value: Named) -> Named:
        """Each year's residual is ln P − ln expected, where expected = P + surplus − removed."""
        P, ln_P, shape, every = value["P"][:-1], ln["P"][:-1], value["shape"], self.every_year[1:]
        # The surplus is the growth of a stock without competition, times the room that is left.
        growth = (value["r"] * shape / 2) * P * depensation(P, self.depensation)
        room_left = room(ln_P, shape)
        surplus, removed = growth * room_left, value["catch"][:-1] / value["k"]
        expected = np.maximum(P + surplus - removed, REFUGE)
        residual = np.empty_like(ln["P"])
        residual[0] = ln["alpha"]
        np.log(expected, out=residual[1:])
        np.subtract(ln["P"], residual, out=residual)

        by_residual = residual * (self.loose * value["tau"] ** -2 + self.early_precision)
        by_expected = -by_residual[1:] / expected * (expected > REFUGE)
        by = {
            "tau": self.every_year @ (self.loose * (1 - residual * by_residual)),
            "r": every @ (by_expected * surplus),
            "k": every @ (by_expected * removed),
            "alpha": -by_residual[0],
        }
        # P^(m − 1), which is minus the derivative of the room by ln P.
        crowding = 1 - (shape - 1) * room_left
        if self.shape_varies:
            room_lost = (ln_P * crowding + room_left) * (shape / beside_fox(shape))
            by["shape"] = by["r"] - every @ (by_expected * growth * room_lost)
        if self.catch_sd:
            by["catch_error"] = np.zeros_like(residual)
            by["catch_error"][:-1] = -self.catch_sd * (by_expected * removed)
        expected_by_ln_P = P + surplus - growth * crowding
        if self.depensation:
            expected_by_ln_P += surplus * (self.depensation > P)
        # Each ln P is in its own residual, and in the next year's expected value.
        by_residual[:-1] += by_expected * expected_by_ln_P
        by["P"] = by_residual + ln["P"] * self.idle_precision
        return by

    def _observation_gradient(self, ln: Named, value: Named) -> Named:
        """Arrays are (column, year, point), and the prediction is ln q + ln B + ln distortion."""
        variance = value["sigma"] ** 2
        precision = self.seen / (self.se * self.se + variance[:, None])
        error, by = ln["B"] - (self.ln_index - ln["q"][:, None]), {}
        if "creep" in ln:
            ln_status = self._ln_status(ln["P"], value["shape"])[0]
            bend = value["hyperstability"][:, None] - 1
            error += bend * ln_status - ln["creep"][:, None] * self.years_ago
        by_prediction = error * precision
        if "creep" in ln:
            by_mean = (self.every_year @ by_prediction)[:, None]
            by["P"] = (bend * (by_prediction - self.averaged * by_mean)).sum(axis=0)
            by["peak"] = -self.every_year @ by["P"]
            by_power = self.every_year @ (by_prediction * ln_status)
            by["hyperstability"] = value["hyperstability"] * by_power
            by["creep"] = -self.every_year @ (by_prediction * self.years_ago)
        return by | {
            "sigma": variance * (self.every_year @ (precision - by_prediction * by_prediction)),
            "q": self.every_year @ by_prediction,
            "B": by_prediction[0] if len(by_prediction) == 1 else by_prediction.sum(axis=0),
        }

    def _ln_status(self, ln_P: Array, shape: Array) -> tuple[Array, Array]:
        """ln B/Bmsy (column, year, point) less that at which each q is sampled; and the latter."""
        ln_status = ln_P - np.log(Surplus(shape).peak)
        mean = self.every_year @ (self.averaged * ln_status)
        return ln_status - mean[:, None], mean

    def _q_from_bmsy(self, z: Array) -> Array:
        """The ln q that is sampled, less that at Bmsy."""
        ln, value = self.named(z)
        return (value["hyperstability"] - 1) * self._ln_status(ln["P"], value["shape"])[1]

    def _starts(self) -> Array:
        """Three sizes of stock, each following the first column and clear of the catches."""
        seen, n = self.seen[..., 0] > 0, np.arange(self.years)
        ln_index, power = self.ln_index[..., 0], np.ones((len(seen), 1))
        if "creep" in self.rows:
            ln_index = ln_index + self.mean[self.rows["creep"]] * self.years_ago.T
            power = np.exp(self.mean[self.rows["hyperstability"]])
        course = np.interp(n, n[seen[0]], ln_index[0, seen[0]] / power[0])
        course = np.convolve(np.pad(course, 1, "edge"), np.ones(3) / 3, "valid")
        logs = self.mean.T.repeat(3, axis=0)
        logs[:, self.rows["k"]] += np.array([-1, 0, 1]) * min(self.priors["k"][1], 0.7)
        ln_k = logs[:, [self.rows["k"]]]
        ln_B = np.maximum(
            course - course.max() + ln_k, np.log(1.5 * self.reported.T + 1e-9 * self.reported.max())
        )
        ln_B = np.where(self.real.T, ln_B, ln_k)
        ln_q = ((ln_index - ln_B[:, None]) * seen).sum(axis=-1) / seen.sum(axis=-1)
        logs[:, self.rows["q"]] = np.where(self.flat_q, ln_q, logs[:, self.rows["q"]])
        return np.hstack([logs[:, self.sds :], ln_B, np.zeros((3, self.size - self.states.stop))])

    def standardised(self) -> Standardised:
        mean, reach = self.mean[: self.sds, 0], 1.2 * self.sd[: self.sds, 0]
        least = np.clip(self.small_errors(), mean - reach, mean + reach)
        # A prior weighs as much as half its precision in observations.
        weight = self.seen.sum(axis=1) + self.precision[self.rows["sigma"]] / 2
        return self.settled(least, self._starts(), weight[:, 0])

    def point(self, typical: pd.Series, ln_B: Array) -> Array:
        own = typical.reindex(list(self.priors))
        logs = np.where(self.free[:, 0] * own.notna(), own, self.mean[:, 0])
        states = np.where(self.real[:, 0], ln_B, typical["k"])
        z = np.concatenate([logs, states, np.zeros(self.size - self.states.stop)])
        if "creep" in self.rows:
            z[self.rows["q"]] += self._q_from_bmsy(z[:, None])[:, 0]
        return z

    def logarithms(self, z: Array, rng: np.random.Generator) -> Array:
        """Of the parameters as sampled, MSY, each year's B/k and, if it has an error, catch."""
        (ln, value), years = self.named(z), len(self.series)
        ln_msy = ln["r"] + ln["k"] + np.log(Surplus(value["shape"]).peak / 2)
        errors = self.catch_sd * value["catch_error"]
        kept = np.vstack([z[: self.first_state], ln_msy, ln["P"][:years], errors[:years]])
        if "creep" in self.rows:
            kept[self.rows["q"]] -= self._q_from_bmsy(z)
        return kept
