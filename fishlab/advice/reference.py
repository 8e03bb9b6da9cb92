"""The operating models that a plan is tested on, whatever the fit that they come from."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import singledispatch
from typing import Any, ClassVar

import pandas as pd

from fishlab import require
from fishlab.advice.candidates import Candidate
from fishlab.language import input_error, tr
from fishlab.language.keyed import keyed
from fishlab.mse.loop.errors import Implementation, Observation
from fishlab.mse.loop.protocols import OperatingModel
from fishlab.mse.models.sets import ModelSet
from fishlab.results import Comparison

# The SD of the logarithm of what is fished, about the advice.
IMPLEMENTATION_SD = 0.1
# The robustness set.
HYPERSTABILITY, CREEP, REPORTED, BAD_YEARS, SHIFT = 0.5, 0.03, 0.8, (0.2, 0.7), 0.5
CASES = keyed(
    {
        tr("Hyperstable index"): "hyperstability",
        tr("Effort creep"): "creep",
        tr("Under-reported catch"): "reported",
        tr("Recurring bad years"): "bad_years",
        tr("Halved productivity"): "shift",
    }
)
HYPERSTABLE, CREEPING, UNREPORTED, EL_NINO, HALVED = CASES


@dataclass(frozen=True, eq=False, repr=False)
class ReferenceSet(ModelSet):
    """The result of `reference_set`: a `fishlab.mse.ModelSet` that knows where it comes from.

    Attributes
    ----------
    robustness : dict of ModelSet
        The same stocks under each assumption that may be wrong.
    p_overfished : float
        The share of the set that is below Bmsy in the last year of data.
    source : DataFrame
        The fit's data. The rules see ``data``, whose index is the source's ``column``.
    years, replicates : int
        What a plan simulates by default.
    """

    QUANTITY: ClassVar[str] = "b_bmsy"
    """What the limit is a level of."""
    LIMIT: ClassVar[float] = 0.5
    KINDS: ClassVar[tuple[str, ...]] = ("catch", "effort")
    _: KW_ONLY
    table: pd.DataFrame
    robustness: Mapping[str, ModelSet]
    p_overfished: float
    source: pd.DataFrame
    years: int
    replicates: int = 500
    column: str | None = None
    seed: int | None = None
    past_advice: Mapping[int, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = field(default=())

    def summary(self) -> pd.DataFrame:
        """A row for each model: its ``weight``, its medians, and what sets it apart.

        That is what was ``eased`` to reach its status, or its ``life`` history.
        """
        return keyed(self.table.copy())

    def today(self, kind: str) -> float:
        """The catch or effort of the last year."""
        raise NotImplementedError

    def in_force(self, kind: str, lag: int) -> float:
        """The latest catch limit before the first decision, or else today's fishing."""
        years = range(self.last_year + lag, self.last_year - 1, -1) if kind == "catch" else ()
        limits = [self.past_advice[year] for year in years if year in self.past_advice]
        return limits[0] if limits else self.today(kind)

    def candidates(self, kind: str) -> dict[str, Candidate]:
        """The rules of that kind that the data can feed."""
        raise NotImplementedError

    def _display(self) -> Comparison:
        return _Shown(fits={}, table=self.table, warnings=self.warnings)

    def __repr__(self) -> str:
        return repr(self._display())

    def _repr_html_(self) -> str:
        return self._display()._repr_html_()


class _Shown(Comparison):
    def title(self) -> str:
        return tr("Reference set: the states of the stock that a plan must allow for")


def set_fields(
    models: Mapping[str, OperatingModel],
    observers: Mapping[str, Observation],
    data: pd.DataFrame,
    reported: float = 1,
) -> dict[str, Any]:
    """Those of a `ModelSet`, but for its weights. A limit binds only the catch that is reported."""
    fleet = Implementation(IMPLEMENTATION_SD, reported=reported)
    return {
        "models": models,
        "observation": {name: replace(own, reported=reported) for name, own in observers.items()},
        "implementation": dict.fromkeys(models, fleet),
        "data": data,
    }


def horizon(r: float) -> int:
    """Years enough for a depleted stock to rebuild in the first half: 20, 30 or 40."""
    return min(max(10 * math.ceil(0.6 / r), 20), 40)


@singledispatch
def conditioned(fit: Any, seed: int, **options: Any) -> ReferenceSet:
    """Each family of results registers its own way."""
    raise input_error(
        "This needs the result of production, bsm, cmsy, ocom, lbspr, lbpa or integrated, not "
        "{kind}.",
        kind=type(fit).__name__,
    )


def reference_set(
    fit: Any, *, record: bool = True, index: str | None = None, seed: require.Seed = None
) -> ReferenceSet:
    """Weighted operating models of an assessed stock, as uncertain as real stocks show it to be.

    A fit's own interval of B/Bmsy is too narrow, so the weights come from its `track_record`. The
    stock is fitted again for each class of status, with an index that may be hyperstable or creep.
    Every model thus takes the real catches, and follows the index as well as it can. The rules see
    the real past. From lengths, the set spans the errors of the life history.

    Parameters
    ----------
    fit : result of an assessment
    record : bool
        False takes the fit's own word for the status or the life history, which understates the
        risk.
    index : str, optional
        The column that the rules follow. By default, the longest of those that end latest.
    seed : int or Generator, optional

    Returns
    -------
    ReferenceSet
        For `plan`, or for ``simulate``, ``sweep`` and ``tune`` in `fishlab.mse`. Its
        ``robustness`` has the same stocks with a hyperstable index (a power of 0.5), effort creep
        (3% a year), a fifth of the catch unreported, bad years (one in five takes 30% of the
        stock, or with ages 70% of the recruits), and productivity halved from next year.

    Examples
    --------
    >>> import fishlab as fl
    >>> fit = fl.cmsy(fl.example("reineta/landings"), "medium", seed=1)
    >>> models = fl.reference_set(fit, seed=1)
    >>> abs(models.p_overfished - fl.track_record(fit).p_overfished) < 0.02
    True
    """
    record = require.flag("record", record)
    found = conditioned(fit, require.resolve_seed(seed), record=record, index=index)
    return replace(found, past_advice=fit._past_advice)
