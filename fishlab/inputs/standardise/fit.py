"""The call that standardises a logbook, and its result."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.assessment import reader_warnings
from fishlab.inputs.samples import outliers
from fishlab.inputs.standardise import trips as logbook
from fishlab.inputs.standardise.glm import Design, standardised
from fishlab.language import input_error, tr
from fishlab.require import listing
from fishlab.results import Z95, Result
from fishlab.tables.series import check_series

MODELS = ("auto", "lognormal", "gamma", "delta", "delta-lognormal", "delta-gamma")
FEW_TRIPS, LARGEST_SE = 10, 20


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class IndexResult(Result):
    """The result of `standardise`.

    By year, the summary has the ``trips``, ``catch`` and ``effort``; the ``nominal`` catch rate,
    which is catch over effort; and the ``index`` in that unit, with ``index_se`` on the log scale
    and a 95% interval.

    Attributes
    ----------
    series : DataFrame
        ``year``, ``catch``, ``index`` and ``index_se``, for `fishlab.production`.
    influence : DataFrame
        By year and factor: how much that year's mix of its levels raised the nominal rate.
    effects : DataFrame
        By factor and level: its ``trips``, and the ``effect`` on the rate against the average trip.
    residuals : Series
        Standardised, of the trips with a catch, by year.
    factor_names : dict
        What charts and messages call each factor.
    """

    table: pd.DataFrame
    series: pd.DataFrame
    influence: pd.DataFrame
    effects: pd.DataFrame
    residuals: pd.Series
    factor_names: dict[str, str]

    def title(self) -> str:
        return tr("Catch and standardised index ({model})", model=self.settings["model"])

    def summary(self) -> pd.DataFrame:
        return self.table.copy()

    def notes(self) -> list[str]:
        def change(column: str) -> float:
            known = self.table.dropna(subset="index")[column]
            return float(np.expm1(np.polyfit(known.index, np.log(known), 1)[0]))

        trend = tr(
            "The nominal rate changes by {nominal:+.1%} a year, and the index by {index:+.1%}.",
            nominal=change("nominal"),
            index=change("index"),
        )
        partial = tr(
            "The catch is the logbook's. If that covers part of the fleet, give the landings."
        )
        return [trend, *[partial] * (self.settings["landings"] is None)]


def standardise(
    trips: pd.DataFrame,
    factors: Sequence[str] | None = None,
    *,
    model: str = "auto",
    landings: pd.DataFrame | None = None,
) -> IndexResult:
    """Turn trips or hauls into yearly catch, and an index freed of changes in who fished and how.

    A GLM gives the catch rate an effect for each year and for each level of each factor. The index
    is the rate that the whole logbook's mix of trips would have had in each year.

    Parameters
    ----------
    trips : DataFrame
        ``year``, ``catch`` and ``effort``, one row for each trip or haul.
    factors : list of str, optional
        Other columns, such as month, vessel or zone. Each value is a level, but a column of
        measurements with decimals is cut into 8 classes.
    model : {"auto", "lognormal", "gamma", "delta-lognormal", "delta-gamma"}
        A delta model adds the chance of catching anything. "auto" is lognormal, and delta if any
        trip caught nothing.
    landings : DataFrame, optional
        ``year`` and ``catch`` of the whole fishery, to be the catch of ``series``.

    Returns
    -------
    IndexResult

    Examples
    --------
    >>> import fishlab as fl
    >>> result = fl.standardise(fl.example("reineta/synthetic_logbook"), ["month", "vessel"])
    >>> list(result.series)
    ['year', 'catch', 'index', 'index_se']
    """
    table, factors = logbook.checked(trips, factors)
    used, warnings = logbook.usable(table)
    rate = (used["catch"] / used["effort"]).to_numpy()
    model = _model(require.choice("model", model, MODELS), int((rate == 0).sum()))
    names = {factor: logbook.factor_name(trips, factor) for factor in factors}
    design, shares, more = _design(used, names)
    family = model.removeprefix("delta-")
    found = standardised(design, rate, family)
    if not (found.se < LARGEST_SE).all():
        raise input_error(
            "These trips cannot tell the years from the factors ({factors}): there are too few, "
            "or the factors together are confounded with year. Use fewer factors.",
            factors=listing(names.values()),
        )
    years, positive = design.levels["year"].cat.categories.rename("year"), found.parts[family]
    residuals = pd.Series(positive.deviations, used["year"][rate > 0], name="residual")
    residuals /= np.sqrt(max(positive.dispersion, 1e-20))
    warnings += more + outliers(used[rate > 0], positive.deviations)
    if not (converged := all(part.converged for part in found.parts.values())):
        warnings.append(tr("The GLM did not converge. Use fewer factors, or a lognormal model."))
    if few := list(years[residuals.groupby("year").size() < FEW_TRIPS]):
        warnings.append(
            tr(
                "The index of {years} rests on fewer than {count} trips with a catch.",
                years=listing(few),
                count=FEW_TRIPS,
            )
        )
    yearly = _yearly(table, pd.DataFrame({"index": found.index, "index_se": found.se}, years))
    series, missing = _series(yearly, landings)
    warnings = [*reader_warnings(trips, landings), *warnings, *missing]
    headings = trips.attrs.get("headings", {}) if landings is None else {}
    series.attrs = {
        "source": trips.attrs.get("source", tr("The table")),
        "headings": {name: text for name, text in headings.items() if name == "catch"},
        "doubts": warnings,
    }
    influence, effects = _influence(design, found.effects)
    return IndexResult(
        table=yearly,
        series=series,
        influence=influence,
        effects=effects,
        residuals=residuals,
        factor_names=names,
        settings={"factors": factors, "model": model, "landings": landings},
        diagnostics={
            "converged": converged,
            "confounding": shares,
            "deviance_explained": {name: part.explained for name, part in found.parts.items()},
        },
        warnings=tuple(warnings),
    )


def _model(model: str, zeros: int) -> str:
    if zeros and model in ("lognormal", "gamma"):
        raise input_error(
            "{count} trips caught nothing, which a {model} model cannot fit. Use a delta model. "
            "In Python: give model='delta-{model}'.",
            count=zeros,
            model=model,
        )
    return "delta-" * bool(zeros) + ("gamma" if "gamma" in model else "lognormal")


def _design(
    used: pd.DataFrame, names: dict[str, str]
) -> tuple[Design, dict[str, float], list[str]]:
    """With each factor's confounding, and warnings."""
    levels, shares, warnings = {"year": used["year"].astype("category")}, {}, []
    caught = (used["catch"] > 0).to_numpy()
    for name, shown in names.items():
        own, lacking = logbook.as_levels(used[name].rename(shown))
        shares[name] = logbook.confounding(used["year"][caught], own[caught])
        warnings += lacking + logbook.confounding_warning(shown, shares[name])
        levels |= {name: own} if shares[name] <= logbook.ALIASED else {}
    logbook.check_levels({names[n]: len(v.cat.categories) for n, v in levels.items() if n in names})
    return Design(pd.DataFrame({name: v.array for name, v in levels.items()})), shares, warnings


