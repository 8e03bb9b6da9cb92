"""Whether differences between rules are real, and which rules are beaten on every count."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.language.keyed import keyed
from fishlab.mse.loop.result import Simulation, Window
from fishlab.mse.scoring.measures import Measure, jackknife_error
from fishlab.results import Z95
from fishlab.typechecks import typechecked


@typechecked
def monte_carlo_error(
    simulation: Simulation, measures: Mapping[str, Measure], window: Window = None
) -> pd.DataFrame:
    """The standard error of each entry of `performance`, by the jackknife over replicates.

    With θᵢ the measure without replicate i of n, it is √((n − 1)/n · Σ(θᵢ − mean θ)²).

    Parameters
    ----------
    simulation : Simulation
    measures : dict of Measure
    window : int or (first, last), optional
        The years; by default, all that are managed.

    Examples
    --------
    >>> from fishlab import mse
    >>> run = mse.simulate(mse.BiomassModel(0.8, 100, 30), {"shut": lambda d: mse.Advice("f", 0)})
    >>> monte_carlo_error(run, {"catch": mse.mean("catch")}).to_numpy().item()
    0.0
    """
    errors = {name: measure.with_error(simulation, window)[1] for name, measure in measures.items()}
    return keyed(pd.DataFrame(errors, pd.Index(simulation.rules, name="rule")))


@typechecked
def enough_replicates(
    simulation: Simulation,
    measures: Mapping[str, Measure],
    window: Window = None,
    tolerance: float = 0.02,
) -> pd.DataFrame:
    """Check that no standard error exceeds ``tolerance``, and say how many replicates would do.

    Errors are absolute for a probability, and otherwise relative to the largest rule's value.
    They fall as 1/√n. No probability is taken as surer than 1/n, since an event may yet happen.

    Parameters
    ----------
    simulation : Simulation
    measures : dict of Measure
    window : int or (first, last), optional
        The years; by default, all that are managed.
    tolerance : float

    Returns
    -------
    DataFrame
        By measure: the largest ``error``, the replicates ``needed``, whether there are ``enough``,
        the ``best`` rule, and whether its lead over the next is ``clear`` at the 95% level. No
        rule is best on a measure that does not say which way is better.

    Examples
    --------
    >>> from fishlab import mse
    >>> rules = {"shut": lambda data: mse.Advice("f", 0)}
    >>> run = mse.simulate(mse.BiomassModel(0.8, 100, 30), rules, replicates=10)
    >>> enough_replicates(run, {"green": mse.kobe_green()}).loc["green", "needed"].item()
    50
    """
    tolerance, rows = require.number("tolerance", tolerance, above=0), {}
    count = require.whole("replicates", simulation["catch"].shape[1], at_least=2)
    for name, measure in measures.items():
        values, left_out = measure(simulation, window), measure.jackknife(simulation, window)
        chance = measure.statistic == "probability"
        error = np.nanmax(jackknife_error(left_out)) / (
            1 if chance else np.nanmax(abs(values)) or 1
        )
        needed = int(np.ceil(max(count * (error / tolerance) ** 2, chance / tolerance, 2)))
        best, clear = None, False
        if measure.better is not None:
            top, *others = np.argsort(-measure.sign * values)
            best, clear = (
                simulation.rules[top],
                all(
                    abs(values[top] - values[i])
                    > Z95 * jackknife_error(left_out[top] - left_out[i])
                    for i in others[:1]
                ),
            )
        rows[name] = (
            max(error, chance / count),
            needed,
            needed <= count,
            best,
            clear,
        )
    columns = ["error", "needed", "enough", "best", "clear"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("measure")


@typechecked
def pareto(table: pd.DataFrame, measures: Mapping[str, Measure]) -> pd.Series:
    """True for each rule that no other matches on all these measures and beats on one.

    Parameters
    ----------
    table : DataFrame
        From `performance` or `sweep`.
    measures : dict of Measure

    Examples
    --------
    >>> from fishlab import mse
    >>> table = pd.DataFrame({"catch": [10, 20, 15], "risk": [0.1, 0.3, 0.4]})
    >>> measures = {"catch": mse.mean("catch"), "risk": mse.probability("b_bmsy", below=0.5)}
    >>> pareto(table, measures).tolist()
    [True, True, False]
    """
    signs = [measure.sign for measure in measures.values()]
    good = (
        table[[require.choice("measure", name, table.columns) for name in measures]].to_numpy()
        * signs
    )
    beaten = [((good >= row).all(axis=1) & (good > row).any(axis=1)).any() for row in good]
    return pd.Series(~np.array(beaten) & ~np.isnan(good).any(axis=1), table.index, name="pareto")
