"""Why the estimates differ from the truth, and what broken assumptions add."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.length.lbspr.search import fitter
from fishlab.kernels.curves import length_key
from fishlab.language import tr
from fishlab.language.keyed import keyed
from fishlab.studies.sole.stock import LENGTH_SD, Conditions, fishing_levels
from fishlab.studies.sole.study import LITERATURE, MAX_REPLICATES, SETTLED, caught, labels
from fishlab.typechecks import typechecked


def equilibrium_table() -> pd.DataFrame:
    """F/M and SPR at each steady level of fishing: true, and as LBSPR reads them.

    ``mean_fm`` is the thesis's "true" ratio, from ages 1–3. Estimates are from the thesis's
    lengths, from those padded with empty classes, and from the corrected lengths.

    Examples
    --------
    >>> equilibrium_table().loc["Fmsy", ["mean_fm", "true_fm", "estimated_fm"]].round(2).tolist()
    [0.23, 0.98, 1.06]
    """
    levels = fishing_levels()
    F = np.array(list(levels.values()))
    cases = Conditions("report"), Conditions("report", pad=True), Conditions("corrected")
    thesis, padded, corrected = (case.assess(case.equilibrium_lengths(F)) for case in cases)
    truth = cases[2].truth(F)
    columns = {
        "mean_fm": cases[0].truth(F)["fm"],
        "true_fm": truth["fm"],
        "estimated_fm": thesis["fm"],
        "true_spr": truth["spr"],
        "estimated_spr": thesis["spr"],
        "padded_spr": padded["spr"],
        "corrected_spr": corrected["spr"],
    }
    return pd.DataFrame(columns, pd.Index(levels, name="level"))


def estimation_errors(quantity: str = "spr") -> pd.DataFrame:
    """LBSPR's error at each steady level of fishing, and what each change of set-up does alone.

    Parameters
    ----------
    quantity : {"spr", "fm"}
        The true F/M is that of fully selected fish.

    Returns
    -------
    DataFrame
        Errors in percent of the truth. ``thesis`` is the "report" set-up. Each of the next four
        changes one thing in it: ``padded`` adds empty classes above 50 cm, ``labels`` lowers the
        classes by half a centimetre, ``midpoints`` takes selectivity at their middle, and ``tails``
        lets lengths stray over 4 cm from their age's mean. ``corrected`` has all four.

    Examples
    --------
    >>> estimation_errors("spr").loc["Fmsy", ["thesis", "padded"]].round().tolist()
    [16.0, 6.0]
    """
    quantity = require.choice("quantity", quantity, ("spr", "fm"))
    levels, thesis, corrected = fishing_levels(), Conditions("report"), Conditions("corrected")
    F, (key, edges) = np.array(list(levels.values())), thesis.classes
    cases = {
        "thesis": (key, edges, False),
        "padded": (*Conditions("report", pad=True).classes, False),
        "labels": (key, edges - 0.5, False),
        "midpoints": (key, edges, True),
        "tails": (length_key(thesis.population.length, LENGTH_SD, edges - 0.5), edges, False),
        "corrected": (*corrected.classes, True),
    }
    ages, truth, errors = thesis.equilibrium_ages(F), corrected.truth(F)[quantity], {}
    for name, (shares, classes, at_midpoints) in cases.items():
        model = fitter(thesis.biology, tuple(classes), at_midpoints=at_midpoints)
        errors[name] = 100 * (model.estimate(ages @ shares)[quantity] / truth - 1)
    return pd.DataFrame(errors, pd.Index(levels, name="level"))


def assumption_tests(
    setup: str = "corrected", *, replicates: int = 50, seed: require.Seed = 1
) -> pd.DataFrame:
    """Break one assumption at a time in scenario 1, and see what each indicator reads.

    Parameters
    ----------
    setup : {"corrected", "report"}
    replicates : int
    seed : int or Generator

    Returns
    -------
    DataFrame
        By test and indicator: the 5%, 50% and 95% points over replicates and years 51–100, and
        the truth.

    Examples
    --------
    >>> spr = assumption_tests(replicates=1).xs("spr", level="indicator")["median"]
    >>> bool(spr["Linf 10% too high"] < spr["Nothing broken"] < spr["Linf 10% too low"])
    True
    """
    require.whole("replicates", replicates, at_least=1, at_most=MAX_REPLICATES)
    base, seed = Conditions(setup), require.resolve_seed(seed)
    tests = {
        tr("Nothing broken"): base,
        tr("Linf 10% too low"): replace(base, linf=0.9 * base.linf),
        tr("Linf 10% too high"): replace(base, linf=1.1 * base.linf),
        tr("M/K 25% too low"): replace(base, mk=0.75 * base.mk),
        tr("M/K 25% too high"): replace(base, mk=1.25 * base.mk),
        tr("Dome-shaped gear"): replace(base, dome=0.8),
        tr("100 fish a year"): replace(base, sample_size=100),
        tr("Recruitment × 5 every tenth year"): replace(base, pulse=5.0),
    }
    rows = {}
    for test, conditions in keyed(tests).items():
        lengths = caught(conditions, 1, replicates=replicates, seed=seed)
        estimates = conditions.assess(lengths[:, SETTLED[0] - 1 :])
        truth = conditions.truth(fishing_levels()["Fmsy"])
        for name in LITERATURE:
            rows[test, name] = *np.quantile(estimates[name], [0.05, 0.5, 0.95]), float(truth[name])
    index = pd.MultiIndex.from_tuples(rows, names=["test", "indicator"])
    return keyed(pd.DataFrame(rows.values(), index, ["lower", "median", "upper", "truth"]))


@typechecked
def assumption_panels(tests: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """SPR, F/M and Lmean/LF=M under each broken assumption, for `fishlab.charts.intervals`.

    Parameters
    ----------
    tests : result of `assumption_tests`

    Examples
    --------
    >>> list(assumption_panels(assumption_tests(replicates=1)))
    ['SPR', 'F/M', 'Lmean/LF=M']
    """
    shown = ("spr", "fm", "lmean_lfem")
    return {labels()[name]: tests.xs(name, level="indicator") for name in shown}
