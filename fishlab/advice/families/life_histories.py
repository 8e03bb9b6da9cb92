"""Operating models from lengths: the stock assessed again under other plausible life histories."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from fishlab.assess.integrated.result import IntegratedFit
from fishlab.assess.length.length_fit import LengthFit
from fishlab.assess.length.life_errors import LABELS, assumed_errors, life_draws, shifted
from fishlab.assess.surplus.known_lengths import SHARED_SD
from fishlab.errors import InputError, attempt
from fishlab.kernels.curves import length_key
from fishlab.language import input_error, joined, tr
from fishlab.language.keys import key
from fishlab.mse import AgeModel, life_history_model
from fishlab.mse.loop.real import RealData
from fishlab.mse.models.life_history import usual_steps
from fishlab.numerics import Array
from fishlab.numerics.importance import fixed_normals
from fishlab.results import Z95, readable
from fishlab.tables.lengths import padded

LIVES, DRAWS = 8, 50
# The median and the log SD, where the fit needed no K or no steepness.
USUAL_K, USUAL_STEEPNESS = (0.25, 0.5), (0.75, 0.1)
LOWEST_SPR, HIGHEST_SPR = 0.03, 0.9
NAMES = [key(tr("Life history {number}", number=n + 1)) for n in range(LIVES)]


def age_models(
    fit: LengthFit, seed: int, with_errors: bool
) -> tuple[dict[str, AgeModel], dict[str, str], list[str]]:
    """A model for each life history that can fit the lengths, its values in words, and warnings."""
    if "spr" not in fit._outcome():
        raise input_error(
            "{method} gives no SPR to plan from. Fit these lengths with LBSPR, LBPA or the "
            "integrated model.",
            method=fit.method.__name__,
        )
    real, (traits, assumed) = RealData.of(fit.data), life_draws(fit)
    lives, models, values = _spread(traits, with_errors), {}, {}
    for name, (*logs, pace, resilience) in zip(NAMES, lives, strict=False):
        changes = shifted(fit, pd.Series(logs, traits.columns))
        refit = attempt(fit.refit, **fit._in_brief()[1] | changes)
        if isinstance(refit, InputError) or not refit.diagnostics["converged"]:
            continue
        if isinstance(refit, IntegratedFit):
            model = attempt(AgeModel.from_fit, refit, DRAWS, seed, with_spr=True)
        else:
            model = attempt(_steady, fit, refit, real, pace, resilience)
        if not isinstance(model, InputError):
            models[name] = model
            values[name] = joined(f"{LABELS[n]} {readable(changes[n])}" for n in traits)
    if 2 * len(models) < len(lives):
        raise input_error(
            "Over half of the plausible life histories cannot fit these lengths. Growth or "
            "maturity is too poorly known: give it as a number."
        )
    return models, values, list(_warnings(fit, assumed, len(lives) - len(models)))


def _spread(traits: pd.DataFrame, with_errors: bool) -> Array:
    """Rows with the covariance of the traits' logarithms, and two standard normals after them."""
    if not with_errors:
        return np.zeros((1, traits.shape[1] + 2))
    (variances, axes), normals = np.linalg.eigh(traits.cov()), fixed_normals(4, LIVES).T
    # Eight rows can span four axes: the three along which the traits vary most, and one more.
    own = normals[:, :3] @ (axes * np.sqrt(variances.clip(0))).T[-3:]
    return np.column_stack([own, normals[:, 3], np.roll(normals[:, 3], 1)])


def _known_k(fit: LengthFit) -> float | None:
    """LBSPR needs only M/K, but K sets the pace of a projection."""
    supplied = fit.life.draws.iloc[0].get("k") if fit.life else None
    return fit.settings.get("k", supplied)


def _steady(
    fit: LengthFit, refit: LengthFit, real: RealData, pace: float, resilience: float
) -> AgeModel:
    """Stocks that have long been fished at each SPR that the refit finds plausible."""
    (middle, lower, upper), (sl50, *_), (sl95, *_) = refit.intervals(["spr", "sl50", "sl95"]).values
    middle, life = max(middle, LOWEST_SPR), refit.settings
    sd = np.hypot(np.fmin((upper - lower) / (2 * Z95 * middle), 0.5), SHARED_SD)
    normals = np.random.default_rng(0).permutation(ndtri((np.arange(DRAWS) + 0.5) / DRAWS))
    spr = (middle * np.exp(sd * normals)).clip(LOWEST_SPR, HIGHEST_SPR)
    # A stock that has lasted at a low SPR must have a high steepness.
    steepness = USUAL_STEEPNESS[0] * np.exp(USUAL_STEEPNESS[1] * resilience)
    steepness = np.clip(steepness, 1 / (1 + 3 * spr.min()), 0.99)
    usual = _known_k(fit) or USUAL_K[0]
    k = life.get("k") or _known_k(fit) or usual * np.exp(USUAL_K[1] * pace)
    steps = usual_steps(fit.settings.get("m") or fit.settings["mk"] * usual)
    own: Any = {"l95": life["l95"], "sl50": sl50, "sl95": sl95, "steepness": steepness}
    m = life.get("m") or life["mk"] * k
    model = life_history_model(
        life["linf"], k, m, life["l50"], depletion=1, steps_per_year=steps, **own
    )
    population = model.population
    F = population.f_at_spr(spr).clip(max=model.max_f)
    edges = padded(real.observed["lengths"], np.asarray(real.edges), 1.4 * fit._assumed("linf"))[1]
    return replace(
        model,
        past_f=np.outer(F, np.ones(len(model.past_f))),
        start_numbers=population.equilibrium(F).numbers,
        edges=edges,
        length_key=length_key(population.length, 0.1 * population.length, edges),
        last_year=real.last_year,
        with_spr=True,
    )


def _warnings(fit: LengthFit, assumed: list[str], lost: int) -> Iterator[str]:
    yield from assumed_errors(assumed)
    if _known_k(fit) is None:
        yield tr(
            "This fit knows M/K but not K, so the plan allows for any K from 0.1 to 0.6 a year. In "
            "Python: fit again with k and m in life."
        )
    if lost:
        yield tr(
            "{lost} of {count} life histories could not be fitted, and are left out of the plan.",
            lost=lost,
            count=LIVES,
        )
