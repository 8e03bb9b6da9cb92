"""The report's printed numbers beside ours, and its test of OCOM on simulated histories."""

import numpy as np
import pandas as pd

from fishlab import mse, require
from fishlab.assess.length_cohort import LengthCohortFit, cohort_analysis
from fishlab.assess.ocom.fit import ocom
from fishlab.assess.ocom.result import OCOMFit
from fishlab.io.bundled import example
from fishlab.studies.reineta.evaluation import R_RANGE, Evaluation, relative_errors
from fishlab.studies.reineta.procedures import ConstantCatch
from fishlab.studies.reineta.stock import operating_model
from fishlab.typechecks import typechecked


def assessment(max_depletion: float = 0.6, seed: require.Seed = 1) -> OCOMFit:
    """OCOM on the real landings. The report prints no settings; these return its Table 21.

    Like the rest of this study, it uses IFOP's paths.

    Parameters
    ----------
    max_depletion : float
        The highest final B/k that is assumed.
    seed : int or Generator

    Examples
    --------
    >>> round(assessment()["k"])
    134352
    """
    return ocom(
        example("reineta/landings"), R_RANGE, max_depletion, draws=10_000, paths="ifop", seed=seed
    )


def compare_assessment() -> pd.DataFrame:
    """Table 21 beside ours. The extremes of biomass and depletion are single random draws.

    Examples
    --------
    >>> compare_assessment().loc[("msy", 50)].round().tolist()
    [21746.0, 21746.0]
    """
    printed = example("reineta/printed_ocom").set_index("percentile").rename(columns={"b2017": "b"})
    tables = {"printed": printed, "recomputed": assessment().percentiles}
    return pd.DataFrame(
        {name: table.rename_axis(columns="quantity").unstack() for name, table in tables.items()}
    )


@typechecked
def compare_errors(evaluation: Evaluation) -> pd.DataFrame:
    """The medians of Tables 23–25, OCOM's errors in 2032, beside those of a run of E3.

    Parameters
    ----------
    evaluation : result of `evaluate`

    Examples
    --------
    >>> from fishlab.studies import reineta
    >>> compare_errors(reineta.evaluate("E3", "report")).shape
    (15, 2)
    """
    printed = example("reineta/printed_errors").replace({"abs_re_biomass": "mare_biomass"})
    ours = evaluation.errors().xs(2032, level="year")
    printed["recomputed"] = [ours.at[row.rule, row.measure] for row in printed.itertuples()]
    table = printed.set_index(["table", "measure", "rule"]).rename(columns={"median": "printed"})
    return table[["printed", "recomputed"]]


def historical_errors(
    history: str = "depleted", populations: int = 300, seed: require.Seed = 1
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Fit OCOM to the catches of simulated histories, against their truth (section 4.5.2).

    Parameters
    ----------
    history, populations, seed
        As for `operating_model`.

    Returns
    -------
    errors : DataFrame
        By year: the median relative error and MARE of biomass and F, in percent.
    depletion : DataFrame
        For each population, the ``true`` and ``estimated`` depletion in 2017.

    Examples
    --------
    >>> errors, depletion = historical_errors("moderate", populations=50)
    >>> bool(errors.loc[2017, "re_biomass"] < 0)
    True
    """
    seed = require.resolve_seed(seed)
    model = operating_model(history, populations=populations, seed=seed)
    run = mse.simulate(model, {"": ConstantCatch(0)}, years=1, replicates=populations, seed=seed)
    catch, vulnerable, F, status = (
        run[name][..., : run.history] for name in ("catch", "vulnerable", "peak_f", "b_bmsy")
    )
    biomass, estimated = [], []
    for _, paths in mse.OcomEstimator(R_RANGE, method="ifop").paths(
        catch, np.random.default_rng(seed)
    ):
        biomass.append(np.median(paths.biomass, axis=1))
        estimated.append(np.median(paths.biomass[..., -1] / paths.k, axis=1))
    B = np.concatenate(biomass)
    errors = relative_errors([B, catch[0] / np.where(B > 0, B, np.nan)], [vulnerable[0], F[0]])
    depletion = {"true": status[0, :, -1] / 2, "estimated": np.concatenate(estimated)}
    return pd.DataFrame(
        errors, pd.Index(run.times[: run.history].astype(int), name="year")
    ), pd.DataFrame(depletion)


def unit_step_cohort(lengths: pd.DataFrame, m: float, terminal_f: float) -> LengthCohortFit:
    """`fishlab.length_cohort` as equations 15–17 print it: a year in each class, the last open.

    That moves the mode of selectivity upwards.

    Parameters
    ----------
    lengths, m, terminal_f
        As for `fishlab.length_cohort`.

    Examples
    --------
    >>> L = np.arange(30.5, 53)
    >>> lengths = pd.DataFrame({"catch": np.exp(-(((L - 42) / 4) ** 2) / 2)}, L)
    >>> round(unit_step_cohort(lengths, m=0.32, terminal_f=0.02)["mode"])
    51
    """
    return cohort_analysis(lengths, lambda e: np.append(np.ones(len(e) - 2), np.inf), m, terminal_f)
