"""The thesis's printed numbers beside ours."""

import pandas as pd

from fishlab.assess.length.lbi.fit import reference_levels
from fishlab.assess.length.lbi.lights import TrafficLights
from fishlab.io.bundled import example
from fishlab.language import tr
from fishlab.studies.sole.stock import M, fishing_levels, mean_f_share, population
from fishlab.studies.sole.study import Study
from fishlab.typechecks import typechecked


@typechecked
def compare_results(study: Study) -> pd.DataFrame:
    """The values quoted in chapter 3 of the thesis, beside the study's medians.

    Parameters
    ----------
    study : result of `run`

    Examples
    --------
    >>> from fishlab.studies import sole
    >>> table = compare_results(sole.run(sole.Conditions("report"), replicates=2, scenarios=[2]))
    >>> table.loc[(2, "spr", "51–100"), "printed"]
    '0.625'
    """
    share = mean_f_share(population()) / M
    levels = {name.lower().replace(" ", ""): F for name, F in fishing_levels().items()}
    in_words = {
        "just above 1": tr("just above 1"),
        "above 0.4": tr("above 0.4"),
        "above 3": tr("above 3"),
        "above 4": tr("above 4"),
        "below 0.8": tr("below 0.8"),
    }
    rows = {}
    for scenario, name, printed, first, last in example("sole/printed_results").to_numpy():
        if scenario not in study.scenarios:
            continue
        printed = in_words.get(printed, printed)
        if name.startswith("true_fm_"):
            rows[scenario, name, "–"] = printed, share * levels[name.removeprefix("true_fm_")]
        else:
            value = study.median(scenario, name, int(first), int(last))
            rows[scenario, name, f"{first:.0f}–{last:.0f}"] = printed, value
    index = pd.MultiIndex.from_tuples(rows, names=["scenario", "quantity", "years"])
    table = pd.DataFrame(rows.values(), index, ["printed", "recomputed"])
    return table.sort_index(level="scenario", sort_remaining=False)


def printed_lights(**references: float) -> TrafficLights:
    """The real stock's indicators for 2011–2021 (figure 2.1), under any reference levels.

    Parameters
    ----------
    **references : float
        New levels, named as in `fishlab.lbi`.

    Examples
    --------
    >>> int(printed_lights(pmega=0.15).lights["pmega"].sum())
    6
    """
    ratios = example("sole/printed_indicators").rename(columns=str.lower).set_index("year")
    levels = reference_levels(references)
    return TrafficLights(ratios[list(levels)], levels)
