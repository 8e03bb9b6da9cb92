"""Intervals that include what is not known of the life history."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.length.length_fit import LengthFit
from fishlab.errors import InputError, attempt
from fishlab.language import input_error, tr
from fishlab.results import Z95, Fit, estimates_table
from fishlab.tables.life import DRAWS, arguments, normals
from fishlab.typechecks import typechecked

SHARES = ("spr", "pmega")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Propagated(Fit):
    """The result of `propagate`.

    ``trials`` has the traits and the outcome of each refit, and ``alone`` is the summary with the
    life history taken as known.
    """

    trials: pd.DataFrame
    alone: pd.DataFrame

    def title(self) -> str:
        return tr("95% intervals that include the life history")

    def _appendices(self) -> dict[str, pd.DataFrame]:
        return {tr("If the life history were known exactly"): self.alone}


@typechecked
def propagate(fit: LengthFit, draws: int = 200) -> Propagated:
    """Give SPR, and the rest of a status, intervals that include the life history's errors.

    The method is refitted under each draw of the life history, and one value is drawn from each
    refit's own interval. LBI has none, so its intervals leave out the sampling of lengths.

    Parameters
    ----------
    fit : result of `lbspr`, `lbi`, `lbpa` or `integrated`
        It must have been given ``life``. Of several samples fitted apart, the last is used.
    draws : int

    Examples
    --------
    >>> import fishlab as fl
    >>> life = {"linf": (48.9, 2), "k": 0.22, "m": (0.31, 0.06), "l50": 26, "l95": 27.5}
    >>> spr = fl.propagate(fl.lbspr(fl.example("sole/lengths"), life=life, pad=True), 50)
    >>> bool(spr.summary().upper["spr"] > 1.3 * spr.alone.upper["spr"])
    True
    """
    if fit.life is None:
        raise input_error("This fit took its life history as known. Fit again with life=.")
    count, names = require.whole("draws", draws, at_least=20, at_most=DRAWS), list(fit._outcome())
    data, changes = fit._in_brief()
    rows, deviates = {}, normals("sampling", 1)[:, 0] / Z95
    for number, traits in fit.life.draws.iloc[1 : count + 1].iterrows():
        refit = attempt(fit.refit, data, **changes | arguments(traits, fit.life.names))
        if not isinstance(refit, InputError) and refit.diagnostics.get("converged", True):
            middle, lower, upper = refit.intervals(names).to_numpy().T
            reach = np.nan_to_num(upper - middle if deviates[number] > 0 else middle - lower)
            rows[number] = [*traits, *np.maximum(middle + deviates[number] * reach, 0)]
    if 2 * len(rows) < count:
        raise input_error(
            "Over half of the plausible life histories cannot fit these lengths. Growth or "
            "maturity is too poorly known: give it as a number."
        )
    trials = pd.DataFrame.from_dict(rows, "index", columns=[*fit.life.draws, *names])
    trials.update(trials.filter(SHARES).clip(upper=1))
    alone = fit.intervals(names)
    ends = trials[names].quantile([0.025, 0.975])
    lost = tr(
        "{lost} of {count} life histories could not be fitted, and are left out of the interval.",
        lost=count - len(rows),
        count=count,
    )
    return Propagated(
        estimates=estimates_table({n: [alone.at[n, "estimate"], *ends[n]] for n in names}),
        trials=trials,
        alone=alone,
        settings={"draws": count},
        warnings=(lost,) * (len(rows) < count),
    )
