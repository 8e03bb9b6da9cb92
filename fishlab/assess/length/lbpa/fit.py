"""The call that fits LBPA, its result and its warnings."""

from collections.abc import ItemsView, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess import common_warnings
from fishlab.assess.assessment import Status, assessment_method
from fishlab.assess.length.lbpa.priors import LN_F, LN_LR, NAMES, Priors, prior_arrays
from fishlab.assess.length.lbpa.search import Model, depletion
from fishlab.assess.length.length_fit import LengthFit, Remaining, labelled
from fishlab.kernels.lbpa import composition, ln_likelihood, sample_weights
from fishlab.language import Code, input_error, tr
from fishlab.language.headings import heading
from fishlab.numerics import Array
from fishlab.numerics.optimise import covariance, delta_method, hessian
from fishlab.results import Z95, Fit, estimates_table, lognormal_rows
from fishlab.tables.lengths import Compositions, check_lengths, check_maturity, check_scale
from fishlab.tables.life import LifeHistory, takes_life
from fishlab.tables.population import HIGHEST_F, Population

# As a share of Linf.
WIDE_CLASS = 0.07
MAX_AGES = 400


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LBPAFit(LengthFit, Fit):
    """The result of `lbpa`.

    The summary has the selectivity (``sl50``, ``sl95``, and their difference ``slope``), the other
    parameters, and ``spr``; ``depletion``, the equilibrium B/B0, which is lower than SPR unless
    steepness is 1; ``f_target``, the F that gives the target B/B0; and ``f_ratio``, F over that.
    Its row ``l50`` is an older name for ``sl50``, and is not shown.

    Attributes
    ----------
    lengths : DataFrame
    proportions : Series
        The fitted composition.
    population : fishlab.mse.Population
        The fitted schedules by age, for one recruit.
    standard_errors : Series
    objective, aic : float
        The objective includes the priors; the AIC does not.
    """

    proportions: pd.Series
    population: Population
    standard_errors: pd.Series
    objective: float
    aic: float

    def title(self) -> str:
        return tr("LBPA: estimates and 95% intervals")

    def shown(self) -> pd.DataFrame:
        repeated = ["l50", *["depletion"] * (self.settings["steepness"] == 1)]
        table = self.summary().drop(repeated)
        return table.loc[list(dict.fromkeys(["sl50", "sl95", *table.index]))]

    def _headed_tables(self) -> ItemsView[str, pd.DataFrame]:
        width = {f"{heading('slope')} (slope)": "SL95 − SL50 (slope)"}  # Here it is no gradient.
        return {title: t.rename(index=width) for title, t in super()._headed_tables()}.items()

    def stock_status(self) -> Status:
        row = next(iter(self._outcome()))
        name = {"spr": "SPR", "depletion": "B/B0"}[row]
        return Status(name, self.period(), self.settings["target"], *self.estimates.loc[row])

    def _outcome(self) -> dict[str, float]:
        """The target is a B/B0, so that comes first where it differs from SPR."""
        first = ["depletion"] * (self.settings["steepness"] < 1)
        return {name: self[name] for name in (*first, "spr", "f_ratio")}

    def _remaining(self) -> Remaining:
        return Remaining(self.estimates.loc[["spr"]].set_axis([None]))

    def predicted(self) -> pd.DataFrame:
        """The fitted counts, laid out like ``lengths``."""
        return pd.DataFrame(
            np.outer(self.proportions, self.lengths.sum()), self.lengths.index, self.lengths.columns
        )

    def per_recruit(self, f: Sequence[float] | None = None) -> pd.DataFrame:
        """Equilibrium spawning biomass, yield, SPR and B/B0 at each F, for one unfished recruit."""
        top = max(3 * self.settings["m"], 1.1 * self["f"])
        F = np.linspace(0, top, 151) if f is None else require.numbers("f", f, at_least=0).ravel()
        steady = self.population.equilibrium(F)
        columns = {
            "biomass": steady.spawners,
            "yield": steady.catch,
            "spr": steady.spr,
            "depletion": steady.spawners / self.population.S0,
        }
        return pd.DataFrame(columns, pd.Index(F, name="f"))


