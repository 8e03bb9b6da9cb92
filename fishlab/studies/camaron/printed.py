"""The report's printed numbers beside ours."""

import pandas as pd

from fishlab import require
from fishlab.io.bundled import example
from fishlab.studies.camaron.conditioning import AGES
from fishlab.studies.camaron.evaluation import Evaluation
from fishlab.studies.camaron.indicators import scores
from fishlab.typechecks import typechecked


def _printed(fishery: str) -> pd.DataFrame:
    return example(f"camaron/printed_table{7 if fishery == 'industrial' else 9}").set_index(
        ["om", "rule"]
    )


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
    return both.assign(difference=both["recomputed"] - both["printed"])


def printed_scores(fishery: str = "industrial") -> pd.DataFrame:
    """The scores of Table 8 or 10, beside our formulas applied to the printed Table 7 or 9.

    Table 8's two headings are swapped: conservation matches the column printed as fishery.

    Examples
    --------
    >>> table = printed_scores("artisanal")
    >>> bool((table["printed"] - table["recomputed"]).abs().max() < 0.01)
    True
    """
    ours = scores(_printed(require.choice("fishery", fishery, AGES)))
    if fishery == "industrial":
        printed = example("camaron/printed_table8")["printed_as_fishery"][:12].to_numpy()
        return pd.DataFrame({"printed": printed, "recomputed": ours["conservation"]})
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
