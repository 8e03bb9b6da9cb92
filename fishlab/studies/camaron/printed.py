"""The report's printed numbers beside ours."""

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.io.bundled import example
from fishlab.language.keyed import keyed
from fishlab.studies.camaron.conditioning import AGES
from fishlab.studies.camaron.evaluation import SCENARIOS, Evaluation, standard_rules
from fishlab.studies.camaron.indicators import scores
from fishlab.typechecks import typechecked


def _printed(fishery: str) -> pd.DataFrame:
    return example(f"camaron/printed_table{7 if fishery == 'industrial' else 9}").set_index(
        ["om", "rule"]
    )


def printed_indicators(fishery: str = "industrial") -> pd.DataFrame:
    """Table 7 or 9, with the rows of an evaluation's summary.

    Parameters
    ----------
    fishery : {"industrial", "artisanal"}

    Examples
    --------
    >>> printed_indicators().loc["low", "p_collapse"].tolist()
    [0.43, 0.44, 0.65, 0.53]
    """
    rows = [(scenario, rule) for scenario in SCENARIOS for rule in standard_rules()]
    table = _printed(require.choice("fishery", fishery, AGES))
    return keyed(table.set_axis(pd.MultiIndex.from_tuples(rows, names=["scenario", "rule"])))


@typechecked
def compare_indicators(evaluation: Evaluation) -> pd.DataFrame:
    """Table 7 or 9 beside an evaluation with the report's three scenarios and four rules.

    Parameters
    ----------
    evaluation : result of `evaluate`

    Examples
    --------
    >>> from fishlab.studies import camaron
    >>> compare_indicators(camaron.evaluate("industrial", "report")).shape
    (132, 3)
    """
    ours = evaluation.summary()
    require.whole("scenarios × rules", len(ours), at_least=12, at_most=12)
    tables = {
        "printed": _printed(evaluation.conditioning.fishery).set_axis(ours.index)[ours.columns],
        "recomputed": ours,
    }
    both = pd.DataFrame(
        {name: table.rename_axis(columns="indicator").stack() for name, table in tables.items()}
    )
    return keyed(both.assign(difference=both["recomputed"] - both["printed"]))


@typechecked
def audit(industrial: Evaluation, artisanal: Evaluation) -> tuple[pd.DataFrame, pd.DataFrame]:
    """How far two evaluations lie from Tables 7 and 9, by fishery and indicator.

    Parameters
    ----------
    industrial, artisanal : results of `evaluate`
        With the report's three scenarios and four rules.

    Returns
    -------
    differences : DataFrame
        The median printed value and the largest difference, without Table 9's rule 4.
    reversals : DataFrame
        By scenario, how many of the six pairs of rules stand in the opposite order to the printed
        one. Values that tie at two decimals are in no order.

    Examples
    --------
    >>> from fishlab.studies import camaron
    >>> runs = [camaron.evaluate(name, replicates=5) for name in ("industrial", "artisanal")]
    >>> audit(*runs)[1].shape
    (19, 3)
    """
    differences, reversals = {}, {}
    for one in (industrial, artisanal):
        cells, fishery = compare_indicators(one), one.conditioning.fishery
        # Both are (scenario, rule, indicator).
        printed, ours = (cells[n].to_numpy(float).reshape(3, 4, -1) for n in cells.columns[:2])
        kept, rows = slice(4 if one.conditioning.industrial else 3), list(one.captions.values())
        sizes = {
            "typical value": np.median(printed[:, kept], axis=(0, 1)),
            "largest gap": np.abs(ours - printed)[:, kept].max(axis=(0, 1)),
        }
        theirs, own = (v[:, :, None] - v[:, None] for v in (printed, ours.round(2)))
        opposed = ((theirs > 0) & (own < 0)).sum(axis=(1, 2))
        differences[fishery] = pd.DataFrame(sizes, pd.Index(rows, name="indicator"))
        reversals[fishery] = pd.DataFrame(opposed.T, differences[fishery].index, list(SCENARIOS))
    return pd.concat(differences), pd.concat(reversals)


def printed_scores(fishery: str = "industrial") -> pd.DataFrame:
    """The scores of Table 8 or 10, beside our formulas applied to the printed Table 7 or 9.

    We infer that Table 8's two headings are swapped: our conservation score matches the column
    headed fishery (``printed``), and not the one headed conservation (``other``).

    Parameters
    ----------
    fishery : {"industrial", "artisanal"}

    Examples
    --------
    >>> table = printed_scores("artisanal")
    >>> bool((table["printed"] - table["recomputed"]).abs().max() < 0.01)
    True
    """
    ours = scores(_printed(require.choice("fishery", fishery, AGES)))
    if fishery == "industrial":
        printed, other = example("camaron/printed_table8").iloc[:12, 2:].to_numpy(float).T
        return pd.DataFrame(
            {"printed": printed, "recomputed": ours["conservation"], "other": other}
        )
    overall = (
        ours.drop(columns=["conservation", "fishery"]).mean(axis=1).unstack("om").add_prefix("om")
    )
    means = ours[["fishery", "conservation"]].groupby("rule").mean()
    table = overall.assign(total=overall.mean(axis=1)).join(means)
    return pd.DataFrame(
        {
            "printed": example("camaron/printed_table10").set_index("rule").stack(),
            "recomputed": table.stack(),
        }
    )
