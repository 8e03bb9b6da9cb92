"""The report's printed numbers beside ours, its short projection, and its test of OCOM."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fishlab import mse, require
from fishlab.assess.length.cohort import LengthCohortFit, cohort_analysis
from fishlab.assess.surplus.ocom.fit import ocom
from fishlab.assess.surplus.ocom.result import OVEREXPLOITED, UNDEREXPLOITED, OCOMFit
from fishlab.io.bundled import example
from fishlab.language import tr
from fishlab.language.keyed import keyed
from fishlab.language.keys import key
from fishlab.mse.loop.protocols import Rule
from fishlab.studies.reineta.evaluation import R_RANGE, Evaluation, relative_errors
from fishlab.studies.reineta.procedures import ConstantCatch
from fishlab.studies.reineta.stock import TRENDS, operating_model
from fishlab.typechecks import typechecked


def mean_lengths(min_fish: int = 100) -> pd.DataFrame:
    """The real mean fork length (cm) of the catch, by year and fleet (Tables 13 and 14).

    Parameters
    ----------
    min_fish : int
        Leave out the means of smaller samples.

    Examples
    --------
    >>> mean_lengths().loc[2017].tolist()
    [44.7, 43.2, 40.1, 38.6, 42.3]
    """
    names = {
        "trawl_central": tr("Trawl, centre-south"),
        "artisanal_central": tr("Artisanal, centre-south"),
        "trawl_south": tr("Trawl, far south"),
        "longline_south": tr("Artisanal, far south"),
        "industrial_longline_south": tr("Industrial longline, far south"),
    }
    table = example("reineta/mean_lengths")
    table["mean"] = table["mean"].where(table["n"] >= require.whole("min_fish", min_fish))
    by_fleet = table.pivot(index="year", columns="fleet", values="mean")
    return keyed(by_fleet[[*names]].rename(columns={code: key(n) for code, n in names.items()}))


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
def project_rules(fit: OCOMFit, rules: Mapping[str, Rule], years: int = 3) -> pd.DataFrame:
    """Carry OCOM's own stocks forward under each rule, without noise (section 4.3.2).

    Gives the median ``b_bmsy`` and ``catch``, and the share ``p_full`` that is fully exploited.

    Parameters
    ----------
    fit : result of `fishlab.ocom`
    rules : dict
        Rules of the estimated status that advise a catch, as for `evaluate`.
    years : int

    Examples
    --------
    >>> from fishlab.studies.reineta import RULES
    >>> project_rules(assessment(), RULES).loc["A", "catch"].round(-3).tolist()
    [18000.0, 19000.0, 20000.0]
    """
    paths, last, rows = fit.paths, fit.series.iloc[-1], {}
    first, years = int(last["year"]) + 1, require.whole("years", years, at_least=1, at_most=50)
    for name, rule in rules.items():
        B = paths.next_biomass(np.array([last["catch"]]))
        catch = np.full(B.size, np.nan)
        for year in range(first, first + years):
            x = (B / paths.bmsy)[0]
            known = mse.Estimate(x, (B * paths.fmsy)[0], "catch")
            advice = rule(mse.Data({}, year, catch, known))
            require.choice("kind", advice.kind, ["catch"])
            catch = np.minimum(np.asarray(advice.value), B[0])
            full = (x >= OVEREXPLOITED) & (x < UNDEREXPLOITED)
            rows[name, year] = np.median(x), np.median(catch), full.mean()
            B = paths.step(B, catch)
    return pd.DataFrame(rows, ["b_bmsy", "catch", "p_full"]).T.rename_axis(["rule", "year"])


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


def compare_histories(
    populations: int = 300, seed: require.Seed = 1
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`historical_errors` of both histories: errors by year, and depletion's medians in 2017.

    Parameters
    ----------
    populations, seed
        As for `operating_model`.

    Examples
    --------
    >>> list(compare_histories(10)[1])
    ['true', 'estimated', 'correlation']
    """
    errors, states = {}, {}
    for name in TRENDS:
        errors[name], found = historical_errors(name, populations, seed)
        states[name] = {**found.median(), "correlation": found.corr().iloc[0, 1]}
    return pd.concat(errors, names=["history"]), pd.DataFrame(states).T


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
