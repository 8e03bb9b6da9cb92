"""The checklist that ends every assessment."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

from fishlab.assess.assessment import Assessment, check_assessment
from fishlab.assess.diagnostics.verdicts import Check, Checklist, graded
from fishlab.language import tr


def checklist(fit: Assessment) -> Checklist:
    """Put the usual questions to an assessment: passed, doubtful or failed, and what to try next.

    The checks of a fit to an index follow Carvalho et al. (2021), and take 17 more fits. Each
    finding states its threshold. Every warning of the fit is listed as doubtful. Passing shows that
    the model fits its data, not that its status is right: for that, see `track_record`.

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
    *_, whole = checklists(fit)
    return whole


def checklists(fit: Assessment) -> Iterator[Checklist]:
    """The checklist as it grows: empty, and then each time that a check is done."""
    check_assessment(fit)
    details: dict[str, Any] = {}
    record, found = fit.track_record(), []
    first = [record.check()] if record else []
    if "converged" in fit.diagnostics:
        first.insert(0, _converged(fit.diagnostics["converged"]))
    warned = [Check(tr("Warning"), "doubtful", warning) for warning in fit.warnings]
    yield Checklist(checks=(), details=details, seed=fit.seed)
    for check in chain(first, fit._checks(details), warned):
        found.append(check)
        yield Checklist(checks=tuple(found), details=details, seed=fit.seed)


def _converged(converged: bool) -> Check:
    return Check(
        tr("Did the fit converge?"),
        graded(converged, not converged),
        tr("Yes.") if converged else tr("No."),
        tr("Do not use these estimates. Check the units, and try other priors or another method."),
    )
