import numpy as np
import pytest
from scipy import signal, special
from support import numerical_gradient

from fishlab.numerics import hmc
from fishlab.numerics.bend import Straightened
from fishlab.numerics.diagnostics import convergence
from fishlab.numerics.soft_bounds import SoftBound


def test_hmc_recovers_a_correlated_normal():
    covariance = np.array([[4.0, 1.8, 0], [1.8, 1, 0], [0, 0, 0.04]])
    precision = np.linalg.inv(covariance)

    def potential(x, _):
        return 0.5 * (x * (precision @ x)).sum(axis=0), precision @ x

    rng = np.random.default_rng(1)
    chains = hmc.sample(potential, rng.normal(size=(3, 32)), rng, hmc.Goal(8000))
    assert chains.converged
    assert np.cov(chains.draws.reshape(-1, 3).T) == pytest.approx(covariance, rel=0.08, abs=0.02)


def test_chains_stop_when_no_more_draws_fit_in_memory(monkeypatch):
    monkeypatch.setattr(hmc, "MOST_KEPT", 2000)
    rng = np.random.default_rng(1)
    start, goal = rng.normal(size=(2, 4)), hmc.Goal(min_ess=1e6)
    chains = hmc.sample(lambda x, _: (0.5 * (x * x).sum(axis=0), x), start, rng, goal)
    assert (chains.full, chains.converged) == (True, False)
    assert 250 <= chains.draws.shape[1] < 250 + hmc.MONITORED_AT_ONCE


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


def test_jumps_give_two_distant_modes_their_true_weights():
    centres, sds, weights = np.array([-8, 8]), np.array([0.5, 1]), np.array([0.8, 0.2])

    def potential(x, _):
        z = (x - centres[:, None, None] * (np.arange(3) == 0)[:, None]) / sds[:, None, None]
        logs = np.log(weights / sds**3)[:, None] - 0.5 * (z * z).sum(axis=1)
        shares = special.softmax(logs, axis=0)[:, None]
        return -special.logsumexp(logs, axis=0), (shares * z / sds[:, None, None]).sum(axis=0)

    rng = np.random.default_rng(5)
    start = rng.normal(size=(3, 32))
    start[0] += np.tile(centres, 16)
    chains = hmc.sample(potential, start, rng, hmc.Goal())
    assert chains.converged
    assert (chains.draws[..., 0] > 0).mean() == pytest.approx(0.2, abs=0.02)


@pytest.mark.parametrize("bound", [SoftBound(0, -0.01, 0.01), SoftBound(-1, -1, -0.02)])
def test_a_wall_unfolds_with_the_slopes_that_it_states(bound):
    u = bound.edge + bound.sd * np.linspace(-40, 40, 101)[:, None]
    x, slope, push = bound.unfold(u, 3)

    def energy(points):
        x, slope, _ = bound.unfold(points, 3)
        return (bound.penalty(x) - np.log(slope))[:, 0]

    assert x[0] == pytest.approx(u[0], abs=1e-6)
    assert slope == pytest.approx(
        numerical_gradient(lambda p: bound.unfold(p, 3)[0][:, 0], u), 1e-5
    )
    assert push == pytest.approx(numerical_gradient(energy, u), abs=1e-4)


def test_hopeless_chains_stop_within_their_budget():
    calls = []

    def rough(x, _):
        calls.append(1)
        return 0.5 * (x * x)[0] + 30 * np.cos(300 * x[0]), x - 9000 * np.sin(300 * x)

    rng = np.random.default_rng(6)
    assert not hmc.sample(rough, rng.normal(size=(1, 8)), rng, hmc.Goal(max_draws=1000)).converged
    assert len(calls) < 10_000


def banana(x, _with_energy=True):
    """x0 is standard normal; x1 and x2 are normal around x0² and 0, with SDs 0.3 and e^(x0/2)."""
    off, precision = (x[1] - x[0] ** 2) / 0.09, np.exp(-x[0])
    energy = (x[0] ** 2 + 0.09 * off**2 + precision * x[2] ** 2 + x[0]) / 2
    by_first = x[0] - 2 * x[0] * off + (1 - precision * x[2] ** 2) / 2
    return energy, np.array([by_first, off, precision * x[2]])


def straightened(rng):
    z = rng.standard_normal((3, 2000))
    points = np.array([z[0], z[0] ** 2 + 0.3 * z[1], np.exp(z[0] / 2) * z[2]])
    return points, Straightened(banana, points, np.eye(1, 3))


def test_straightened_coordinates_lead_back_and_have_the_gradient_of_their_energy():
    points, straight = straightened(np.random.default_rng(0))
    assert straight.widening.any()
    np.testing.assert_allclose(straight.original(straight.points), points, atol=1e-9)
    for y in straight.points.T[:5]:
        wanted = numerical_gradient(lambda y: straight(y[:, None], True)[0][0], y)
        np.testing.assert_allclose(
            straight(y[:, None], True)[1][:, 0], wanted, rtol=1e-5, atol=1e-6
        )


def test_straightened_coordinates_leave_the_posterior_as_it_is():
    """Their energy is the original's less the log of the Jacobian, up to a constant."""
    straight, constants = straightened(np.random.default_rng(1))[1], []
    for y in 2 * straight.points.T[:8]:
        jacobian = numerical_gradient(lambda y: straight.original(y[:, None])[:, 0], y)
        wanted = banana(straight.original(y[:, None]))[0][0] - np.linalg.slogdet(jacobian)[1]
        constants.append(straight(y[:, None], True)[0][0] - wanted)
    assert np.ptp(constants) < 1e-6
