"""The logistic maturity curve, from fish scored as mature or by stage."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from fishlab import require
from fishlab.errors import InputError
from fishlab.inputs.samples import CurveFit, described, far_rows, measured, numeric, split
from fishlab.io.parsing.words import plain
from fishlab.kernels.curves import LN_19, logistic
from fishlab.language import input_error, joined, tr
from fishlab.numerics import Array
from fishlab.numerics.optimise import Optimum, covariance, minimise
from fishlab.require import listing

FEW_OF_A_KIND = 10
# A few fish that are this many times longer, or shorter, than all the rest are in another unit.
LONGER, SHORTER, FEW = 1.75, 3, 0.1
# The chance that a sound sample holds a fish so much at odds with the curve that it is named.
FALSE_ALARM = 1e-3
ROMAN = ("0", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
WORDS = dict.fromkeys(["0", "false", "falso", "no", "immature", "inmaduro", "inmadura"], 0.0)
WORDS |= dict.fromkeys(["1", "true", "verdadero", "yes", "si", "mature", "maduro", "madura"], 1.0)
WORDS |= {"nao": 0.0, "imaturo": 0.0, "imatura": 0.0, "sim": 1.0, "maturo": 1.0, "matura": 1.0}
# These say that the stage was not seen, and so are neither.
UNKNOWN = re.compile(
    r"|unk\w*|unstaged|undet\w*|indet\w*|descon\w+|missing|n ?(per )?[ad]|s per [di]|sd|999?"
    r"|(not|no|nao|sin|sem) (det|dat|dado|info|regis|record|obs|stag|exam|ident|eval|aval)\w*"
)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MaturityFit(CurveFit):
    """``l50`` and ``l95``, the lengths at which 50% and 95% of the fish are mature."""

    def title(self) -> str:
        return tr("Maturity: estimates and 95% intervals")

    def curve(self, x: Any, traits: Any) -> Array:
        return logistic(x, traits["l50"], traits["l95"])


def maturity(
    fish: pd.DataFrame,
    *,
    mature_from: int | str | Sequence[int | str] | None = None,
    by_sex: bool = False,
) -> Any:
    """Fit the share of mature fish, 1/(1 + 19^((L50 − L)/(L95 − L50))), by logistic regression.

    Parameters
    ----------
    fish : DataFrame
        ``length``, and ``mature`` (0/1, or yes/no in either language) or ``stage``.
    mature_from : int, str or list, optional
        Needed with stages: the first that counts as mature, such as 3 or "III"; or a list of all
        that do. Scales differ, so it is never guessed. Fish marked as unknown are left out.
    by_sex : bool
        One fit for each value of the column ``sex``.

    Returns
    -------
    MaturityFit, or BySex

    Examples
    --------
    >>> import fishlab as fl
    >>> round(fl.maturity(fl.example("reineta/synthetic_fish"), mature_from=3)["l50"])
    37
    """
    mature_from = require.plain(mature_from)
    columns = numeric(fish, ["length"], "fish").columns
    order = ("mature", "stage") if mature_from is None else ("stage", "mature")
    if not (name := next((name for name in order if name in columns), None)):
        raise input_error("The table needs a column named mature (0 or 1), or one named stage.")
    scores, warnings = _mature(fish[name], mature_from)
    scored = fish.assign(mature=scores)
    scored.attrs["doubts"] = [*fish.attrs.get("doubts", ()), *warnings]
    return split(partial(_fit, mature_from=mature_from), scored, by_sex)


def _label(value: Any) -> str:
    """3, 3.0 and III are one stage."""
    words = plain(str(value).removesuffix(".0"))
    return str(ROMAN.index(words)) if words in ROMAN else words


def _mature(scores: pd.Series, mature_from: Any) -> tuple[pd.Series, list[str]]:
    """0, 1, or NaN where the stage is unknown; and a warning of stages that were only presumed."""
    labels = {value: _label(value) for value in scores.dropna().unique()}
    labels = {value: label for value, label in labels.items() if not UNKNOWN.fullmatch(label)}
    stages = sorted(set(labels.values()))
    if mature_from is None:
        known = WORDS if scores.name == "mature" or "1" not in stages or "0" in stages else {}
    elif isinstance(mature_from, list | tuple | set):
        chosen = set(map(_label, mature_from))
        known = {s: float(s in chosen) for s in stages if chosen & set(stages)}
    elif WORDS.get(_label(mature_from)) == 1 and not _label(mature_from).isdecimal():
        known = WORDS
    else:
        first = _label(mature_from)
        known = {s: float(int(s) >= int(first)) for s in stages if (s + first).isdecimal()}
    if set(stages) - set(known):
        raise input_error(
            "The stages are: {stages}. Choose the first mature stage; for that, the stages must "
            "be numbered. In Python: give mature_from, the first such stage or a list of them "
            "all.",
            stages=listing(sorted(map(str, labels)), 12),
        )
    presumed = [v for v, s in labels.items() if not (known[s] or s.isdecimal() or s in WORDS)]
    warning = tr(
        "These stages were taken as immature: {stages}. If one means that the stage is not known, "
        "empty those cells.",
        stages=listing(presumed, 12),
    )
    scored = scores.astype(object).map({value: known[label] for value, label in labels.items()})
    return scored, [warning] * bool(presumed)


def _fit(given: pd.DataFrame, mature_from: Any) -> MaturityFit:
    fish, warnings = measured(given, ("length", "mature"))
    L, y = fish.to_numpy().T
    mistakes = far_rows(fish, _suspects(L, y))
    try:
        _check_overlap(L[y == 0], L[y == 1])
        best, variance = _regression(L, y)
        centre, width = -best.x[0, 0] / best.x[0, 1], 1 / best.x[0, 1]
        _check_rise(L.mean() + L.std() * centre, width)
    except InputError as error:
        raise InputError(joined([*mistakes, error.args[0]], " ")) from None
    # To L50 and ln(L95 − L50), whose draws keep the two in order.
    point = np.array([L.mean() + L.std() * centre, np.log(LN_19 * L.std() * width)])
    J = -width * np.array([[L.std(), L.std() * centre], [0, 1]])

    def lengths(x: Array) -> dict[str, Array]:
        return {"l50": x[:, 0], "l95": x[:, 0] + np.exp(x[:, 1])}

    if min(y.sum(), len(y) - y.sum()) < FEW_OF_A_KIND or not L.min() < point[0] < L.max():
        warnings.append(
            tr(
                "The sample hardly covers the change: {immature:.0f} fish are immature and "
                "{mature:.0f} mature, from {low:g} to {high:g} long. Sample more around L50.",
                immature=len(y) - y.sum(),
                mature=y.sum(),
                low=L.min(),
                high=L.max(),
            )
        )
    return MaturityFit(
        fish=fish,
        **described(lengths, point, J @ variance @ J.T, len(L), ()),
        settings={"mature_from": mature_from},
        diagnostics={"converged": bool(best.converged[0])},
        warnings=(*warnings, *mistakes),
    )


def _regression(L: Array, y: Array) -> tuple[Optimum, Array]:
    """The intercept and slope of the log odds on standardised length, and their covariance."""
    X = np.column_stack([np.ones_like(L), (L - L.mean()) / L.std()])

    def deviance(x: Array, _rows: Array) -> tuple[Array, Array, Array]:
        p = expit(eta := x @ X.T)
        value = (np.logaddexp(0, eta) - y * eta).sum(axis=1)
        return value, (p - y) @ X, (X.T * (p * (1 - p))[:, None]) @ X

    best = minimise(deviance, np.zeros((1, 2)), max_step=50, tolerance=1e-10, last_step=True)
    return best, covariance(deviance(best.x, best.x)[2])[0]


def _suspects(L: Array, y: Array) -> Array:
    """The fish whose length stands apart, and those that the curve of the others rules out."""
    ordered, few = np.sort(L), max(1, int(FEW * len(L)))
    steps = ordered[1:] / ordered[:-1]
    longest = ordered[-few - 1 : -1][steps[-few:] > LONGER].min(initial=np.inf)
    shortest = ordered[1 : few + 1][steps[:few] > SHORTER].max(initial=0)
    usual = (shortest <= L) & (longest >= L)
    if not np.ptp(L[usual]) or not np.ptp(y[usual]):
        return ~usual
    intercept, slope = _regression(L[usual], y[usual])[0].x[0]
    log_odds = intercept + slope * (L - L[usual].mean()) / L[usual].std()
    return ~usual | (expit(np.where(y, log_odds, -log_odds)) < FALSE_ALARM / len(L))


def _check_rise(l50: float, width: float) -> None:
    if not (0 < width < np.inf and l50 > 0):
        raise input_error(
            "Longer fish are not clearly more often mature in this sample. Check which stages or "
            "values stand for mature, and add small fish."
        )


def _check_overlap(immature: Array, mature: Array) -> None:
    if not immature.size:
        raise input_error(
            "There are no immature fish, so all that is known is that L50 lies below {length:g}. "
            "Sample smaller fish, or check which stages count as mature.",
            length=mature.min(),
        )
    if not mature.size:
        raise input_error(
            "There are no mature fish, so all that is known is that L50 lies above {length:g}. "
            "Sample larger fish in the spawning season, or check which stages count as mature.",
            length=immature.max(),
        )
    if immature.max() <= mature.min():
        raise input_error(
            "Immature and mature fish do not overlap in length, so L50 lies between {low:g} and "
            "{high:g} and the curve's slope is unknown. Sample more fish of those lengths.",
            low=immature.max(),
            high=mature.min(),
        )