@takes_life
@assessment_method
def lbpa(
    lengths: pd.DataFrame | Mapping[Any, pd.DataFrame],
    linf: float,
    k: float,
    m: float,
    l50: float,
    l95: float,
    *,
    weight: tuple[float, float] = (1.0, 3.0),
    spawning_time: float = 0.0,
    steepness: float = 1.0,
    priors: Priors | None = None,
    sample_weights: Sequence[float] | None = None,
    sample_size: float = 500,
    target: float = 0.4,
    ages: int | None = None,
) -> Any:
    """Fit one steady-state, age-structured stock to several length samples (Canales et al. 2021).

    Recruits of length Lr grow by von Bertalanffy's curve, with an SD of a0 + cv·L at each age, and
    die at M + F·S, where S is logistic in length. Their Baranov catch at length is fitted to all
    samples together, from five starts.

    Parameters
    ----------
    lengths : DataFrame, or a dict of them
        Class midpoints as index, one column for each sample. A dict is fitted in one batch, and
        gives a dict of fits.
    linf, k, m : float
        k and m are per step of age, which may be a year or a quarter; F comes out in that unit.
    l50, l95 : float
        Lengths at 50% and 95% maturity.
    weight : (a, b)
        Weight is a·L^b.
    spawning_time, steepness : float
    priors : dict, optional
        (centre, SD of the logarithm) for any of ``sl50``, ``slope`` (SL95 − SL50), ``f``,
        ``lr``, ``a0`` and ``cv``. An SD of 0 fixes the value; a centre of 0 switches off a0 or cv.
        The default centres are 0.9 × mean length, 0.2·SL50, M, 0.5·SL50, 0 and 0.1. Here ``l50``
        is an older name for ``sl50``.
    sample_weights : sequence, optional
        One for each sample; 1 by default.
    sample_size : float
        The number of fish that each sample counts for, whatever its real size.
    target : float
        The target reference point: the B/B0 that defines ``f_target``. At steepness 1, an SPR.
    ages : int, optional
        By default, enough to reach 1% survival.
    life : optional
        As for `lbspr`, with k and m per year.

    Returns
    -------
    LBPAFit

    Examples
    --------
    >>> import fishlab as fl
    >>> life = dict(linf=10.3, k=0.38, m=0.64, l50=6.6, l95=8.95, spawning_time=0.25)
    >>> fit = fl.lbpa(fl.example("camaron/lengths"), **life, priors={"lr": (6.5, 0.2)})
    >>> round(fit["spr"], 1)
    0.5
    """
    life = LifeHistory(linf, k, m, l50, l95, weight, spawning_time, steepness)
    settings = vars(life) | {
        "priors": dict(require.mapping("priors", priors)),
        "sample_weights": sample_weights,
        "sample_size": require.number("sample_size", sample_size, above=0),
        "target": require.number("target", target, above=0, below=1),
        "ages": ages,
    }
    named = lengths if isinstance(lengths, Mapping) else {None: lengths}
    batches: dict[tuple[Any, ...], dict[Any, _Problem]] = {}
    for name, table in named.items():
        problem = _Problem(table, life, settings)
        count = life.ages(float(np.exp(problem.prior.centre[LN_LR]))) if ages is None else ages
        count = require.whole("ages", count, at_least=2, at_most=MAX_AGES)
        batches.setdefault((count, *problem.data.edges), {})[name] = problem

    fits = {}
    for (count, *edges), problems in batches.items():
        model = Model(life, np.array(edges), count)
        weights = np.array([problem.weights for problem in problems.values()])
        best = model.fit(weights, np.array([problem.prior for problem in problems.values()]))
        for row, (name, problem) in enumerate(problems.items()):
            fits[name] = _describe(
                model, problem, best.x[[row]], bool(best.converged[row]), settings
            )
    return {name: fits[name] for name in named} if isinstance(lengths, Mapping) else fits[None]


class _Problem:
    """One table of lengths, checked, with its weights and priors."""

    def __init__(self, table: pd.DataFrame, life: LifeHistory, settings: dict[str, Any]) -> None:
        self.data: Compositions = check_lengths(table, fill_gaps=False)
        counts, self.lengths = self.data.counts, labelled(self.data.frame(), table)
        empty = counts.sum(axis=1) == 0
        if empty.any():
            raise input_error(
                "Sample {samples} is empty. Remove it, or add its fish.",
                samples=self.data.named(empty),
            )
        self.warnings = check_scale(self.data, life.linf, 1.3 * life.linf)
        check_maturity("l50", life.l50, life.linf)
        given = settings["sample_weights"]
        importance = (
            np.ones(len(counts))
            if given is None
            else require.numbers("sample_weights", given, at_least=0)
        )
        if importance.shape != (len(counts),) or not importance.any():
            raise input_error(
                "sample_weights needs one value for each of the {count} samples, not all zero.",
                count=len(counts),
            )
        self.weights = sample_weights(counts, importance, settings["sample_size"])
        mean = float(np.average(self.data.midpoints, weights=self.weights))
        self.prior = prior_arrays(settings["priors"], life, mean)


