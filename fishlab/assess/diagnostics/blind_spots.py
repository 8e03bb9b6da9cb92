"""Warnings that a series cannot tell the status. The manual says how often each is right."""

import numpy as np

from fishlab.assess.surplus.index_fit import IndexFit
from fishlab.assess.track_record.evidence import Evidence
from fishlab.language import tr

# Shares of the largest catch: the most that a late index has seen, and a catch that has fallen.
LATE, FALLEN = 0.75, 0.5
# The least factor by which the model's rebuilding exceeds the index's rise.
UNSEEN_RISE = 1.1


def blind_spots(fit: IndexFit) -> list[str]:
    evidence = fit._evidence()
    return _late_index(evidence) + _unseen_rebuilding(evidence, fit)


def _late_index(evidence: Evidence) -> list[str]:
    catch, start = evidence.catch, evidence.observed[0]
    if evidence.facts or catch[start:].max() >= LATE * catch.max():
        return []
    return [
        tr(
            "The index starts in {start}, after the largest catch ({peak}), so it cannot show how "
            "far those years depleted the stock. Add an older index, or what you know of the "
            "stock in any year. In Python: use known.",
            start=evidence.first_year + start,
            peak=evidence.first_year + catch.argmax(),
        )
    ]


def _unseen_rebuilding(evidence: Evidence, fit: IndexFit) -> list[str]:
    status, peak = fit.trajectory["b_bmsy"].to_numpy(), evidence.catch.argmax()
    lowest, share = peak + status[peak:].argmin(), evidence.predictors["recent_share"]
    rise, shown = status[-1] / status[lowest], np.exp(evidence.level[-1] - evidence.level[lowest])
    if share >= FALLEN or status[-1] < 1 or rise <= UNSEEN_RISE * max(shown, 1):
        return []
    return [
        tr(
            "Catches have fallen to {share:.0%} of the largest, and the model concludes that the "
            "stock has grown by {rise:.0%} since {year}. The index does not show that rebuilding, "
            "and catches also fall when a stock is depleted. Go by the track record, and find out "
            "why they fell.",
            share=share,
            rise=rise - 1,
            year=evidence.first_year + lowest,
        )
    ]
