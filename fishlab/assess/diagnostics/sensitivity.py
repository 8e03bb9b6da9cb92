"""How an answer moves with the assumptions that the data cannot check."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.assessment import Assessment, check_assessment
from fishlab.errors import InputError
from fishlab.language import input_error, tr
from fishlab.language.keyed import keyed
from fishlab.results import Result

USUAL = {"linf": 0.1, "mk": 0.25}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Sensitivity(Result):
    """The result of `sensitivity`.

    ``trials`` has one row for each assumption, the fit's own first. Its first column is the
    status, which is good when it reaches ``reference``.
    """

    trials: pd.DataFrame
    status_name: str
    reference: float

    def title(self) -> str:
        return tr("Sensitivity to the assumptions")

    def summary(self) -> pd.DataFrame:
        return self.trials.copy()


def sensitivity(
    fit: Assessment, *, linf: float = USUAL["linf"], mk: float = USUAL["mk"]
) -> Sensitivity:
    """Fit again under other assumptions.

    The length methods get a larger and a smaller Linf and M/K, and report their last sample. The
    catch-only methods and BSM get four ranges of the final B/k. BSM is also fitted without that
    range, without the prior of q, and without any prior on B/k or q. The production model gets
    other ranges of r, k and the first B/k, and another shape. An assumption that the data
    contradict gives a row of NaN and a warning.

    Parameters
    ----------
    fit : result of `lbi`, `lbspr`, `lbpa`, `production`, `bsm`, `cmsy` or `ocom`
    linf, mk : float
        The relative changes to try.

    Examples
    --------
    >>> import fishlab as fl
    >>> fit = fl.lbspr(fl.example("sole/lengths"), linf=48.9, mk=1.41, l50=26, l95=27.5)
    >>> spr = fl.sensitivity(fit).summary()["spr"]
    >>> bool(spr["Linf +10%"] < spr["As fitted"] < spr["Linf -10%"])
    True
    """
    changes = {
        "linf": require.number("linf", linf, above=0, below=1),
        "mk": require.number("mk", mk, above=0, below=1),
    }
    check_assessment(fit)
    if not (trials := fit._trials(changes)):
        raise input_error("{kind} has no assumptions to vary.", kind=type(fit).__name__)
    rows, warnings = {tr("As fitted"): fit._outcome()}, []
    for name, trial in fit._refits({name: (None, new) for name, new in trials.items()}).items():
        if isinstance(trial, InputError):
            rows[name] = dict.fromkeys(fit._outcome(), np.nan)
            warnings.append(tr("{file}: {problem}", file=name, problem=trial.args[0]))
            continue
        rows[name] = trial._outcome()
        if not trial.diagnostics.get("converged", True):
            warnings.append(tr("{name}: the fit did not converge.", name=name))
    status = fit.stock_status()
    return Sensitivity(
        trials=keyed(pd.DataFrame(keyed(rows)).T.rename_axis("assumption")),
        status_name=status.name,
        reference=status.reference,
        settings=changes,
        seed=fit.seed,
        warnings=tuple(warnings),
    )
