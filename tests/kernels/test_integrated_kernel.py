"""The integrated model's tuned objective, against a plain forward model made of kernels."""

import numpy as np
import pytest
from scipy import stats
from support import numerical_gradient

from fishlab.assess.integrated.design import Design, Observations
from fishlab.assess.integrated.objective import PIN
from fishlab.assess.integrated.search import first_guess
from fishlab.kernels import curves, population
from fishlab.kernels import integrated as kernel

LIFE = {"linf": 50, "k": 0.4, "m": 0.7, "l50": 26, "l95": 32}
YEARS, EDGES = 5, np.arange(10.0, 51, 4)


def observations(steps_per_year):
    rng = np.random.default_rng(0)
    totals = {name: rng.lognormal(3, 0.3, (1, YEARS)) for name in ("catch", "index", "survey")}
    totals["index"][0, 1] = np.nan
    shares = curves.length_key(np.array([28.0]), 6, EDGES)[0]
    lengths = {n: rng.multinomial(80, shares, (1, YEARS)) for n in ("lengths", "survey_lengths")}
    lengths["lengths"][0, 2] = 0
    return Observations(YEARS * steps_per_year, EDGES, totals, lengths)


def forward(objective, x):
    """One point's objective, a step at a time. Only the schedules by age are the method's own."""
    biology, time, first = objective.biology, objective.timeline, objective.deviations.stop
    life, habits = biology.life, biology.conventions
    ln_F, drawn = x[: objective.deviations.start], x[objective.deviations]
    named = {name: median for name, (median, _) in objective.priors.items()}
    named |= dict(zip(objective.names, np.exp(x[first:]), strict=True))
    by_age = biology.schedules(named, biology.growth(named))
    sd, u = named["recruitment_sd"], drawn - habits.centred * drawn.mean()

    F = (time.f_by_step @ np.exp(ln_F))[:, None] * by_age["fleet selectivity"]
    Z, M = F + life.m, np.full(biology.ages, life.m)
    R = named["r0"] * np.exp(time.u_by_step @ (u - (not habits.centred) * sd**2 / 2))

    def spawners(N, Z):
        return population.spawning_biomass(N, Z, by_age["spawn"], life.spawning_time)

    B0 = spawners(named["r0"] * population.survivorship(M, True), M)
    N = [R[0] * population.survivorship(Z[0], True)]
    for t in range(1, len(R)):
        depletion = spawners(N[t - time.lag], Z[t - time.lag]) / B0 if t >= time.lag else 1.0
        recruits = R[t] * curves.beverton_holt(depletion, life.steepness)
        N.append(population.aged(N[-1], Z[t - 1], recruits))

    value = kernel.recruitment_penalty(u, sd) + habits.centred * PIN * drawn.mean() ** 2
    if habits.walk:
        value += kernel.walk_penalty(ln_F, objective.walk_sd)[0]
    for name in objective.names:
        value += kernel.lognormal(np.array([named[name]]), *objective.priors[name])[0]
    for source in objective.sources:
        gear, when = source.view
        if when is None:
            V = population.baranov(np.array(N), F, Z)
        else:
            V = N * by_age[f"{gear} selectivity"] * np.exp(-when * Z)
        V = V[time.before :].reshape(YEARS, -1, biology.ages).sum(axis=1)
        if source in objective.totals:
            total = named.get(source.q, 1) * V @ by_age[f"{gear} weight"]
            value += kernel.lognormal(source.observed[0], total, source.sd)[0]
            continue
        fish = V[source.sampled] @ by_age[f"{gear} key"]
        p = fish / fish.sum(axis=1, keepdims=True) + habits.floor
        if source.theta:
            value += kernel.dirichlet_multinomial(source.counts[0], p, named[source.theta])
        else:
            value += kernel.multinomial(source.counts[0], p)
    return value


@pytest.mark.parametrize(
    "changes",
    [
        {"spawning_time": 0.4, "recruit_lag": 2, "priors": {"cv": (0.09, 0.2)}},
        {"selectivity": "domed", "steps_per_year": 2, "sample_size": 50, "ages": 6},
        {"conventions": "mestock", "steepness": 1, "priors": {"recruitment_sd": (0.5, 0.3)}},
    ],
)
def test_the_objective_is_the_forward_models_in_value_and_gradient(changes):
    design = Design(**LIFE | changes)
    objective = design.objective(observations(design.steps_per_year))
    start = first_guess(objective, 0)
    points = start + 0.1 * np.random.default_rng(1).normal(size=(2, len(start)))
    values, gradients = objective(points, np.zeros(2, dtype=int))
    assert values == pytest.approx([forward(objective, x) for x in points], rel=1e-10)
    expected = numerical_gradient(lambda x: forward(objective, x), points[1], 1e-5)
    assert gradients[1] == pytest.approx(expected, rel=1e-5, abs=1e-5)


def test_the_likelihoods_of_lengths_are_scipys_but_for_a_constant():
    counts, theta = np.array([[3, 0, 7]]), 0.4
    shares = np.array([[[0.2, 0.3, 0.5]], [[0.6, 0.1, 0.3]]])
    plain = stats.multinomial.logpmf(counts, 10, shares)
    assert np.ptp(kernel.multinomial(counts, shares) + plain.ravel()) < 1e-12
    spread = stats.dirichlet_multinomial.logpmf(counts, theta * 10 * shares, 10)
    assert np.ptp(kernel.dirichlet_multinomial(counts, shares, theta) + spread.ravel()) < 1e-12