def _yearly(trips: pd.DataFrame, index: pd.DataFrame) -> pd.DataFrame:
    by_year = trips.groupby("year")
    table = by_year[["catch", "effort"]].sum(min_count=1)
    table.insert(0, "trips", by_year.size())
    rated = trips[(trips["effort"] > 0) & trips["catch"].notna()].groupby("year")
    table["nominal"] = rated["catch"].sum() / rated["effort"].sum()
    reach = np.exp(Z95 * index["index_se"])
    return table.join(index.assign(lower=index["index"] / reach, upper=index["index"] * reach))


def _series(yearly: pd.DataFrame, landings: pd.DataFrame | None) -> tuple[pd.DataFrame, list[str]]:
    catch = yearly["catch"]
    if landings is not None:
        catch = check_series(landings, 1).set_index("year")["catch"]
    every = yearly.index.union(catch.index)
    years = pd.RangeIndex(every.min(), every.max() + 1, name="year")
    series = pd.DataFrame({"catch": catch.reindex(years)}).join(yearly[["index", "index_se"]])
    lacking = list(years[series["catch"].isna()])
    warning = tr(
        "There is no catch for {years}. Give the landings of those years before an assessment.",
        years=listing(lacking),
    )
    return series.reset_index(), [warning] * bool(lacking)


def _influence(design: Design, effects: np.ndarray) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each year's mean effect of a factor, and each level's effect, against the mean of all."""
    influence, centred = {}, effects.copy()
    for name in design.levels.columns[1:]:
        by_trip = design.ones @ (effects * design.of(name))
        centred -= by_trip.mean() * design.of(name)
        influence[name] = by_trip - by_trip.mean()
    year = design.levels["year"].astype(int)
    by_year = np.exp(pd.DataFrame(influence, year.index, dtype=float).groupby(year).mean())
    columns = {"trips": design.ones.sum(axis=0).astype(int), "effect": np.exp(centred)}
    return by_year, pd.DataFrame(columns, design.columns)[~design.of("year")]