def _describe(
    model: Model, problem: _Problem, theta: Array, converged: bool, settings: dict[str, Any]
) -> LBPAFit:
    def objective(points: Array) -> tuple[Array, Array, Array]:
        weights, prior = (np.array([a] * len(points)) for a in (problem.weights, problem.prior))
        return model.objective(points, weights, prior)

    def quantities(points: Array) -> Array:
        stock, (sl50, slope, F, *_) = model.population(points), np.exp(points.T)
        f_target = stock.f_at_depletion(settings["target"])
        status = stock.equilibrium(F).spr, f_target, F / f_target, depletion(stock, F)
        return np.column_stack([np.exp(points), *status, sl50 + slope])

    life, prior = model.life, problem.prior
    free, names = prior.sd > 0, [*NAMES, "spr", "f_target", "f_ratio", "depletion", "sl95"]
    on_bound = common_warnings.at_bounds(theta[0], *model.bounds(*prior))
    variance = covariance(hessian(lambda points: objective(points)[1], theta), free & ~on_bound)
    values = pd.Series(quantities(theta)[0], names)
    errors = pd.Series(delta_method(quantities, theta, variance)[0], names)
    held = list(compress(NAMES, on_bound))
    unreachable, no_errors = values["f_target"] > 0.999 * HIGHEST_F, errors.isna().any()
    errors[held + ["f_target", "f_ratio"] * int(unreachable)] = np.nan
    errors[["spr", "depletion", "f_ratio"] * ("f" in held)] = np.nan
    errors[["sl95"] * ("sl50" in held or "slope" in held)] = np.nan
    errors[["depletion"] * int(values["depletion"] == 0)] = np.nan
    rows = lognormal_rows(values.index, values, errors)
    for share in ("spr", "depletion"):
        ends = np.clip(values[share] + np.array([-Z95, Z95]) * errors[share], 0, 1)
        rows[share] = [values[share], *ends]
    # Earlier releases called SL50 l50. That row keeps its place, and the new ones follow theirs.
    rows = {"l50": rows["sl50"]} | {name: rows[name] for name in (*names[1:], "sl50")}
    errors = errors.rename({"sl50": "l50"}).reindex(list(rows), fill_value=errors["sl50"])
    p = composition(np.exp(theta[0]), model.edges, life.linf, life.k, life.m, model.ages)
    shift = np.abs(theta[0] - prior.centre) / np.where(free, prior.sd, 1)
    farthest = NAMES[shift.argmax()]
    concerns = [
        (not converged, tr("The fit did not converge. Check the priors and the life history.")),
        (
            problem.data.width > WIDE_CLASS * settings["linf"],
            tr(
                "Classes {width:g} wide blur the selection of small fish, and can raise SPR by a "
                "tenth or more. Use classes under a twentieth of Linf.",
                width=problem.data.width,
            ),
        ),
        (no_errors, common_warnings.no_standard_errors()),
        (
            values["sl50"] > common_warnings.LATE_SELECTION * life.linf,
            common_warnings.late_selection(),
        ),
        (
            values["depletion"] == 0,
            tr(
                "At this F and steepness the equilibrium has collapsed, so B/B0 is shown as 0. A "
                "stock that still exists is not at that equilibrium: check M, Linf and steepness."
            ),
        ),
        (
            unreachable,
            tr(
                "No F takes the stock down to the target, because it spawns before it is caught. "
                "The target F is only a bound."
            ),
        ),
        (
            shift.max() > 3,
            tr(
                "The estimate of {name} lies {shift:.1f} standard deviations from the centre of "
                "its prior: data and prior disagree. Check the units and the life history. In "
                "Python: change priors[{key!r}].",
                name=Code(farthest),
                shift=shift.max(),
                key="l50" if farthest == "sl50" and "l50" in settings["priors"] else farthest,
            ),
        ),
        (
            free[LN_F] and errors["f"] / values["f"] > 0.8 * prior.sd[LN_F],
            tr(
                "The estimate of F repeats its prior: the lengths say little about it. Compare "
                "with another method. In Python: change priors['f']."
            ),
        ),
    ]
    bounded = common_warnings.on_bounds(
        held, tr("They have no interval. Check the priors and the life history.")
    )
    return LBPAFit(
        method=lbpa,
        estimates=estimates_table(rows),
        lengths=problem.lengths,
        proportions=pd.Series(p, pd.Index(problem.data.midpoints, name="length")),
        population=model.population(theta[0]),
        standard_errors=errors,
        objective=float(objective(theta)[0][0]),
        aic=float(2 * free.sum() - 2 * ln_likelihood(p, problem.weights)),
        settings=settings,
        diagnostics={
            "converged": converged,
            "ages": model.ages,
            "collapsed": bool(values["depletion"] == 0),
        },
        warnings=(*problem.warnings, *bounded, *(text for found, text in concerns if found)),
    )
