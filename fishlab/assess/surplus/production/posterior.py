"""The posterior density of the production model, and its gradient.

A point is a column (ln τ, ln σ …, ln r, ln k, ln m, ln α, ln q …, ln B_1 … ln B_n), followed by
the catches' standardised errors if they have any. A parameter that is fixed keeps its row, which
is then normal and touches nothing else.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fishlab.assess.surplus.production import model
from fishlab.assess.surplus.production.jabba import EARLY_SD, STIFFNESS, Jabba
from fishlab.assess.surplus.production.observations import fitted_columns
from fishlab.assess.surplus.production.priors import assume
from fishlab.assess.surplus.state_space import NO_ENERGY, SMALL_SIGMA, SMALL_TAU, StateSpace, padded
from fishlab.kernels.production import REFUGE, Surplus, depensation, room
from fishlab.numerics import Array
from fishlab.numerics.funnel import LN_SD_SCALE, Standardised
from fishlab.tables.series import log_errors

# The SD of ln B/k in the padding of a short series.
IDLE_SD = 0.1


class Posterior(StateSpace):
    """That of a checked series under the ``settings`` of `production`, padded to ``years``."""

    OWN = (
        *("reported", "seen", "ln_index", "se", "real", "loose", "stiff", "idle"),
        *("mean", "precision", "free"),
    )

    def __init__(self, series: pd.DataFrame, settings: Mapping[str, Any], years: int = 0) -> None:
        self.series, self.columns = series, fitted_columns(series)[0]
        self.priors, self.years = assume(series, self.columns, settings), years or len(series)
        self.catch_sd, self.depensation = settings["catch_sd"], settings["depensation"]
        self.jabba = jabba = Jabba.of(settings["jabba"])
        self.sds, self.first_state = 1 + len(self.columns), len(self.priors)
        self.size = self.first_state + self.years * (2 if self.catch_sd else 1)
        self.states = slice(self.first_state, self.first_state + self.years)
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
        self.stiff, self.idle = (
            (self.real - self.loose) * EARLY_SD**-2,
            (1 - self.real) * IDLE_SD**-2,
        )

        self.mean, self.sd = np.array(list(self.priors.values())).T[:, :, None]
        self.free, self.flat = (self.sd > 0) * 1.0, np.isinf(self.sd[:, 0])
        self.precision = np.where(self.free, self.sd, LN_SD_SCALE) ** -2.0
        self.shape_varies = bool(self.free[self.sds + 2, 0])
        if jabba:
            self.free[: self.sds], self.precision[: self.sds] = 1, 0
        if jabba and jabba.start_beta:
            self.mean[self.sds + 3] = np.log(jabba.start_beta[0] / sum(jabba.start_beta))
            self.free[self.sds + 3], self.precision[self.sds + 3] = 1, 0

    def parameters(self, z: Array) -> Array:
        """The logarithms that the model uses."""
        return self.mean + self.free * (z[: self.first_state] - self.mean)

    def catches(self, z: Array) -> Array:
        if not self.catch_sd:
            return self.reported
        return self.reported * np.exp(self.catch_sd * z[self.states.stop :])

    def __call__(self, z: Array, with_energy: bool) -> tuple[Array, Array]:
        first, logs = self.first_state, self.parameters(z)
        values, ln_P = np.exp(logs), z[self.states] - logs[self.sds + 1]
        P, c, gradient = np.exp(ln_P), self.catches(z), np.empty_like(z)
        by_ln_P = self._process_slopes(logs, values, ln_P, P, c, gradient)
        energy = self._energy(z, values, P, c) if with_energy else NO_ENERGY
        if self.jabba:
            by_ln_P += (push := self.jabba.on_states(ln_P))
            energy = energy + (push * push).sum(axis=0) / (2 * STIFFNESS) if with_energy else energy
        gradient[self.sds + 1] -= self.every_year @ by_ln_P
        gradient[self.states] = by_ln_P - self._observation_slopes(z, logs, values, gradient)
        gradient[:first] *= self.free
        gradient[:first] += (z[:first] - self.mean) * self.precision
        if self.jabba:
            others = self._jabba_priors(self.jabba, logs, gradient)
            energy = energy + others if with_energy else energy
        return energy, gradient

    def _energy(self, z: Array, values: Array, P: Array, c: Array) -> Array:
        tau, sigmas = values[0], values[1 : self.sds, None]
        (r, k, shape, alpha), q = values[self.sds : self.sds + 4], values[self.sds + 4 :, None]
        sd = np.where(self.loose, tau, EARLY_SD)
        process = model.process(P, alpha, Surplus(shape, self.depensation), r, k, c, sd)
        idle = 0.5 * np.log(P) ** 2 * self.idle
        seen = model.observation(self.ln_index, k * P, q, self.se, sigmas) * self.seen
        priors = (z[: self.first_state] - self.mean) ** 2 * self.precision
        return (
            np.where(self.real, process, idle).sum(axis=0)
            + seen.sum(axis=(0, 1))
            + 0.5 * priors.sum(axis=0)
            + 0.5 * (z[self.states.stop :] ** 2).sum(axis=0)
        )

    def _process_slopes(
        self, logs: Array, values: Array, ln_P: Array, P: Array, c: Array, gradient: Array
    ) -> Array:
        """Write the slopes by τ, r, k, m, α and the catches, and return those by ln P."""
        at, every, before = self.sds, self.every_year[1:], P[:-1]
        r, k, shape = values[at : at + 3]
        spare = room(ln_P[:-1], shape)
        growth = (r * shape / 2) * before * depensation(before, self.depensation)
        surplus, removed = growth * spare, c[:-1] / k
        expected = np.maximum(before + surplus - removed, REFUGE)
        error = np.empty_like(P)
        error[0] = logs[at + 3]
        np.log(expected, out=error[1:])
        np.subtract(ln_P, error, out=error)
        pull = error * (self.loose * values[0] ** -2 + self.stiff)
        gradient[0] = self.every_year @ (self.loose * (1 - error * pull))
        back = pull[1:] / expected * (expected > REFUGE)
        gradient[at] = -(every @ (back * surplus))
        removed = back * removed
        gradient[at + 1], gradient[at + 2], gradient[at + 3] = -(every @ removed), 0, -pull[0]
        # P^(m − 1), which is minus the slope of the room by ln P.
        crowding = 1 - (shape - 1) * spare
        if self.shape_varies:
            by_shape = (ln_P[:-1] * crowding + spare) * (shape / (shape - 1 + 1e-7 * (shape == 1)))
            gradient[at + 2] = gradient[at] + every @ (back * growth * by_shape)
        if self.catch_sd:
            errors = gradient[self.states.stop :]
            errors[:-1], errors[-1] = self.catch_sd * removed, 0
        slope = before + surplus - growth * crowding
        if self.depensation:
            slope += surplus * (before < self.depensation)
        pull[:-1] -= back * slope
        return pull + ln_P * self.idle

    def _observation_slopes(self, z: Array, logs: Array, values: Array, gradient: Array) -> Array:
        """Write the slopes by σ and q, and return minus those by ln B."""
        variance = values[1 : self.sds] ** 2
        weight = self.seen / (self.se * self.se + variance[:, None])
        pull = (self.ln_index - logs[self.sds + 4 :, None] - z[self.states]) * weight
        gradient[1 : self.sds] = variance * (self.every_year @ (weight - pull * pull))
        gradient[self.sds + 4 : self.first_state] = -(self.every_year @ pull)
        gradient[self.states.stop :] += z[self.states.stop :]
        return pull[0] if len(pull) == 1 else pull.sum(axis=0)

    def _jabba_priors(self, jabba: Jabba, logs: Array, gradient: Array) -> Array:
        """Add their slopes to ``gradient``, and return their energy."""
        energy, slopes = jabba.on_errors(logs[: self.sds])
        gradient[: self.sds] += slopes
        if jabba.start_beta:
            more, slope = jabba.on_start(logs[self.sds + 3])
            energy += more
            gradient[self.sds + 3] += slope
        # A density that is flat in q is proportional to q in ln q.
        gradient[: self.first_state][self.flat] -= 1
        return energy - logs[self.flat].sum(axis=0)

    def _starts(self) -> Array:
        """Three sizes of stock, each following the first column and clear of the catches."""
        seen, n = self.seen[..., 0] > 0, np.arange(self.years)
        course = np.interp(n, n[seen[0]], self.ln_index[0, seen[0], 0])
        course = np.convolve(np.pad(course, 1, "edge"), np.ones(3) / 3, "valid")
        logs = self.mean.T.repeat(3, axis=0)
        logs[:, self.sds + 1] += np.array([-1, 0, 1]) * min(self.priors["k"][1], 0.7)
        ln_k = logs[:, [self.sds + 1]]
        ln_B = np.maximum(
            course - course.max() + ln_k, np.log(1.5 * self.reported.T + 1e-9 * self.reported.max())
        )
        ln_B = np.where(self.real.T, ln_B, ln_k)
        ln_q = ((self.ln_index[..., 0] - ln_B[:, None]) * seen).sum(axis=-1) / seen.sum(axis=-1)
        logs[:, self.flat] = ln_q[:, self.flat[self.sds + 4 :]]
        return np.hstack([logs[:, self.sds :], ln_B, np.zeros((3, self.size - self.states.stop))])

    def standardised(self) -> Standardised:
        mean, reach = self.mean[: self.sds, 0], 1.2 * self.sd[: self.sds, 0]
        small = np.log([SMALL_TAU, *[SMALL_SIGMA] * len(self.columns)])
        # A prior weighs as much as half its precision in observations.
        weight = self.seen.sum(axis=1) + self.precision[1 : self.sds] / 2
        return self.settled(
            np.clip(small, mean - reach, mean + reach), self._starts(), weight[:, 0]
        )

    def point(self, typical: pd.Series, ln_B: Array) -> Array:
        logs = np.where(self.free[:, 0], typical.reindex(list(self.priors)), self.mean[:, 0])
        states = np.where(self.real[:, 0], ln_B, typical["k"])
        return np.concatenate([logs, states, np.zeros(self.size - self.states.stop)])

    def logarithms(self, z: Array, rng: np.random.Generator) -> Array:
        """Of the parameters as sampled, MSY, each year's B/k and, if it has an error, catch."""
        ln_r, ln_k, ln_shape = self.parameters(z)[self.sds : self.sds + 3]
        ln_msy = ln_r + ln_k + np.log(Surplus(np.exp(ln_shape)).peak / 2)
        years, errors = len(self.series), self.catch_sd * z[self.states.stop :]
        return np.vstack(
            [z[: self.first_state], ln_msy, z[self.states][:years] - ln_k, errors[:years]]
        )
