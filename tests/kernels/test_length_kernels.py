"""The tuned code of LBSPR, LBPA and ELEFAN equals the kernels that it restates."""

import numpy as np
import pytest
from support import numerical_gradient

from fishlab.assess.length.lbpa.priors import prior_arrays
from fishlab.assess.length.lbpa.search import Model
from fishlab.assess.length.lbspr.search import Fitter
from fishlab.assess.length.lbspr.stock import Biology, Stock
from fishlab.inputs.elefan.search import Scorer
from fishlab.kernels import elefan, index, lbpa, lbspr
from fishlab.kernels.curves import logistic
from fishlab.tables.life import LifeHistory

BIOLOGY = Biology(100, 1.3, 55, 62, cv_linf=0.12, fecundity_exponent=3.2, m_exponent=0.2)
EDGES = np.arange(0.0, 127, 3)
MIDPOINTS = (EDGES[:-1] + 1.5) / 100


def lbspr_points(count):
    return np.log(np.random.default_rng(1).uniform([0.2, 0.05, 1.1], [0.9, 0.3, 8], (count, 3)))


def lbspr_model(x, at_midpoints, shift):
    """SL50, S and Z/K. The package takes selectivity ``shift`` below the midpoints for Z."""
    sl50, width, one_plus_fm = np.exp(x.T)[..., None]
    dying = logistic(MIDPOINTS - shift * (not at_midpoints), sl50, sl50 + width)
    Z = lbspr.mortality(MIDPOINTS, dying, one_plus_fm - 1, 1.3, 0.2)
    return sl50[:, 0], logistic(MIDPOINTS, sl50, sl50 + width), Z


# Survival is summed in one way for few samples, and in another for many.
@pytest.mark.parametrize("count", [3, 20])
@pytest.mark.parametrize("at_midpoints", [True, False])
def test_lbspr_objective_and_gradient(at_midpoints, count):
    shares = np.random.default_rng(2).dirichlet(np.ones(len(MIDPOINTS)), count)
    groups, x = lbspr.growth_groups(EDGES / 100, 0.12), lbspr_points(count)

    def plain(x):
        sl50, S, Z = lbspr_model(x, at_midpoints, shift=0.015)
        if not at_midpoints:
            # The package spares the first class from natural mortality.
            Z[:, 0] += 1e-7 - lbspr.mortality(MIDPOINTS[0], 0, 0, 1.3, 0.2)
        return lbspr.objective(lbspr.composition(groups, Z, S), shares, sl50)

    entropy = np.vecdot(shares, np.log(shares + lbspr.TINY))
    tuned = Fitter(BIOLOGY, EDGES, at_midpoints=at_midpoints)
    value, gradient, _ = tuned.objective(x, shares, entropy)
    assert value == pytest.approx(plain(x), rel=1e-8)
    assert gradient == pytest.approx(numerical_gradient(plain, x, 1e-4), rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("at_midpoints", [True, False])
def test_lbspr_spr_and_composition(at_midpoints):
    stock, x = Stock(BIOLOGY, EDGES, at_midpoints), lbspr_points(20)
    groups = lbspr.growth_groups(EDGES / 100, 0.12, count=17)
    _, S, Z = lbspr_model(x, at_midpoints, shift=0.03)
    M = lbspr.mortality(MIDPOINTS, 0, 0, 1.3, 0.2)
    eggs = lbspr.maturity(groups, MIDPOINTS, 0.55, 0.62) * MIDPOINTS**3.2
    estimates = Fitter(BIOLOGY, EDGES).natural_scale(x)
    assert stock.spr(estimates) == pytest.approx(lbspr.spr(groups, Z, M, eggs), rel=1e-10)
    assert stock.composition(estimates) == pytest.approx(lbspr.composition(groups, Z, S), rel=1e-9)


SHRIMP = LifeHistory(10.3, 0.38, 0.64, 6.6, 8.95, (1.0, 3.0))
PRIOR = prior_arrays({"sl50": (7, 0.1), "lr": (5.5, 0.1), "a0": (0.2, 0.3)}, SHRIMP, 7)


def lbpa_problems(edges):
    """Points, the weights of samples drawn at them, and the kernel's objective for those."""
    rng = np.random.default_rng(3)
    theta = rng.normal(PRIOR.centre, PRIOR.sd / 2, (5, 6))

    def shares(theta):
        return lbpa.composition(np.exp(theta), edges, 10.3, 0.38, 0.64, ages=8)

    weights = lbpa.sample_weights(rng.multinomial(300, shares(theta))[:, None], 1.0, 500)

    def plain(theta):
        prior = (((theta - PRIOR.centre) / PRIOR.sd) ** 2).sum(axis=1) / 2
        return prior - lbpa.ln_likelihood(shares(theta), weights)

    return theta, weights, plain


# The second classes cut off the youngest and the oldest ages.
@pytest.mark.parametrize("edges", [np.arange(2, 15, 0.25), np.arange(5, 11, 0.5)])
def test_lbpa_objective_and_gradient(edges):
    theta, weights, plain = lbpa_problems(edges)
    value, gradient, _ = Model(SHRIMP, edges, 8).objective(theta, weights, np.array([PRIOR] * 5))
    assert value == pytest.approx(plain(theta), rel=1e-9)
    assert gradient == pytest.approx(numerical_gradient(plain, theta), rel=1e-5, abs=1e-5)


def test_lbpa_ends_at_a_minimum_of_the_kernel():
    theta, weights, plain = lbpa_problems(edges := np.arange(2, 15, 0.25))
    best = Model(SHRIMP, edges, 8).fit(weights, PRIOR)
    assert best.value == pytest.approx(plain(best.x), rel=1e-9)
    assert (best.value < plain(theta)).all()
    for step in 1e-3 * np.vstack([np.eye(6), -np.eye(6)]):
        assert (plain(best.x + step) > plain(best.x)).all()


@pytest.mark.parametrize("max_age", [None, 4])
@pytest.mark.parametrize("flagging", [True, False])
def test_elefan_scores(flagging, max_age):
    rng, edges = np.random.default_rng(4), np.arange(8.0, 50, 2)
    F = elefan.restructure(rng.poisson(rng.gamma(1, 8, (3, 7, 20))), window=5)
    times, problems = 2020 + 2 * rng.random(7), rng.integers(3, size=60)
    curves = rng.uniform([35, 0.1, 0, 0, 0], [60, 1.5, 1, 1, 1], (60, 5))
    expected = []
    for curve, scores in zip(curves, F[problems], strict=True):
        L = elefan.cohort_lengths(curve, times, max_age or int(elefan.oldest_age(curve[1])))
        asp = sum(elefan.peaks(sample)[1].sum() for sample in scores)
        expected.append(10 ** (elefan.explained_peaks(scores, edges, L, flagging) / asp) / 10)
    tuned = Scorer(F, times, edges, flagging, max_age)
    assert tuned.rn(curves, problems) == pytest.approx(expected, rel=1e-12)


def test_the_gradients_of_the_index():
    def trips(x):
        return index.delta_index(0.3, -0.2, np.exp(x[:6]), x[6:])

    x = np.random.default_rng(5).normal(size=12)
    expected = numerical_gradient(lambda x: np.log(trips(x)[0]), x)
    assert np.concatenate(trips(x)[1:]) == pytest.approx(expected, rel=1e-6)
