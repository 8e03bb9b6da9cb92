"""The checklist that ends every assessment."""

from typing import Any

from fishlab.assess.assessment import Assessment, check_assessment
from fishlab.assess.diagnostics.verdicts import Check, Checklist, graded
from fishlab.language import tr


def checklist(fit: Assessment) -> Checklist:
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
    check_assessment(fit)
    details: dict[str, Any] = {}
    checks = fit.checks(details)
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
