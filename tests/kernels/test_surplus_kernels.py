"""Tuned code that restates a surplus model is held to its kernel, in value and in gradient."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats
from support import numerical_gradient

import fishlab as fl
from fishlab import mse
from fishlab.assess.surplus.bsm.posterior import Posterior as BSMPosterior
from fishlab.assess.surplus.cmsy import search as cmsy
from fishlab.assess.surplus.ocom import search as ocom
from fishlab.assess.surplus.pella_tomlinson import search as pella_tomlinson
from fishlab.assess.surplus.production.kalman import DIFFUSE, filtered
from fishlab.assess.surplus.production.posterior import IDLE_SD, Posterior
from fishlab.assess.surplus.ranges import Ranges, smoothed_catch
from fishlab.assess.surplus.surplus_fit import status as status_of
from fishlab.kernels import bsm, catch_only, production
from fishlab.kernels.production import Surplus

SERIES = fl.example("pulpo/iquique").assign(
    index2=lambda s: (3 * s["index"]).where(s.year % 3 > 0),
    biomass=lambda s: (60 * s["index"] / s["index"].mean()).where(s.year % 2 == 0),
)
YEARS, CATCH = len(SERIES), SERIES["catch"].to_numpy()
BRIEF = {"chains": 4, "max_draws": 10, "seed": 1}


@pytest.fixture(scope="module")
def production_settings():
    return fl.production(SERIES, "high", **BRIEF).settings


@pytest.fixture(scope="module")
def bsm_settings():
    return fl.bsm(SERIES, "high", **BRIEF).settings


def assert_gradient(potential, energy, points):
    """Points are columns."""
    expected = numerical_gradient(lambda rows: energy(rows.T), points.T)
    error = np.abs(potential(points, False)[1].T - expected)
    assert (error / np.abs(expected).max(axis=1, keepdims=True)).max() < 1e-5


def assert_same_density(posterior, energy, z):
    """Energies may differ by a constant."""
    ours, plain = posterior(z, True)[0], energy(z)
    assert ours - ours[0] == pytest.approx(plain - plain[0], rel=1e-9, abs=1e-7)
    assert_gradient(posterior, energy, z)


KNOWN = [
    ("b_bmsy", 2012, (0.4, 1.2), "report", 0.5),
    ("f_fmsy", (2014, 2018), (1, 3), "report", 0.72),
    ("b_k", (2010, 2011), (0.2, 0.5), "", 0, 1),
    ("f", 2023, (0.2, 0.9)),
]


def known_energy(yearly):
    means = [
        yearly[name][SERIES.year.between(min(np.ravel(y)), max(np.ravel(y)))].mean(axis=0)
        for name, y, *_ in KNOWN
    ]
    low, high = np.log([fact[2] for fact in KNOWN]).T
    correlation = np.eye(4)
    correlation[0, 1] = correlation[1, 0] = -0.5
    z = (np.log(means).T - (low + high) / 2) / ((high - low) / 3.92)
    z[:, 2] = (means[2] - 0.35) / (0.3 / 3.92)
    return -stats.multivariate_normal(cov=correlation).logpdf(z)


def production_energy(posterior, settings, z):
    """The model as its docstring has it, from the kernel and the priors."""
    priors, jabba = posterior.priors, settings["jabba"]
    ln, energy = {}, 0
    for sampled, (name, (mean, sd)) in zip(z, priors.items(), strict=False):
        ln[name] = sampled if sd else np.full_like(sampled, mean)
        if not (jabba and name.startswith(("tau", "sigma", "alpha"))):
            energy += 0.5 * ((sampled - mean) / (sd or 0.2)) ** 2
    value = {name: np.exp(logs) for name, logs in ln.items()}
    ln_B, errors = np.split(z[len(priors) :], [posterior.years])
    P, catch = np.exp(ln_B - ln["k"]), CATCH[:, None]
    if settings["catch_sd"]:
        catch = catch * np.exp(settings["catch_sd"] * errors[:YEARS])
    energy += 0.5 * (errors**2).sum(axis=0) + 0.5 * (np.log(P[YEARS:]) ** 2).sum(0) / IDLE_SD**2
    early = SERIES[["year"]].to_numpy() < (jabba["process_from"] if jabba else 0)
    curve, tau = (
        Surplus(value["shape"], settings["depensation"]),
        np.where(early, 0.01, value["tau"]),
    )
    states = production.process(
        P[:YEARS], value["alpha"], curve, value["r"], value["k"], catch, tau
    )
    energy += states.sum(axis=0)
    for column, end in {"index": "", "index2": "2", "biomass": "_biomass"}.items():
        ln_index, B = np.log(SERIES[[column]].to_numpy()), np.exp(ln_B[:YEARS])
        se = np.hypot(0.2 * (column == "index"), 0.001 * bool(jabba))
        q = value[f"q{end}"]
        if "creep" in value:
            status, ago = P[:YEARS] / curve.peak, np.arange(YEARS)[::-1, None]
            if np.isinf(priors[f"q{end}"][1]):
                status /= stats.gmean(status[SERIES[column].notna()])
            q = q * status ** (value[f"hyperstability{end}"] - 1) / value[f"creep{end}"] ** ago
        each = production.observation(ln_index, B, q, se, value[f"sigma{end}"])
        energy += np.nansum(each, axis=0)
    if settings["known"]:
        yearly = status_of(curve, catch, value["r"], value["k"], P[:YEARS]) | {"b_k": P[:YEARS]}
        energy += known_energy(yearly)
    if jabba:
        energy += 500 * (production.outside(np.log(P), *np.log([0.02, 1.3])) ** 2).sum(axis=0)
        energy -= stats.beta.logpdf(value["alpha"], *jabba["start_beta"]) + ln["alpha"] + ln["q"]
        for name in filter(lambda name: name.startswith(("tau", "sigma")), ln):
            gamma, largest = ((4, 0.01), 0.2) if name == "tau" else ((0.001, 0.001), 1)
            energy += production.error_prior(value[name], *gamma)
            energy += 500 * np.maximum(ln[name] - np.log(largest), 0) ** 2
    return energy


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"shape": (0.8, 2.5), "catch_sd": 0.1, "depensation": 0.4, "process_sd": 0.1, "start": 0.8},
        {
            "shape": 1,
            "jabba": {"start_beta": (6, 9), "process_from": 2013},
            "q": {"index2": (1, 9)},
        },
        {"known": KNOWN, "creep": {"index2": 0.02}},
        {
            "known": KNOWN,
            "shape": (0.8, 2.5),
            "catch_sd": 0.1,
            "depensation": 0.4,
            "hyperstability": (0.4, 1),
            "creep": (-0.01, 0.04),
            "q": {"index2": (1, 9)},
        },
    ],
)
def test_the_production_posterior(production_settings, changes):
    settings = production_settings | changes
    posterior = Posterior(SERIES.assign(index_se=0.2), settings, years=YEARS + 3)
    standard = posterior.standardised()
    x = 0.6 * np.random.default_rng(0).normal(size=(posterior.size, 12))
    z = standard.original(x)
    assert_same_density(posterior, lambda z: production_energy(posterior, settings, z), z)
    assert_gradient(standard, lambda x: standard(x, True)[0], x)


def bsm_energy(posterior, z):
    """The kernel's terms at the stretched states, less the logarithm of the stretch's Jacobian."""
    priors, ranges, (ln_P, stretches) = posterior.priors, posterior.ranges, posterior.states(z)
    (tau, *sigmas), (r, k, *q) = np.split(np.exp(z[: posterior.first_state]), [posterior.sds])
    P, c = np.exp(ln_P), smoothed_catch(SERIES)[:, None]
    middle = ranges.intermediate_year - SERIES["year"].iloc[0]
    energy = (
        bsm.first_year(P, priors.logs["alpha"], tau)
        + bsm.process(P, r, k, c, tau).sum(axis=0)
        + production.error_prior(tau, *priors.process)
        + bsm.range_penalty(P[0], *ranges.start)
        + bsm.range_penalty(P[middle], *ranges.intermediate)
        + bsm.range_penalty(P[-1], *ranges.end)
        + bsm.limits_penalty(P[1:]).sum(axis=0)
        + bsm.catch_penalty(P, k, c, posterior.scale).sum(axis=0)
    )
    for name, value in zip(posterior.names, (r, k, *q), strict=True):
        energy -= stats.norm.logpdf(np.log(value), *priors.logs[name])
    for column, own_q, sigma in zip(posterior.columns, q or [1], sigmas, strict=True):
        energy += bsm.observation(SERIES[[column]].to_numpy(), P, own_q, k, sigma)
        energy += production.error_prior(sigma, *priors.observation)
    return energy - sum(np.log(stretch.derivative).sum(axis=0) for stretch in stretches)


@pytest.mark.parametrize("changes", [{}, {"abundance": "biomass", "catch_scale": 1000}])
def test_the_bsm_posterior(bsm_settings, changes):
    posterior = BSMPosterior(SERIES, bsm_settings | changes)
    standard = posterior.standardised()
    # Points wide enough to meet every penalty.
    x = np.random.default_rng(0).normal(size=(posterior.size, 60))
    x[posterior.sds :] *= np.linspace(0.3, 12, 60)
    z = standard.original(x)
    z[posterior.rows["k"], -6:] = z[-1, -6:] + np.linspace(4.3, 7, 6)
    ln_P, _ = posterior.states(z)
    assert ln_P[1:].max() > 0 > ln_P.min() - np.log(0.011)
    assert_same_density(posterior, lambda z: bsm_energy(posterior, z), z)
    assert_gradient(standard, lambda x: standard(x, True)[0], x)


@pytest.mark.parametrize("averaged", [True, False])
def test_the_objective_of_pella_tomlinson(averaged):
    series = fl.example("yucatan/synthetic_biomass")
    catch, observed, se = series[["catch", "biomass", "biomass_se"]].to_numpy().T
    names, change, floor = ["k1", "k2", "p1", "p2", "r1", "r2", "b0"], 11, 1000
    model = pella_tomlinson.Dynamics(catch, observed, se, names, change, floor, averaged)

    def path(x):
        values, regime = np.exp(x.T), (np.arange(len(catch)) + 1 >= change).astype(int)
        K, p, r = (values[first + regime] for first in (0, 2, 4))
        return production.pella_tomlinson_path(values[-1], catch, r, K, p, floor)

    def misfit(x):
        B = path(x)
        predicted = (B[:-1] + B[1:]) / 2 if averaged else B[:-1]
        return -np.nansum(stats.norm.logpdf(observed, predicted.T, se), axis=1)

    x = np.log([[3e4, 7e4, 2, 1.7, 1, 1.5, 2e4], [1.5e4, 7e4, 2, 2, 0.5, 1, 2e4]])
    assert (path(x) == floor).any()
    assert model.biomass(x) == pytest.approx(path(x))
    value, gradient, _ = pella_tomlinson.objective(model, x)
    assert value == pytest.approx(misfit(x))
    assert gradient == pytest.approx(numerical_gradient(misfit, x), rel=1e-5)


def test_the_search_of_ocom():
    catch, rng = fl.example("reineta/landings")["catch"].to_numpy(float), np.random.default_rng(0)

    def level(x):
        """From rows of r and ln 1/k."""
        r, k = x[:, 0], np.exp(-x[:, 1])
        return catch_only.ocom_path(catch, r, k)[:, -1] / k

    x = np.column_stack([rng.uniform(0.2, 2.2, 200), -np.log(rng.uniform(6e4, 4e5, 200))])
    r, c = x[:, 0], catch[:, None] * np.exp(x[:, 1])
    (found, by_r), (_, by_k) = ocom.final_level(c, r, by_r=True), ocom.final_level(c, r, by_k=True)
    B = catch_only.ocom_path(catch, r, np.exp(-x[:, 1]))
    supplied = (B[:, :-1] > catch[:-1]).all(axis=1)
    assert 0 < supplied.mean() < 1
    assert (np.isfinite(found) == supplied).all()
    assert found[supplied] == pytest.approx(level(x)[supplied])
    expected = numerical_gradient(level, x)[supplied]
    assert np.column_stack([by_r, by_k])[supplied] == pytest.approx(expected, rel=1e-4, abs=1e-8)

    k, r, depletion = ocom.cells(catch[None], ocom.Bounds((0.45, 0.92), (0.15, 0.6)))[:, 0]
    ended = catch_only.ocom_path(catch, r, k)[:, -1] / k
    assert ended == pytest.approx(np.maximum(depletion, catch[-1] / k), abs=3e-4)


def test_the_search_of_cmsy_keeps_just_the_viable_stocks():
    ranges = Ranges((0.6, 1.5), (30, 400), (0.2, 0.6), (0.1, 0.7), 2016, (0.3, 0.8))
    rng, middle = np.random.default_rng(0), 6
    simulator = cmsy._Simulator(CATCH, ranges, middle, rng)
    simulator.process_noise[:], simulator.catch_noise[:] = 1.25, 0.75
    start, r, k = (rng.uniform(*ends, 500) for ends in (ranges.start, ranges.r, ranges.k))
    P = [start]
    for catch in CATCH[:-1]:
        P.append(np.maximum(catch_only.cmsy_step(P[-1], r, catch / k, 1.25, 0.75), 0))
    P = np.transpose(P)
    viable = (P >= 0.01).all(axis=1)
    for year, ends in ((middle, ranges.intermediate), (-1, ranges.end)):
        viable &= production.outside(P[:, year], *ends) == 0
    positions, paths = simulator._try(start, r, CATCH.max() / k)
    assert 0 < viable.mean() < 1
    assert positions.tolist() == np.flatnonzero(viable).tolist()
    assert paths == pytest.approx(P[viable], abs=1e-5)


@pytest.mark.parametrize("shape", [1, 1.2, 2])
def test_the_kalman_filter_is_the_textbooks_on_the_kernel(shape):
    r, k, alpha, tau, sigma = 0.9, 250, 0.6, 0.1, 0.2
    y = np.log(SERIES["index2"].to_numpy())

    def step(state, catch):
        P = production.expected_next(np.exp(state[0]), Surplus(shape, 0), r, k, catch)
        return np.array([np.log(P), state[1]])

    state = np.array([np.log(alpha), y[np.isfinite(y)][0] - np.log(alpha)])
    covariance, ln_likelihood = np.diag([tau**2, DIFFUSE]), 0
    for year in range(YEARS):
        if year:
            J = numerical_gradient(lambda s, c=CATCH[year - 1]: step(s, c), state)
            state = step(state, CATCH[year - 1])
            covariance = J @ covariance @ J.T + np.diag([tau**2, 0])
        if np.isfinite(y[year]):
            error, variance = y[year] - state.sum(), covariance.sum() + sigma**2
            gain = covariance.sum(axis=1) / variance
            state, covariance = state + gain * error, covariance - np.outer(gain, gain) * variance
            ln_likelihood -= production.normal(error, np.sqrt(variance))
    logs = np.log([r, k, alpha, tau, sigma])[:, None, None]
    found = np.ravel(filtered(CATCH[None], y[None], shape, logs))
    assert found == pytest.approx([ln_likelihood, state[0], covariance[0, 0]], rel=1e-3)


@pytest.mark.parametrize("curve", [Surplus(), Surplus(1.2, 0, np.inf)])
def test_the_biomass_operating_model(curve):
    r, k, rng = 0.8, 100, np.random.default_rng(0)
    on_surplus, normal = rng.lognormal(0, 0.3, (1, 40)), rng.normal(size=(1, 40))
    noise = SimpleNamespace(
        shape=(1, 40),
        stream=lambda _: rng,
        lognormal=lambda *_: on_surplus,
        normal=lambda _: normal,
    )
    model = mse.BiomassModel(r, k, 90, catch=5, surplus_sd=0.3, biomass_sd=0.2, curve=curve)
    stock, P, last = model.start(noise), np.array(0.9), 5
    # Light catches reach the ceiling, and heavy ones the largest harvest and then, under
    # depensation, the refuge.
    for catch in [1] * 3 + [60] * 9:
        fishing = SimpleNamespace(value=catch, is_catch=lambda: True, mortality=lambda q: 0)
        P = production.projected(P, curve, r, last / k, on_surplus, np.exp(0.2 * normal))
        assert stock.advance(fishing)["biomass"] == pytest.approx(k * P)
        last = catch
    assert k * P.max() < last
    assert (P.min() == production.REFUGE) == bool(curve.depensation)
