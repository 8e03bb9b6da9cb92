"""The manual's printed numbers beside ours."""

from pathlib import Path
from typing import Any

import pandas as pd

from fishlab import require
from fishlab.assess.depletion.fit import depletion
from fishlab.assess.depletion.many import depletion_variants
from fishlab.assess.depletion.result import DepletionFit
from fishlab.io.bundled import example
from fishlab.io.readers.series import read_series
from fishlab.kernels.production import pella_tomlinson_msy
from fishlab.language import input_error
from fishlab.results import Z95
from fishlab.studies import SETUPS
from fishlab.tables.series import check_series

# Variant 12 (section 4.1.5). The manual rounds k to 0.00010; this value gives its AIC.
SELECTED = {
    "m": 0.03865,
    "n0": 96279.97261,
    "p1": 47138.93296,
    "p2": 10002.23967,
    "k": 1.02207e-4,
    "alpha": 1.07585,
    "beta": 0.91867,
}
INITIAL_WEIGHT = (614.5772, 2.438525)
# Figure 34, for O. americanus: r, K and p, then the MSY and Bmsy given in the text.
REGIMES = {1: (1.6509, 30708, 1.8658, 11447, 14942), 2: (4.4591, 84646, 1.8658, 85223, 41187)}


def season_2000(setup: str = "corrected", **options: Any) -> DepletionFit:
    """The selected model of the 2000 season of *O. maya*, with entries in weeks "32 and 43".

    "report" holds every parameter where the manual's optimiser stopped, with CatDyn's early
    entries. "corrected" is the same model fitted to convergence, with the entries labelled by the
    weeks in which they act, 32 and 42.

    Parameters
    ----------
    setup : {"corrected", "report"}
    **options
        As for `fishlab.depletion`.

    Examples
    --------
    >>> [round(season_2000(setup).objective, 2) for setup in ("report", "corrected")]
    [0.22, -1.3]
    """
    options.setdefault("weight", INITIAL_WEIGHT)
    if require.choice("setup", setup, SETUPS) == "corrected":
        return depletion(example("yucatan/maya_2000"), [32, 42], **options)
    options.setdefault("fixed", SELECTED)
    options.setdefault("early_pulses", True)
    return depletion(example("yucatan/maya_2000"), [32, 43], **options)


def compare_variants() -> pd.DataFrame:
    """The 16 variants of figure 13. Each pair of optimisers shares one converged fit here.

    Examples
    --------
    >>> table = compare_variants()
    >>> len(table), bool((table["converged_aic"] < table["printed_aic"]).all())
    (16, True)
    """
    ours = depletion_variants(example("yucatan/maya_2000"), [[32], [32, 43]], early_pulses=True)
    table = example("yucatan/printed_variants").set_index("variant")
    timing = table["model"].map({"1P": "32", "2P": "32 43"})
    fits = [ours.fits[key] for key in zip(table["likelihood"], timing, strict=True)]
    return table[["model", "likelihood", "method"]].assign(
        printed_aic=table["AIC"],
        converged_aic=[fit.aic for fit in fits],
        printed_n0=table["N0"],
        converged_n0=[fit["n0"] for fit in fits],
    )


def printed_biomass(landings: str | Path | pd.DataFrame | None = None) -> pd.DataFrame:
    """The initial biomass of *O. maya* in 2000–2021 and its SE (figure 23), in tonnes.

    The manual prints no landings. Given a file or table of ``year`` and ``catch`` in tonnes, the
    result has them too, and is ready for `fishlab.pella_tomlinson`.

    Parameters
    ----------
    landings : path or DataFrame, optional

    Examples
    --------
    >>> round(printed_biomass()["biomass"][0].item())
    100510
    """
    printed = example("yucatan/printed_biomass")
    columns = {"biomass": printed["B0tot_kg"] / 1000, "biomass_se": printed["SE_B0tot_kg"] / 1000}
    table = printed[["year"]].assign(**columns)
    if landings is None or (isinstance(landings, str) and not landings):
        return table
    given = check_series(landings if isinstance(landings, pd.DataFrame) else read_series(landings))
    if lacking := sorted(set(table["year"]) - set(given["year"])):
        raise input_error(
            "The landings must cover 2000–2021; they lack {years}.",
            years=require.listing(lacking),
        )
    return table.merge(given[["year", "catch"]])


def biomass_intervals() -> pd.DataFrame:
    """`printed_biomass` ± 1.96 SE by year, cut off at zero, for `fishlab.charts.intervals`.

    Examples
    --------
    >>> biomass_intervals().loc[2000].round().tolist()
    [49206.0, 100510.0, 151815.0]
    """
    table = printed_biomass().set_index("year")
    middle, margin = table["biomass"], Z95 * table["biomass_se"]
    ends = {"lower": (middle - margin).clip(lower=0), "median": middle, "upper": middle + margin}
    return pd.DataFrame(ends)


def compare_msy() -> pd.DataFrame:
    """MSY and Bmsy of *O. americanus*, as printed and from the printed parameters.

    Examples
    --------
    >>> compare_msy()["msy"].round().tolist()
    [11447.0, 85223.0]
    """
    table = pd.DataFrame(REGIMES, ["r", "k", "p", "printed_msy", "printed_bmsy"]).T.rename_axis(
        "regime"
    )
    table["msy"], table["bmsy"] = pella_tomlinson_msy(table["r"], table["k"], table["p"])
    return table.assign(overshoot=table["r"] * (table["p"] - 1))


def compare_scenarios() -> pd.DataFrame:
    """Figure 32, whose AIC is 2n − 2f, with the AIC that 2n + 2f gives.

    Beside them is the rest of the manual's evidence: each variant's largest gradient and, from
    figure 34, its largest p and its smallest and largest CV.

    Examples
    --------
    >>> compare_scenarios()["aic"].round(1).tolist()
    [776.0, 691.6, 571.5, 707.8, 563.1]
    """
    table = example("yucatan/printed_scenarios").set_index("description")
    columns = {"parameters": table["n_par"], "printed_aic": table["AIC_printed"]}
    estimates = example("yucatan/printed_parameters").set_index("scenario")
    cv = (estimates["se"] / estimates["estimate"]).groupby("scenario")
    shape = estimates["estimate"][estimates["parameter"].str.startswith("p")].groupby("scenario")
    return pd.DataFrame(columns).assign(
        aic=4 * table["n_par"] - table["AIC_printed"],
        max_gradient=table["max_abs_grad"],
        max_p=table["scenario"].map(shape.max()),
        min_cv=table["scenario"].map(cv.min()),
        max_cv=table["scenario"].map(cv.max()),
    )
