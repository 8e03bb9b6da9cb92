"""What the depletion model's optimiser minimises, against the kernel."""

import numpy as np
import pandas as pd
import pytest
from support import numerical_gradient

from fishlab.assess.depletion.derivatives import LIKELIHOODS
from fishlab.assess.depletion.objective import Model
from fishlab.kernels import depletion as kernel
from fishlab.tables.season import check_season

ENTRIES, EXITS = np.array([[4.0, 9]]), np.array([[7.0, 13]])
TIMINGS = {
    "entries": kernel.timings(ENTRIES),
    "early": kernel.timings(ENTRIES, early=True),
    "exits": kernel.timings(ENTRIES, EXITS),
    "transit": kernel.timings(ENTRIES, EXITS, transit=True),
}
VALUES = {"m": 0.03, "n0": 2e4, "p1": 6000, "p2": 4000, "q1": 900, "q2": 1500}
VALUES |= {"k": 4e-4, "alpha": 1.1, "beta": 0.9, "k2": 2e-3, "alpha2": 0.8, "beta2": 0.95}


def season():
    """Two fleets. The first has a closed step, and one with effort but no catch."""
    rng, columns = np.random.default_rng(0), {"step": np.arange(1, 16)}
    for fleet in ("", "2"):
        effort = rng.uniform(50, 150, 15)
        catch = 1500 * effort * rng.lognormal(0, 0.2, 15)
        columns |= {f"effort{fleet}": effort, f"catch{fleet}": catch, f"mean_weight{fleet}": 500}
    columns["effort"][5] = columns["catch"][[5, 10]] = 0
    return check_season(pd.DataFrame(columns))


def by_the_kernel(model, timing, x):
    named = dict(zip(model.names, np.exp(model.theta(x[None])[0]), strict=True))
    M, data, value = named["m"], model.season, 0
    sizes = np.array([size for name, size in named.items() if name in ("p1", "p2", "q1", "q2")])
    N = kernel.abundance(M, named["n0"], sizes, timing[0], data.numbers.sum(axis=0))
    for fleet, name, C, E in zip(
        ("", "2"), model.likelihoods, data.numbers, data.effort, strict=True
    ):
        k, alpha, beta, psi = (named.get(own + fleet) for own in ("k", "alpha", "beta", "psi"))
        mu = kernel.expected_catch(np.log(k), alpha, beta, M, E, np.log(N))
        used = (C if LIKELIHOODS[name].needs_catch else E) > 0
        value += getattr(kernel, name)(C[used], mu[used], psi, len(C))
    return value


@pytest.mark.parametrize("likelihood", LIKELIHOODS)
@pytest.mark.parametrize("pulses", TIMINGS)
def test_the_objective_is_the_kernels_in_value_and_gradient(likelihood, pulses):
    # A parameter with limits keeps its natural scale in x.
    limits = {"k": (1e-9, 1), "p1": (1, 1e9)} if pulses == "exits" else {}
    model = Model(season(), (likelihood, "aplnormal"), 2, 2 * (pulses == "exits"), limits=limits)
    values = VALUES | {"psi": {"normal": 9000, "gumbel": 300, "negbin": 20}.get(likelihood, 0.3)}
    x, timing = model.x(np.log([[values[name] for name in model.names]])), TIMINGS[pulses]
    value, gradient, _ = model.objective(x, timing)
    assert value[0] == pytest.approx(by_the_kernel(model, timing, x[0]), rel=1e-10)
    expected = numerical_gradient(lambda point: by_the_kernel(model, timing, point), x[0])
    assert gradient[0] == pytest.approx(expected, rel=1e-5, abs=1e-5)
