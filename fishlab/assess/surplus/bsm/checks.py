"""The questions put to a BSM fit: those of any fit to an index, and two on its priors."""

from collections.abc import Iterator
from typing import Any

from fishlab.assess.diagnostics.index_checks import refit_checks, residual_checks
from fishlab.assess.diagnostics.sensitivity import sensitivity
from fishlab.assess.diagnostics.verdicts import Check, graded
from fishlab.assess.surplus.index_fit import IndexFit
from fishlab.language import tr

# The share of draws beyond the final range at which it is in the way.
PRESSING = 0.4


def bsm_checks(fit: IndexFit, beyond: float, details: dict[str, Any]) -> Iterator[Check]:
    """``beyond`` is the share of the draws that end outside the final range."""
    yield from residual_checks(fit, details)
    yield _state_overlap(beyond, details)
    details["sensitivity"] = sensitivity(fit)
    yield _without_state_priors(details)
    yield from refit_checks(fit, details)


def _state_overlap(beyond: float, details: dict[str, Any]) -> Check:
    table = details["prior_overlap"].filter(regex="^(q|depletion)", axis=0)
    overlap, shift = table["overlap"].max(), table["shift"].abs().max()
    return Check(
        tr("Did the data add to the priors of the final B/k and q?"),
        graded(overlap < 0.7 and shift < 3 and beyond <= PRESSING, shift > 5),
        tr(
            "Their posteriors share up to {overlap:.0%} with the priors and moved by up to "
            "{shift:.1f} SD, and {beyond:.0%} of the draws end outside the final range. Wanted: "
            "below 70%, 3 and 40%.",
            overlap=overlap,
            shift=shift,
            beyond=beyond,
        ),
        tr("Give the final B/k from what is known of the stock, or switch these priors off."),
    )


def _without_state_priors(details: dict[str, Any]) -> Check:
    fitted, free = details["sensitivity"].trials["b_bmsy"].iloc[[0, -1]]
    crosses, factor = (fitted < 1) != (free < 1), max(fitted / free, free / fitted)
    return Check(
        tr("Does the status hold without the priors on B/k and q?"),
        graded(not crosses and factor < 1.5, crosses and factor > 1.5),
        tr(
            "B/Bmsy is {fitted:.2f} with them and {free:.2f} without. Wanted: the same side of 1, "
            "and within a factor of 1.5.",
            fitted=fitted,
            free=free,
        ),
        tr("The status is partly an assumption. Defend those priors, or report both results."),
    )
