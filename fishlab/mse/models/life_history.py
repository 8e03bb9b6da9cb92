"""An operating model from the few values that a species' fact sheet gives."""

from typing import Any

import numpy as np

from fishlab import require
from fishlab.assess.length.length_fit import LengthFit
from fishlab.kernels import curves
from fishlab.language import input_error
from fishlab.mse.models.age import AgeModel, Recruitment
from fishlab.tables.lengths import check_maturity
from fishlab.tables.population import Population

# Beyond this much natural mortality in a step, a cohort would pass through too few ages.
MOST_M_PER_STEP = 0.8
MOST_AGES = 200
HISTORY_YEARS = 15
# If fish spawned before each step's fishing, a long step would spare them and inflate Fmsy.
MID_STEP = 0.5
USUAL_DEPLETION = 0.3
# The length at 95% over that at 50%, unless it is given.
SPREAD = 1.15


def life_history_model(
    linf: float,
    k: float,
    m: float,
    l50: float,
    *,
    l95: float | None = None,
    sl50: float | None = None,
    sl95: float | None = None,
    spr: float | LengthFit | None = None,
    gear_l50: float | None = None,
    steepness: float = 0.75,
    depletion: float = USUAL_DEPLETION,
    recruitment_sd: float = 0.4,
    autocorrelation: float = 0.0,
    unfished_biomass: float = 1000.0,
    steps_per_year: int | None = None,
    **options: Any,
) -> AgeModel:
    """Build an `AgeModel`, with its lengths, from growth, mortality and maturity.

    Length is Linf·(1 − e^(−K·age)) with a CV of 0.1, and weight is its cube. Maturity and the gear
    are logistic. Ages run until 1% of an unfished cohort is left. Spawning is at mid-step. The
    history is 15 years at the F that gives ``depletion`` or ``spr``.

    Parameters
    ----------
    linf, l50 : float
        The asymptotic length and the length at maturity, in one unit.
    k, m : float
        Growth and natural mortality, per year.
    l95 : float, optional
        The length at 95% maturity; by default, 1.15 times ``l50``.
    sl50, sl95 : float, optional
        The lengths that are 50% and 95% selected; by default ``l50``, and 1.15 times ``sl50``.
    spr : float, or the result of `fishlab.lbspr` or `fishlab.lbpa`, optional
        The SPR at the start of management, in place of ``depletion``. A fit gives its latest SPR
        and, unless ``sl50`` is given, its selectivity.
    gear_l50 : float, optional
        The older name of ``sl50``.
    steepness, recruitment_sd, autocorrelation : float
        Of recruitment. The last two are yearly: all the steps of a year share its deviation.
    depletion : float
        Spawning biomass at the start of management, as a share of ``unfished_biomass``. It is
        lower than the SPR, since a smaller stock has fewer recruits.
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
    l95 = SPREAD * l50 if l95 is None else require.number("l95", l95, above=l50)
    gear_name = "sl50" if gear_l50 is None else "gear_l50"
    sl50 = require.one_spelling("sl50", sl50, "gear_l50", gear_l50)
    if isinstance(depletion, LengthFit) and spr is None:
        spr, depletion = depletion, USUAL_DEPLETION
    if spr is not None and depletion != USUAL_DEPLETION:
        raise input_error("Give spr or depletion, not both.")
    if isinstance(spr, LengthFit):
        spr, *fitted = _spr_and_gear(spr)
        if sl50 is None:
            sl50, sl95 = fitted[0], fitted[1] if sl95 is None else sl95
    sl50 = l50 if sl50 is None else require.number(gear_name, sl50, above=linf / 10, below=linf)
    sl95 = SPREAD * sl50 if sl95 is None else require.number("sl95", sl95, above=sl50)
    if steps_per_year is None:
        steps_per_year = usual_steps(m)
    steps = require.whole("steps_per_year", steps_per_year, at_least=1, at_most=52)
    ages = np.arange(1, np.clip(np.ceil(np.log(100) / m * steps), 2, MOST_AGES) + 1) / steps
    length = curves.von_bertalanffy(ages, linf, k)
    maturity, selectivity = curves.logistic(length, l50, l95), curves.logistic(length, sl50, sl95)
    schedules = (length, (length / linf) ** 3, maturity, m / steps, selectivity, steepness)
    size = require.number("unfished_biomass", unfished_biomass, above=0)
    population = Population(*schedules, size / Population(*schedules, 1, MID_STEP).S0, MID_STEP)

    if spr is not None:
        depletion = _depletion_at(spr, steepness)
    depletion = require.number("depletion", depletion, above=0, at_most=1)
    F = float(population.f_at_depletion(depletion))
    if (lowest := float(population.equilibrium(F).spawners / size)) > depletion + 1e-3:
        raise input_error(
            "This gear cannot take the stock below a depletion of {lowest:.2f}, because fish "
            "spawn before it catches them. Raise depletion or spr, or lower sl50.",
            lowest=lowest,
        )
    known = [*AgeModel.__dataclass_fields__][2:]
    options = {require.choice("option", name, known): value for name, value in options.items()}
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


def usual_steps(m: float) -> int:
    return next((steps for steps in (1, 4) if m / steps <= MOST_M_PER_STEP), 12)


def _spr_and_gear(fit: LengthFit) -> list[float]:
    wanted, table = ["spr", "sl50", "sl95"], fit.summary()
    if not {*wanted} <= {*table.index, *table.columns}:
        raise input_error(
            "This fit gives no SPR with a logistic selectivity. Give a number as spr or depletion."
        )
    return fit.intervals(wanted)["estimate"].tolist()


def _depletion_at(spr: float, h: float) -> float:
    """B/B0 = (4h·SPR − (1 − h))/(5h − 1), under Beverton–Holt recruitment."""
    spr, crash = require.number("spr", spr, at_least=0, at_most=1), (1 - h) / (4 * h)
    if spr <= crash:
        raise input_error(
            "At a steepness of {h:g} no stock lasts with an SPR of {spr:.3g}; it needs more than "
            "{crash:.3g}. Raise steepness, or give a depletion instead.",
            h=h,
            spr=spr,
            crash=crash,
        )
    return (spr - crash) / (1 - crash)
