"""Long chains for the production model, in coordinates that are learned on the way.

With no prior on the final state, the posterior is a curved ridge: a large stock hardly feels its
catches, while a small one must produce them. Real stocks also have errors far larger than those
around which the first coordinates are laid out.
"""

import numpy as np

from fishlab.assess.surplus.production.posterior import Posterior
from fishlab.numerics import Array, hmc
from fishlab.numerics.bend import Straightened
from fishlab.numerics.funnel import Standardised

WINDOWS, SCOUTING_DRAWS, SETTLING = (10, 14, 6), 6, (15,)
# The curve is learned from this many draws of each chain, and points for each parameter.
FEWEST_DRAWS, MOST_DRAWS, POINTS_EACH = 50, 200, 30
# Chains with a laxer goal end before the learning would have paid.
LAXEST_RHAT = 1.03


def sample(posterior: Posterior, chains: int, goal: hmc.Goal, seed: int) -> hmc.Chains:
    draws = max(FEWEST_DRAWS, POINTS_EACH * posterior.size // chains)
    if goal.max_rhat > LAXEST_RHAT or draws > min(MOST_DRAWS, goal.max_draws):
        return posterior.sample(chains, goal, seed)
    rng, whole = np.random.default_rng(seed), posterior.joined([posterior], chains)

    def explore(part: Standardised, start: Array, draws: int) -> tuple[Standardised, Array]:
        potential = Standardised.together([part], whole, chains)
        return potential, hmc.explore(potential, start, rng, WINDOWS, draws)

    first = posterior.standardised()
    start = 0.5 * rng.standard_normal((posterior.size, chains))
    found = first.original(explore(first, start, SCOUTING_DRAWS)[1])
    centre = found.mean(axis=1)
    second = posterior.at(centre[: posterior.sds], centre[None, posterior.sds :])
    potential, points = explore(second, second.position(found[:, -chains:]), draws)

    level = second.original(points)[posterior.states].mean(axis=0)
    towards_level = np.linalg.lstsq(np.cov(points), points @ (level - level.mean()))[0]
    leading = np.vstack([np.eye(2, posterior.size), towards_level])  # ln τ, ln σ, mean ln B
    try:
        straight = Straightened(potential, points, leading)
    except np.linalg.LinAlgError:  # The chains hardly moved.
        return posterior.sample(chains, goal, seed)

    def monitor(y: Array) -> Array:
        return posterior.logarithms(second.original(straight.original(y)), rng)

    return hmc.sample(straight, straight.points[:, -chains:], rng, goal, monitor, SETTLING)
