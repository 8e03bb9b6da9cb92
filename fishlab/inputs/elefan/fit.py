"""The call that fits ELEFAN, its bootstrap, and its result."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishlab import require
from fishlab.assess import common_warnings
from fishlab.assess.assessment import assessment_method
from fishlab.inputs.elefan.dates import by_month, in_years
from fishlab.inputs.elefan.search import FEWEST_MONTHS, Scorer, best_curves, months, usual_k
from fishlab.kernels.curves import phi_prime
from fishlab.kernels.elefan import PARAMETERS, restructure
from fishlab.language import input_error, tr
from fishlab.numerics import Array
from fishlab.results import estimates_table
from fishlab.tables.lengths import check_lengths, check_scale
from fishlab.tables.life import DRAWS, LifeFit

SLOWEST_K = 0.01
MOST_RESAMPLED = 15_000_000


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ElefanFit(LifeFit):
    """The result of `elefan`.

    The summary has ``linf``, ``k``, ``t_anchor`` (when in the year a cohort starts), ``phi_prime``
    and ``rn``; and if seasonal, the amplitude ``c`` and the time of fastest growth ``ts``.

    Attributes
    ----------
    restructured : DataFrame
        The scores, by class and by time in years.
    best : array
        Linf, K, t_anchor, C and ts.
    bootstraps : DataFrame
        The best curve of each resample by Rn; and, without an ``rn``, by the timing of its modes.
    """

    restructured: pd.DataFrame
    best: Array
    bootstraps: pd.DataFrame
    scorer: Scorer

    def title(self) -> str:
        return tr("ELEFAN: the best curve, and 95% intervals by bootstrap")

    def score(self, **parameters: ArrayLike) -> Array:
        """Rn of many curves at once: any of linf, k, t_anchor, c and ts, as arrays that broadcast.

        Those left out keep their best values.
        """
        least = {"linf": 0, "k": SLOWEST_K}
        given = dict(zip(PARAMETERS, self.best, strict=True)) | {
            require.choice("parameter", n, PARAMETERS): require.numbers(n, v, at_least=least.get(n))
            for n, v in parameters.items()
        }
        curves = np.stack(np.broadcast_arrays(*given.values()), axis=-1)
        flat = curves.reshape(-1, len(PARAMETERS))
        return self.scorer.rn(flat, np.zeros(len(flat), dtype=int)).reshape(curves.shape[:-1])

    def surface(self, points: int = 40) -> pd.DataFrame:
        """Rn by Linf (rows) and K, each at its best t_anchor, with the season held."""
        count = require.whole("points", points, at_least=2, at_most=200)
        (shortest, longest), (slowest, fastest) = self.settings["linf"], self.settings["k"]
        linf, k = np.linspace(shortest, longest, count), np.geomspace(slowest, fastest, count)
        anchors = self["t_anchor"] + np.arange(24) / 24
        rn = self.score(linf=linf[:, None, None], k=k[:, None], t_anchor=anchors).max(axis=-1)
        return pd.DataFrame(rn, pd.Index(linf, name="linf"), pd.Index(k, name="k"))


@assessment_method
def elefan(
    lengths: pd.DataFrame,
    *,
    linf: tuple[float, float] | None = None,
    k: tuple[float, float] | None = None,
    window: int | None = None,
    seasonal: bool = False,
    bootstraps: int = 100,
    width: float | None = None,
    day_first: bool | None = None,
    damp: bool = False,
    flagging: bool = True,
    max_age: int | None = None,
    seed: require.Seed = None,
) -> ElefanFit:
    """Find the growth curve that best follows the modes of dated length samples.

    Each sample is restructured into peaks and troughs around its moving average. A curve gains the
    peaks that its yearly cohorts cross, and loses the troughs. The best score, Rn, is often not at
    the truth, so quote the intervals.

    Parameters
    ----------
    lengths : DataFrame
        Counts by class midpoint, with dates (or years with a fraction) as columns. Or single fish
        with ``date`` and ``length``, which are pooled by month.
    linf, k : (low, high)
        Where to search; K is per year. By default Linf is 0.75 to 1.5 times the largest fish, and K
        is half to twice what the timing of the modes suggests.
    window : int, optional
        The odd number of classes in the moving average: about the width of the youngest cohort.
        By default, a sixth of the occupied classes, and at least 5.
    seasonal : bool
        Let growth speed up and slow down through the year.
    bootstraps : int
        Resamples of the dates and of the fish. Each is fitted by Rn, and again by the season in
        which each length is commonest; the intervals span both. 0 gives none.
    width : float, optional
        Of the classes, for single fish.
    day_first : bool, optional
        For dates such as 03/04/2021.
    damp, flagging, max_age
        TropFishR's options: peaks of few fish count for less; a peak counts once however many
        cohorts cross it; and the years that a cohort lasts, by default until 95% of Linf.
    seed : int or Generator, optional

    Returns
    -------
    ElefanFit

    Examples
    --------
    >>> import fishlab as fl
    >>> fit = fl.elefan(fl.example("reineta/synthetic_fish"), k=(0.1, 1), bootstraps=0, seed=1)
    >>> fit.score(linf=[55, 60, 65]).shape
    (3,)
    """
    warnings: list[str] = []
    if {"date", "length"} <= set(getattr(lengths, "columns", ())):
        lengths, warnings = by_month(lengths, width, day_first)
    data, seed = check_lengths(lengths), require.resolve_seed(seed)
    times, full = in_years(data.samples, day_first), data.counts.sum(axis=1) > 0
    occupied = data.midpoints[data.counts.any(axis=0)]
    usual = max(5, int(np.ptp(occupied) / data.width / 12) * 2 + 1)
    window = require.whole("window", usual if window is None else window, at_least=3, at_most=201)
    if not window % 2:
        raise input_error("window is {window}; it must be an odd number.", window=window)
    linf = require.interval(
        "linf", (0.75 * occupied[-1], 1.5 * occupied[-1]) if linf is None else linf, above=0
    )
    check_scale(data, linf[1], 1.3 * linf[1])
    counts, rng = data.counts[full], np.random.default_rng(seed)
    k = usual_k(counts, times[full], data.edges, linf) if k is None else k
    settings: dict[str, Any] = {
        "linf": linf,
        "k": require.interval("k", k, at_least=SLOWEST_K, at_most=20),
        "window": window,
        "seasonal": require.flag("seasonal", seasonal),
        "bootstraps": require.whole(
            "bootstraps", bootstraps, at_least=20 * bool(bootstraps), at_most=DRAWS
        ),
        "damp": require.flag("damp", damp),
        "flagging": require.flag("flagging", flagging),
        "max_age": max_age and require.whole("max_age", max_age, at_least=1, at_most=300),
    }
    if settings["bootstraps"] * counts.size > MOST_RESAMPLED:
        raise input_error(
            "{bootstraps} resamples of {samples} samples in {classes} classes exceed the limit of "
            "{limit:,} counts. Use wider classes or fewer samples. In Python: lower bootstraps.",
            bootstraps=settings["bootstraps"],
            samples=len(counts),
            classes=counts.shape[1],
            limit=MOST_RESAMPLED,
        )
    F = restructure(counts, window, damp)
    scorer = Scorer(F[None], times[full], data.edges, flagging, settings["max_age"])
    if not scorer.asp[0] > 1e-9:
        raise input_error("The samples have no peaks to follow. Use narrower classes.")
    curves = best_curves(scorer, counts, settings, rng)
    drawn = [0, *np.resize(rng.permutation(curves.index[1:]), DRAWS)]
    if bootstraps and ((counts % 1).any() or counts.sum(axis=1).max() > 1e5):
        warnings.append(
            tr(
                "These are not counts of measured fish, which the intervals resample. Scale each "
                "sample to the number measured."
            )
        )
    if not full.all():
        warnings.append(
            tr("Sample {samples} is empty, and is left out.", samples=data.named(~full))
        )
    fit = ElefanFit(
        estimates=_intervals(curves, seasonal),
        draws=curves[["linf", "k"]].iloc[drawn].reset_index(drop=True),
        restructured=pd.DataFrame(F.T, pd.Index(data.midpoints, name="length"), times[full]),
        best=curves.to_numpy()[0, :-1],
        bootstraps=curves.iloc[1:],
        scorer=scorer,
        settings=settings,
        seed=seed,
    )
    held = [
        n
        for n in ("linf", "k")
        if common_warnings.at_bounds(fit[n], *settings[n], within=fit[n] / 50)
    ]
    warnings += common_warnings.on_bounds(held, tr("Search a wider range."))
    if seasonal and common_warnings.at_bounds(fit["c"], 0, 1, within=0.02):
        held.append("c")
        remedy = tr(
            "At 0 growth has no season, and at 1 it stops once a year. Compare with a curve that "
            "is not seasonal."
        )
        warnings += common_warnings.on_bounds(["c"], remedy)
    estimates = common_warnings.unpinched(fit.estimates) if held else fit.estimates
    return replace(fit, estimates=estimates, warnings=(*warnings, *_warnings(fit)))


def _intervals(curves: pd.DataFrame, seasonal: bool) -> pd.DataFrame:
    table = curves.assign(phi_prime=phi_prime(curves["linf"].to_numpy(), curves["k"].to_numpy()))
    for name in ("t_anchor", "ts"):  # December lies beside January.
        table[name] -= (table[name] - table.at[0, name]).round()
    names = ["linf", "k", "t_anchor", *("c", "ts") * seasonal, "phi_prime", "rn"]
    best, ends = table.iloc[0], table.iloc[1:].quantile([0.025, 0.975])
    lower, upper = np.minimum(ends.iloc[0], best), np.maximum(ends.iloc[1], best)
    return estimates_table({name: [best[name], lower[name], upper[name]] for name in names})


def _warnings(fit: ElefanFit) -> list[str]:
    warnings, table = [], fit.estimates
    if (count := months(fit.scorer.times)) < FEWEST_MONTHS:
        warnings.append(
            tr(
                "The samples come from {count} month(s) of the year, so no mode can be seen to "
                "move, and the curve supposes that modes lie a year apart. Sample more months.",
                count=count,
            )
        )
    if table.at["k", "upper"] > 2.5 * table.at["k", "lower"]:
        warnings.append(
            tr(
                "The modes do not settle growth: K could be from {lower:.2g} to {upper:.2g}. "
                "Narrow the range of Linf from other knowledge, or age some fish.",
                **table.loc["k"],
            )
        )
    timed = fit.bootstraps.loc[fit.bootstraps["rn"].isna(), "k"]
    if not timed.empty and not 0.5 < fit["k"] / timed.median() < 2:
        warnings.append(
            tr(
                "The best score has K = {k:.2g}, but the modes move as if K were {timed:.2g}. The "
                "curve may follow chance peaks: look at the chart, and narrow the range of K.",
                k=fit["k"],
                timed=timed.median(),
            )
        )
    if fit.bootstraps.empty:
        warnings.append(tr("Without bootstraps, this curve has no intervals."))
    return warnings
