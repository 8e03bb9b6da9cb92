"""The report's candidate methods (Table 20), and others, on the same simulated stocks."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import fishlab as fl
from fishlab import mse, require
from fishlab.assess.surplus.ocom.result import COLLAPSED
from fishlab.errors import InputError, attempt
from fishlab.language import again, tr
from fishlab.language.keyed import keyed
from fishlab.language.keys import key
from fishlab.mse.loop.runner import Progress
from fishlab.results import Result
from fishlab.studies.reineta.procedures import INTEGRATED, R_RANGE
from fishlab.studies.reineta.stock import (
    EDGES,
    TARGET_DEPLETION,
    TRENDS,
    monitoring,
    operating_model,
)

LIFE = {name: INTEGRATED[name] for name in ("linf", "l50", "l95")}
MK = INTEGRATED["m"] / INTEGRATED["k"]
LIME: dict[str, Any] = INTEGRATED | {"conventions": "lime", "selectivity": "logistic"}

Answer = tuple[float, float]
"""The last B/B0, and a catch that the method holds to be sustainable; NaN if it gives none."""


def _surplus(fit: Any) -> Answer:
    return fit["b_bmsy"] / 2, fit["msy"]


def _by_age(fit: Any) -> Answer:
    return (fit["depletion"], fit["msy"]) if fit.diagnostics["converged"] else (np.nan, np.nan)


def _methods(quick: bool) -> dict[str, Callable[[pd.DataFrame, pd.DataFrame], Answer]]:
    """Each takes the lengths and the series."""
    own = INTEGRATED | {"deviations": "penalised" if require.flag("quick", quick) else "laplace"}
    return {
        "OCOM": lambda _, s: _surplus(fl.ocom(s, R_RANGE, paths="ifop", seed=1)),
        "CMSY": lambda _, s: _surplus(fl.cmsy(s, r=R_RANGE, seed=1)),
        "DCAC": lambda _, s: (np.nan, fl.dcac(s, INTEGRATED["m"], seed=1)["dcac"]),
        "LBSPR": lambda L, _: (
            fl.lbspr(L.iloc[:, -1:], mk=MK, pad=True, **LIFE)["spr"].iloc[0],
            np.nan,
        ),
        "LBB": lambda L, _: (
            fl.lbb(L.iloc[:, -1:], LIFE["linf"], MK, seed=1)["b_b0"].iloc[0],
            np.nan,
        ),
        "LIME": lambda L, s: _by_age(fl.integrated(L, s.drop(columns="index"), **LIME)),
        key(tr("Integrated, no CPUE")): lambda L, s: _by_age(
            fl.integrated(L, s.drop(columns="index"), **own)
        ),
        key(tr("Integrated")): lambda L, s: _by_age(fl.integrated(L, s, **own)),
    }


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Candidates(Result):
    """The result of `compare_methods`.

    ``trials`` has, by ``method`` and ``stock``, the estimated ``depletion`` and sustainable
    ``catch``, and the ``true_depletion`` and ``true_catch``.
    """

    trials: pd.DataFrame

    def title(self) -> str:
        return tr("Candidate methods on the same simulated stocks")

    def summary(self) -> pd.DataFrame:
        """By method: its share of ``answers``; the median ``bias`` and ``error`` of B/B0, as ratios
        less 1; the shares of ``collapses_seen`` and ``false_alarms``; and its ``catch_bias``.
        """
        t, limit = self.trials, COLLAPSED * TARGET_DEPLETION
        error, collapsed = t["depletion"] / t["true_depletion"] - 1, t["true_depletion"] < limit
        alarm = (t["depletion"] < limit).where(t["depletion"].notna()).astype(float)
        shares = {
            "answers": t[["depletion", "catch"]].notna().any(axis=1),
            "collapses_seen": alarm.where(collapsed),
            "false_alarms": alarm.where(~collapsed),
        }
        medians = {
            "bias": error,
            "error": error.abs(),
            "catch_bias": t["catch"] / t["true_catch"] - 1,
        }
        means, middles = (pd.DataFrame(c).groupby("method", sort=False) for c in (shares, medians))
        return keyed(means.mean().join(middles.median()))


def compare_methods(
    populations: int = 5,
    *,
    quick: bool = False,
    seed: require.Seed = 1,
    progress: Progress | None = None,
) -> Candidates:
    """Assess simulated reineta stocks in 2017 by OCOM, CMSY, LBSPR and LIME, and by three more.

    Those are DCAC, LBB and the integrated model. Each method gets the true life history, exact
    catches, and what it can use of 500 lengths a year and a CPUE with 20% error. The gear is domed,
    which only the integrated model allows for. LBSPR's SPR stands for its B/B0.

    Parameters
    ----------
    populations : int
        Of each history, the depleted and the moderate.
    quick : bool
        Penalise the integrated model's recruitment deviations, as the closed loop does, instead of
        integrating them out.
    seed, progress
        As for `fishlab.mse.simulate`.

    Examples
    --------
    >>> compare_methods(1, quick=True).summary().shape
    (8, 6)
    """
    seed, methods, rows = require.resolve_seed(seed), _methods(quick), {}
    for history in TRENDS:
        model = operating_model(history, populations=populations, seed=seed)
        run = mse.simulate(
            model,
            {"": mse.Regulated()},
            observation=monitoring(model),
            years=1,
            replicates=populations,
            keep_lengths=True,
            seed=seed,
        )
        seen = {name: values[0, :, : run.history] for name, values in run.observed.items()}
        years, bearable = (
            run.times[: run.history].astype(int),
            model.population.equilibrium(model.fmsy),
        )
        for i in range(populations):
            lengths = pd.DataFrame(seen["lengths"][i].T, EDGES[:-1] + 0.5, years)
            series = pd.DataFrame({"year": years} | {n: seen[n][i] for n in ("catch", "index")})
            truth = TARGET_DEPLETION * run["b_bmsy"][0, i, run.history - 1], bearable.catch[i]
            for name, method in methods.items():
                answer = attempt(method, lengths, series)
                answer = (np.nan, np.nan) if isinstance(answer, InputError) else answer
                rows[again(name), f"{history} {i + 1}"] = [*answer, *truth]
            if progress:
                progress(len(rows) / (len(methods) * len(TRENDS) * populations))
    columns = ["depletion", "catch", "true_depletion", "true_catch"]
    trials = keyed(pd.DataFrame(rows, columns).T.rename_axis(["method", "stock"]))
    return Candidates(trials=trials, settings={"populations": populations}, seed=seed)


def synthetic_fit() -> Any:
    """The integrated model's fit to the bundled synthetic stock.

    Examples
    --------
    >>> synthetic_fit().stock_status().period
    '2017'
    """
    tables = (fl.example(f"reineta/synthetic_{name}") for name in ("lengths", "series"))
    return fl.integrated(*tables, **INTEGRATED)
