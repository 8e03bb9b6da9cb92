"""Catch options: what each constant catch would risk, honestly and by the model alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishlab import mse, require
from fishlab.advice.reference import ReferenceSet, reference_set
from fishlab.assess.assessment import Assessment
from fishlab.assess.diagnostics.projection import project
from fishlab.assess.surplus.stock_fit import StockFit
from fishlab.language import input_error, tr
from fishlab.results import Result

SHARES, REPLICATES, MOST = (0, 0.25, 0.5, 0.75, 1.25, 1.5), 4000, 40


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CatchOptions(Result):
    """The result of `catch_options`."""

    table: pd.DataFrame

    def summary(self) -> pd.DataFrame:
        """By catch, the chances in the last year projected.

        ``risk`` is that of B < Bmsy/2 and ``overfished`` that of B < Bmsy, over the reference set.
        ``model_risk`` and ``model_overfished`` are the fit's own. ``current`` marks the last catch.
        """
        return self.table.copy()

    def title(self) -> str:
        return tr("Catch options: the chances in {year}", year=self.settings["year"])

    def notes(self) -> list[str]:
        return [
            tr(
                "Each catch is taken every year, whatever the stock does. The risk is the chance "
                "of less than half of Bmsy, given how far the method has erred on real stocks. "
                "The model's own chances hold only if the model is right."
            )
        ]


def catch_options(
    fit: Assessment,
    catches: Sequence[float] = (),
    years: int = 10,
    *,
    models: ReferenceSet | None = None,
) -> CatchOptions:
    """The risk of each constant catch over the `reference_set`, beside that of `project`.

    Parameters
    ----------
    fit : result of `production`, `bsm`, `cmsy` or `ocom`
    catches : sequence of float
        Added to the last catch, and to shares of it from 0 to 150%.
    years : int
    models : result of `reference_set`, optional
        The fit's own, if it is at hand.

    Examples
    --------
    >>> import fishlab as fl
    >>> fit = fl.cmsy(fl.example("reineta/landings"), "medium", seed=1)
    >>> risk = fl.catch_options(fit, [12_345]).summary()["risk"]
    >>> 12_345 in risk.index, risk.is_monotonic_increasing
    (True, True)
    """
    if not isinstance(fit, StockFit):
        raise input_error(
            "This needs the result of production, bsm, cmsy or ocom, not {kind}.",
            kind=type(fit).__name__,
        )
    named = np.ravel(require.numbers("catches", catches, at_least=0) if np.size(catches) else [])
    require.whole("len(catches)", len(named), at_most=MOST)
    past = fit.series["catch"]
    current, usual = past.iloc[-1], past.iloc[-1] or past.mean()
    options = np.unique([current, *named, *(float(f"{share * usual:.3g}") for share in SHARES)])
    own = project(fit, options.tolist(), years)
    seed = fit.seed or 0
    models = models or reference_set(fit, seed=seed)
    rules = {str(catch): mse.ConstantRule(catch) for catch in options}
    exactly = mse.Implementation()
    run = mse.simulate(
        models, rules, implementation=exactly, years=years, replicates=REPLICATES, seed=seed
    )
    status, last = run["b_bmsy"][..., -1], own.outcomes.xs(run.times[-1], level="year")
    columns = {
        "risk": (status < 0.5).mean(axis=1),
        "overfished": (status < 1).mean(axis=1),
        "model_risk": last["collapsed"].to_numpy(),
        "model_overfished": 1 - last["above_bmsy"].to_numpy(),
        "current": options == current,
    }
    return CatchOptions(
        table=pd.DataFrame(columns, pd.Index(options, name="catch")),
        settings={"years": years, "year": int(run.times[-1])},
        seed=seed,
        warnings=models.warnings,
    )
