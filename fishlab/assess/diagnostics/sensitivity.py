"""How an answer moves with the assumptions that the data cannot check."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.bsm.fit import bsm
from fishlab.assess.bsm.priors import NO_STATE
from fishlab.assess.bsm.result import BSMFit
from fishlab.assess.cmsy import CMSYFit, cmsy
from fishlab.assess.diagnostics.refits import REFIT_SAMPLING
from fishlab.assess.lbi import LBIResult, lbi
from fishlab.assess.lbpa import LBPAFit, lbpa
from fishlab.assess.lbspr import LBSPRFit, lbspr
from fishlab.assess.ocom import ocom
from fishlab.assess.ocom_fit import OCOMFit
from fishlab.errors import InputError
from fishlab.language import input_error, tr
from fishlab.results import Result

DEPLETIONS = [(0.05, 0.3), (0.2, 0.5), (0.35, 0.65), (0.5, 0.8)]
Trials = dict[str, dict[str, Any]]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Sensitivity(Result):
    """The result of `sensitivity`.

    ``trials`` has one row for each assumption, the fit's own first. Its first column is the
    status, which is good when it reaches ``reference``.
    """

    trials: pd.DataFrame
    reference: float

    def title(self) -> str:
        return tr("Sensitivity to the assumptions")

    def summary(self) -> pd.DataFrame:
        return self.trials.copy()

    @property
    def status_name(self) -> str:
        names = {"spr": "SPR", "lmean_lfem": "Lmean/L(F=M)", "b_bmsy": tr("B/Bmsy")}
        return names[self.trials.columns[0]]


def sensitivity(fit: Any, *, linf: float = 0.1, mk: float = 0.25) -> Sensitivity:
    """Fit again under other assumptions.

    The length methods get a larger and a smaller Linf and M/K, and report their last sample. The
    catch-only methods and BSM get four ranges of the final B/k. BSM is also fitted without that
    range, without the prior of q, and without any prior on B/k or q. An assumption that the data
    contradict gives a row of NaN and a warning.

    Parameters
    ----------
    fit : result of `lbi`, `lbspr`, `lbpa`, `bsm`, `cmsy` or `ocom`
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
    if isinstance(fit, BSMFit | CMSYFit | OCOMFit) and (linf, mk) != (0.1, 0.25):
        raise input_error("linf and mk concern the length methods only. Leave them out.")
    refit, trials, quantities, reference = _plan(fit, changes)
    rows, warnings = {tr("As fitted"): _outcome(fit, quantities)}, []
    for name, changed in trials.items():
        try:
            trial = refit(changed)
            rows[name] = _outcome(trial, quantities)
            if not trial.diagnostics.get("converged", True):
                warnings.append(tr("{name}: the fit did not converge.", name=name))
        except InputError as error:
            rows[name] = [np.nan] * len(quantities)
            warnings.append(tr("{file}: {problem}", file=name, problem=error.args[0]))
    return Sensitivity(
        trials=pd.DataFrame(rows, quantities).T.rename_axis("assumption"),
        reference=reference,
        settings=changes,
        seed=fit.seed,
        warnings=tuple(warnings),
    )


def _outcome(fit: Any, quantities: list[str]) -> list[float]:
    table = fit.summary()
    row = table["estimate"] if "estimate" in table else table[table["n"] > 0].iloc[-1]
    return row[quantities].tolist()


def _plan(
    fit: Any, changes: dict[str, float]
) -> tuple[Callable[[dict[str, Any]], Any], Trials, list[str], float]:
    """How to refit, what to change, what to report, and the reference level of the status."""
    settings = getattr(fit, "settings", {})
    if isinstance(fit, BSMFit | CMSYFit | OCOMFit):
        method: Any = cmsy if isinstance(fit, CMSYFit) else ocom
        kept = {k: v for k, v in settings.items() if k not in ("method", "depletion")}
        trials = {f"B/k {low:g}–{high:g}": _ending(settings, low, high) for low, high in DEPLETIONS}
        quantities = ["b_bmsy", "f_fmsy", "msy"]
        if isinstance(fit, BSMFit):
            method, kept = bsm, kept | REFIT_SAMPLING
            trials[tr("No final range")] = {"end": "off"}
            if fit.q_ranges:
                trials[tr("No prior on q")] = {"q": "off", "q_years": None}
            trials[tr("No prior on B/k or q")] = NO_STATE
        return lambda new: method(fit.series, **kept | new, seed=fit.seed), trials, quantities, 1.0
    if isinstance(fit, LBIResult):
        method, quantities = lbi, ["lmean_lfem", "lmean_lopt", "pmega"]
        reference = fit.references["lmean_lfem"]
    elif isinstance(fit, LBSPRFit):
        method, quantities, reference = lbspr, ["spr", "fm"], 0.4
    elif isinstance(fit, LBPAFit):
        method, quantities, reference = lbpa, ["spr", "f_ratio"], settings["target"]
    else:
        raise input_error(
            "This needs the result of lbi, lbspr, lbpa, bsm, cmsy or ocom, not {kind}.",
            kind=type(fit).__name__,
        )
    varied = [
        ("Linf", "linf", changes["linf"]),
        ("M/K", "mk" if "mk" in settings else "m", changes["mk"]),
    ]
    trials = {
        f"{label} {change:+.0%}": {name: settings[name] * (1 + change)}
        for label, name, size in varied
        for change in (-size, size)
    }
    return lambda new: method(fit.lengths, **settings | new), trials, quantities, reference


def _ending(settings: dict[str, Any], low: float, high: float) -> dict[str, Any]:
    if "end" in settings:
        return {"end": (low, high)}
    if "saturation" in settings:
        return {"saturation": (low, high)}
    return {"min_depletion": low, "max_depletion": high}
