import numpy as np
import pytest
from scipy import signal, special

from fishlab.numerics import hmc
from fishlab.numerics.diagnostics import convergence


def test_hmc_recovers_a_correlated_normal():
    covariance = np.array([[4.0, 1.8, 0], [1.8, 1, 0], [0, 0, 0.04]])
    precision = np.linalg.inv(covariance)

    def potential(x, _):
        return 0.5 * (x * (precision @ x)).sum(axis=0), precision @ x

    rng = np.random.default_rng(1)
    chains = hmc.sample(potential, rng.normal(size=(3, 32)), rng, hmc.Goal(8000))
    assert chains.converged
    assert np.cov(chains.draws.reshape(-1, 3).T) == pytest.approx(covariance, rel=0.08, abs=0.02)


def test_hmc_recovers_a_skewed_distribution():
    # The logarithm of a Gamma(2) variable.
    rng = np.random.default_rng(2)
    chains = hmc.sample(
        lambda x, _: ((np.exp(x) - 2 * x)[0], np.exp(x) - 2),
        np.zeros((1, 32)),
        rng,
        hmc.Goal(10_000),
    )
    assert chains.draws.mean() == pytest.approx(special.digamma(2), abs=0.03)
    assert chains.draws.var() == pytest.approx(special.polygamma(1, 2), rel=0.08)


def test_effective_size_of_an_autoregression():
    noise = np.random.default_rng(3).normal(size=(16, 4000, 1))
    rhat, ess = convergence(signal.lfilter([1], [1, -0.6], noise, axis=1))
    assert rhat[0] < 1.01
    assert ess[0] == pytest.approx(64_000 * 0.4 / 1.6, rel=0.1)


def test_rhat_sees_a_shifted_a_wider_and_a_stuck_chain():
    draws = np.random.default_rng(4).normal(size=(4, 1000, 4))
    draws[0, :, 1] += 1
    draws[0, :, 2] *= 3
    draws[:, :, 3] = 1
    assert list(convergence(draws)[0] < 1.01) == [True, False, False, False]
