"""The checklist that ends every assessment."""

from typing import Any

from fishlab.assess.bsm.result import BSMFit
from fishlab.assess.cmsy import CMSYFit
from fishlab.assess.depletion.result import DepletionFit
from fishlab.assess.diagnostics.bsm_checks import bsm_checks
from fishlab.assess.diagnostics.sensitivity import Sensitivity, sensitivity
from fishlab.assess.diagnostics.verdicts import Check, Checklist, graded
from fishlab.assess.lbi import LBIResult
from fishlab.assess.lbpa import LBPAFit
from fishlab.assess.lbspr import LBSPRFit
from fishlab.assess.ocom_fit import OCOMFit
from fishlab.assess.pella_tomlinson import PellaTomlinsonFit
from fishlab.language import input_error, tr


def checklist(fit: Any) -> Checklist:
    """Put the usual questions to an assessment: passed, doubtful or failed, and what to try next.

    The checks of BSM follow Carvalho et al. (2021), and take 17 more fits. Each finding states
    its threshold. Every warning of the fit is listed as a doubt.

    Parameters
    ----------
    fit : result of any assessment method

    Examples
    --------
    >>> import fishlab as fl
    >>> fit = fl.depletion(fl.example("yucatan/maya_2000"), pulses=[32, 43])
    >>> fl.checklist(fit).summary().loc["Do the data fix the abundance?", "verdict"]
    'failed'
    """
    details: dict[str, Any] = {}
    if isinstance(fit, BSMFit):
        checks = [_years(fit), *bsm_checks(fit, details)]
    elif isinstance(fit, CMSYFit | OCOMFit):
        details["sensitivity"] = sensitivity(fit)
        checks = [_years(fit), _robust(details["sensitivity"], from_lengths=False)]
    elif isinstance(fit, LBIResult | LBSPRFit | LBPAFit):
        details["sensitivity"] = sensitivity(fit)
        checks = [*_samples(fit), _robust(details["sensitivity"], from_lengths=True)]
    elif isinstance(fit, DepletionFit):
        checks = [_identified(fit), _precise(fit, "n0")]
    elif isinstance(fit, PellaTomlinsonFit):
        checks = [_years(fit), _precise(fit, "k" if "k" in fit.estimates.index else "k2")]
    else:
        raise input_error(
            "This needs the result of an assessment, not {kind}.", kind=type(fit).__name__
        )
    if "converged" in fit.diagnostics:
        checks.insert(0, _converged(fit.diagnostics["converged"]))
    checks += [Check(tr("Warning"), "doubtful", warning) for warning in fit.warnings]
    return Checklist(checks=tuple(checks), details=details, seed=fit.seed)


def _converged(converged: bool) -> Check:
    return Check(
        tr("Did the fit converge?"),
        graded(converged, not converged),
        tr("Yes.") if converged else tr("No."),
        tr("Do not use these estimates. Check the units, and try other priors or another method."),
    )


def _years(fit: Any) -> Check:
    years = len(fit.series)
    return Check(
        tr("Is the series long enough?"),
        graded(years >= 15, years < 10),
        tr("It has {years} years; wanted 15 or more.", years=years),
        tr("Look for earlier landings. A short series rarely shows a stock both fall and recover."),
    )


def _samples(fit: Any) -> list[Check]:
    totals = fit.lengths.sum()
    fish = totals.sum() if isinstance(fit, LBPAFit) else totals[totals > 0].iloc[-1]
    reach = fit.lengths.index[fit.lengths.sum(axis=1) > 0].max() / fit.settings["linf"]
    return [
        Check(
            tr("Were enough fish measured?"),
            graded(fish >= 500, fish < 100),
            tr("The status rests on {fish:.0f} fish; wanted 500 or more.", fish=fish),
            tr(
                "Pool neighbouring years, or measure more. If the table is raised or in "
                "percentages, judge by the real count."
            ),
        ),
        Check(
            tr("Do the largest fish agree with Linf?"),
            graded(0.8 <= reach <= 1.35, not 0.6 <= reach <= 1.6),
            tr("The largest is {reach:.2f} times Linf; wanted from 0.8 to 1.35.", reach=reach),
            tr(
                "Check Linf and its unit. Gear that misses large fish looks the same as heavy "
                "fishing."
            ),
        ),
    ]


def _robust(trials: Sensitivity, from_lengths: bool) -> Check:
    status = trials.trials.iloc[:, 0].dropna()
    good = status >= trials.reference
    return Check(
        tr("Does the conclusion survive another Linf or M/K?")
        if from_lengths
        else tr("Does the conclusion survive another depletion prior?"),
        graded(len(status) > 1 and good.nunique() == 1, (good != good.iloc[0]).sum() > 1),
        tr(
            "{name} ranges from {low:.2f} to {high:.2f}; its reference is {reference:g}.",
            name=trials.status_name,
            low=status.min(),
            high=status.max(),
            reference=trials.reference,
        ),
        tr("Report the range and the trend, and look for a local study of growth.")
        if from_lengths
        else tr("The status is the assumption. Quote MSY alone, and find an index or lengths."),
    )


def _identified(fit: DepletionFit) -> Check:
    return Check(
        tr("Do the data fix the abundance?"),
        graded(fit.identified, not fit.identified),
        tr("Yes.") if fit.identified else tr("No."),
        tr("Give M a prior, fix beta at 1, or use a season in which catch rates clearly fall."),
    )


def _precise(fit: Any, quantity: str) -> Check:
    _, low, high = fit.estimates.loc[quantity]
    question = tr("Is the size of the stock well determined?")
    remedy = tr("Fix a parameter from outside knowledge, or use a simpler model.")
    if not 0 < low <= high < float("inf"):
        return Check(question, "failed", tr("It has no finite interval."), remedy)
    finding = tr("Its interval spans a factor of {span:.1f}; wanted below 3.", span=high / low)
    return Check(question, graded(high / low < 3, high / low > 10), finding, remedy)
