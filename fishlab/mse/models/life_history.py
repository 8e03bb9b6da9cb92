"""An operating model from the few values that a species' fact sheet gives."""

from typing import Any

import numpy as np

from fishlab import require
from fishlab.assess.lengths import check_maturity
from fishlab.biology import curves
from fishlab.biology.population import Population
from fishlab.language import input_error
from fishlab.mse.models.age import AgeModel, Recruitment

# Beyond this much natural mortality in a step, a cohort would pass through too few ages.
MOST_M_PER_STEP = 0.8
MOST_AGES = 200
HISTORY_YEARS = 15
# If fish spawned before each step's fishing, a long step would spare them and inflate Fmsy.
MID_STEP = 0.5


def life_history_model(
    linf: float,
    k: float,
    m: float,
    l50: float,
    *,
    gear_l50: float | None = None,
    steepness: float = 0.75,
    depletion: float = 0.3,
    recruitment_sd: float = 0.4,
    autocorrelation: float = 0.0,
    unfished_biomass: float = 1000.0,
    steps_per_year: int | None = None,
    **options: Any,
) -> AgeModel:
    """Build an `AgeModel`, with its lengths, from growth, mortality and maturity.

    Length is Linf·(1 − e^(−K·age)) with a CV of 0.1, and weight is its cube. Maturity and the gear
    are logistic, and reach 95% at 1.15 times their L50. Ages run until 1% of an unfished cohort
    is left. Spawning is at mid-step. The history is 15 years at the F that gives ``depletion``.

    Parameters
    ----------
    linf, l50 : float
        The asymptotic length and the length at maturity, in one unit.
    k, m : float
        Growth and natural mortality, per year.
    gear_l50 : float, optional
        The length that is 50% selected; by default, ``l50``.
    steepness, recruitment_sd, autocorrelation : float
        Of recruitment. The last two are yearly: all the steps of a year share its luck.
    depletion : float
        Spawning biomass at the start of management, as a share of ``unfished_biomass``.
    unfished_biomass : float
        Sets the unit of biomass and catch.
    steps_per_year : int, optional
        By default 1; a short-lived species (M over 0.8) gets 4, and over 3.2, 12. F, catch and
        advice are then per step.
    **options
        Other fields of `AgeModel`, such as ``last_year``, ``creep`` and ``shift``.

    Examples
    --------
    >>> life_history_model(linf=10.3, k=1.5, m=2.6, l50=6.6).steps_per_year
    4
    """
    linf = require.number("linf", linf, above=0)
    k, m = require.number("k", k, above=0), require.number("m", m, above=0, at_most=20)
    l50 = check_maturity("l50", l50, linf)
    gear = (
        l50
        if gear_l50 is None
        else require.number("gear_l50", gear_l50, above=linf / 10, below=linf)
    )
    if steps_per_year is None:
        steps_per_year = next((n for n in (1, 4) if m / n <= MOST_M_PER_STEP), 12)
    steps = require.whole("steps_per_year", steps_per_year, at_least=1, at_most=52)
    ages = np.arange(1, np.clip(np.ceil(np.log(100) / m * steps), 2, MOST_AGES) + 1) / steps
    length = curves.von_bertalanffy(ages, linf, k)
    maturity, selectivity = (curves.logistic(length, x, 1.15 * x) for x in (l50, gear))
    schedules = (length, (length / linf) ** 3, maturity, m / steps, selectivity, steepness)
    size = require.number("unfished_biomass", unfished_biomass, above=0)
    population = Population(*schedules, size / Population(*schedules, 1, MID_STEP).S0, MID_STEP)

    depletion = require.number("depletion", depletion, above=0, at_most=1)
    F = float(population.f_at_depletion(depletion))
    if (lowest := float(population.equilibrium(F).spawners / size)) > depletion + 1e-3:
        raise input_error(
            "This gear cannot take the stock below a depletion of {lowest:.2f}, because fish "
            "spawn before it catches them. Raise depletion, or lower gear_l50.",
            lowest=lowest,
        )
    for name in options:
        require.choice("option", name, [*AgeModel.__dataclass_fields__][2:])
    edges = np.linspace(0, 1.4 * linf, 57)
    fields: dict[str, Any] = {
        "past_f": np.full(HISTORY_YEARS * steps, F),
        "start_f": F,
        "steps_per_year": steps,
        "edges": edges,
        "length_key": curves.length_key(length, 0.1 * length, edges),
    }
    recruitment = Recruitment(recruitment_sd, autocorrelation, every=steps)
    return AgeModel(population, recruitment, **fields | options)
