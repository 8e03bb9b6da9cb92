"""The report's printed numbers beside ours."""

import numpy as np
import pandas as pd

from fishlab.io.bundled import example
from fishlab.language import input_error
from fishlab.studies.pulpo.evaluation import Evaluation
from fishlab.studies.pulpo.ports import RESILIENCES, Fishery, fishery
from fishlab.studies.pulpo.report import mean_catchability
from fishlab.typechecks import typechecked

# Effort comes out in t/(kg/h). That a day is 8 hours is an inference: it fits all printed values.
DAYS_PER_EFFORT_UNIT = 1000 / 8
COLUMN_NAMES = {"p_cpue_below12": "p_cpue_low", "catch_t": "catch"}


def _port(study: Fishery) -> str:
    if study.port is None:
        raise input_error("The report prints results for Iquique and Taltal only.")
    return study.port


def printed_series(port: str, resilience: str) -> pd.DataFrame:
    table = example("pulpo/printed_series")
    rows = (table["port"] == port) & (table["resilience"].str.lower() == resilience)
    return table[rows].set_index("year")[["b_t", "bbmsy", "ffmsy"]]


@typechecked
def compare_assessment(study: Fishery) -> pd.DataFrame:
    """Tables 4 and 6, with the last year's status from Tables 3 and 5, beside our BSM fits.

    CPUE and effort at MSY use the report's q, the mean of index over biomass, not the fit's.

    Parameters
    ----------
    study : result of `fishery`

    Examples
    --------
    >>> table = compare_assessment(fishery("iquique"))
    >>> float(table.loc[("high", "k"), "printed"])
    83.8
    """
    port, rows = _port(study), {}
    for resilience in RESILIENCES:
        fit, points = study.fit(resilience), study.printed_points.loc[resilience, "est"]
        last = printed_series(port, resilience).iloc[-1]
        for name in ("r", "k", "msy", "bmsy", "fmsy"):
            rows[resilience, name] = points[name], fit[name]
        q = mean_catchability(fit)
        rows[resilience, "cpue_msy"] = points["cpue_msy"], q * fit["bmsy"]
        rows[resilience, "emsy_days"] = points["emsy_days"], fit["fmsy"] / q * DAYS_PER_EFFORT_UNIT
        rows[resilience, "b_bmsy"] = last["bbmsy"], fit["b_bmsy"]
        rows[resilience, "f_fmsy"] = last["ffmsy"], fit["f_fmsy"]
    index = pd.MultiIndex.from_tuples(rows, names=["resilience", "quantity"])
    table = pd.DataFrame(rows.values(), index, ["printed", "recomputed"])
    return table.assign(difference_percent=100 * (table["recomputed"] / table["printed"] - 1))


@typechecked
def compare_years(study: Fishery) -> pd.DataFrame:
    """Table 3 or 5, the biomass and status of each year, beside our BSM fits.

    Parameters
    ----------
    study : result of `fishery`

    Examples
    --------
    >>> table = compare_years(fishery("iquique"))
    >>> printed, recomputed = table.loc[("high", 2016), "b_bmsy"]
    >>> round(printed, 1), abs(recomputed - printed) < 0.05
    (1.2, True)
    """
    names, tables = ["b", "b_bmsy", "f_fmsy"], {}
    for resilience in RESILIENCES:
        printed = printed_series(_port(study), resilience).set_axis(names, axis=1)
        both = {"printed": printed, "recomputed": study.fit(resilience).trajectory[names]}
        tables[resilience] = pd.concat(both, axis=1).swaplevel(axis=1)[names]
    return pd.concat(tables, names=["resilience"])


@typechecked
def compare_indicators(evaluation: Evaluation) -> pd.DataFrame:
    """Each cell of Table 7 or 8 beside the evaluation's.

    Parameters
    ----------
    evaluation : result of `evaluate`

    Examples
    --------
    >>> from fishlab.studies import pulpo
    >>> len(compare_indicators(pulpo.evaluate(fishery("taltal"), "report")))
    160
    """
    table = example("pulpo/printed_indicators")
    table = table[table["port"] == _port(evaluation.fishery)]
    keys = [
        table["om"].str.lower().rename("resilience"),
        table["horizon"],
        table["rule"].map(dict(enumerate(evaluation.settings["rules"], 1))),
        table["metric"].replace(COLUMN_NAMES).rename("indicator"),
    ]
    ours = evaluation.summary().rename_axis(columns="indicator").stack()
    columns = {"printed": table.set_index(keys)["value"], "recomputed": ours}
    both = pd.concat(columns, axis=1, join="inner")
    return both.assign(difference=both["recomputed"] - both["printed"])


def largest_differences(evaluation: Evaluation) -> pd.Series:
    """For each indicator, the largest difference between Table 7 or 8 and the evaluation.

    A printed CV above 2 is left out: its mean is near zero, and no two runs agree on it.

    Parameters
    ----------
    evaluation : result of `evaluate`

    Examples
    --------
    >>> from fishlab.studies import pulpo
    >>> study = pulpo.evaluate(fishery("iquique"), "report")
    >>> bool(largest_differences(study)["bbmsy"] < 0.1)
    True
    """
    cells = compare_indicators(evaluation)
    steady = cells.query("not (indicator.str.startswith('cv') and printed > 2)")
    return steady["difference"].abs().groupby("indicator", sort=False).max()


def implied_catch(port: str) -> pd.DataFrame:
    """Table 1's landings beside those that each printed assessment implies, in tonnes.

    Status is defined from catch, so C = (F/Fmsy)·(B/Bmsy)·MSY·min(1, 2·B/Bmsy).

    Parameters
    ----------
    port : {"iquique", "taltal"}

    Examples
    --------
    >>> implied_catch("taltal").loc[2018].round(1).tolist()
    [5.7, 0.8, 0.8]
    """
    study = fishery(port, landings="table1")
    table = {"table1": study.series.set_index("year")["catch"]}
    for resilience in RESILIENCES:
        status = printed_series(_port(study), resilience)
        msy = study.printed_points.loc[(resilience, "msy"), "est"]
        table[resilience] = (
            status["ffmsy"] * status["bbmsy"] * msy * np.minimum(1, 2 * status["bbmsy"])
        )
    return pd.DataFrame(table)
