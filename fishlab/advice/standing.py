"""A fit's main numbers, for a table that sets several fits side by side."""

from fishlab.assess.assessment import Assessment
from fishlab.results import Fit


def standing(fit: Assessment) -> dict[str, float]:
    """The status by the track record, if the method has one, and then the fit's own results."""
    found = {}
    if (record := fit.track_record()) is not None:
        names = ("record_b_bmsy", "record_b_bmsy_lower", "record_b_bmsy_upper")
        found = dict(zip(names, record.estimates.loc["b_bmsy"], strict=True))
        found["p_overfished"] = record.p_overfished
    msy = {"msy": fit["msy"]} if isinstance(fit, Fit) and "msy" in fit else {}
    return found | fit._outcome() | msy
