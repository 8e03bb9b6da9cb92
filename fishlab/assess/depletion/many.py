"""Several fits side by side: variants of one season, and one model over many seasons."""

from collections.abc import Callable, Mapping, Sequence
from inspect import unwrap
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess import common_warnings
from fishlab.assess.assessment import assessment_method, reader_warnings
from fishlab.assess.depletion.fit import depletion, solve
from fishlab.assess.depletion.problem import set_up
from fishlab.assess.depletion.result import DepletionFit
from fishlab.errors import InputError
from fishlab.language import input_error, tr
from fishlab.numerics.impute import predictive_mean_match
from fishlab.results import Comparison
from fishlab.tables.season import check_season, hoenig, is_weighed
from fishlab.typechecks import takes_sequences

USUAL_LIKELIHOODS = ("apnormal", "aplnormal", "normal", "lognormal")


class DepletionVariants(Comparison):
    """The result of `depletion_variants`."""

    def title(self) -> str:
        return tr("Variants of the depletion model; AIC compares only within a likelihood")


@assessment_method
def depletion_variants(
    season: pd.DataFrame,
    pulses: Sequence[Sequence[int]],
    likelihoods: Sequence[str] = USUAL_LIKELIHOODS,
    *,
    longevity: float | None = None,
    **options: Any,
) -> DepletionVariants:
    """Fit every timing under every likelihood, and judge them as Roa-Ureta (2023) does.

    - ``numerical``: converged, with every gradient below 1 and a standard error for everything.
    - ``statistical``: abundance is identified, and no CV is above 100%. Among those that pass,
      prefer a small ``mean_correlation`` (in absolute value) and ``max_cv``.
    - ``biological``: escapement is under 100 times the catch and, given ``longevity`` in years,
      M is within a factor of 3 of Hoenig's.

    ``delta_aic`` is measured from the best variant of the same likelihood, and ``at_bounds``
    names the parameters that ended on a bound.

    Parameters
    ----------
    season : DataFrame
    pulses : sequence of sequences
        The timings to try, such as ``[[], [32], [32, 43]]``.
    likelihoods : sequence of str
    longevity : float, optional
        In years.
    **options
        As for `depletion`; ``profile`` is False unless given.

    Examples
    --------
    >>> import fishlab as fl
    >>> table = fl.depletion_variants(fl.example("yucatan/maya_2000"), [[], [32]]).summary()
    >>> float(table.loc[("aplnormal", "32"), "delta_aic"].round(2))
    0.69
    """
    if not len(pulses) or not len(likelihoods) or any(np.ndim(one) != 1 for one in pulses):
        raise input_error(
            "Give a list of timings, such as [[], [32], [32, 43]], and at least one likelihood."
        )
    expected = None if longevity is None else hoenig(longevity, options.get("step", "week"))[0]
    options.setdefault("profile", False)
    chosen = dict(unwrap(depletion).__kwdefaults__)
    chosen |= {require.choice("option", name, chosen): value for name, value in options.items()}
    profile, data = chosen.pop("profile"), check_season(season)
    problems = [set_up(data, one, name, **chosen) for name in likelihoods for one in pulses]
    fits = {
        ("/".join(fit.settings["likelihood"]), " ".join(map(str, fit.pulses)) or "–"): fit
        for fit in solve(problems, profile)
    }
    index = pd.MultiIndex.from_tuples(fits, names=["likelihood", "pulses"])
    tonnes = np.nansum(data.numbers * data.weight) / 1000
    table = pd.DataFrame([_criteria(fit, expected, tonnes) for fit in fits.values()], index)
    table.insert(1, "delta_aic", table["aic"] - table["aic"].groupby("likelihood").transform("min"))
    passed = table[["numerical", "statistical", "biological"]].all(axis=1).any()
    none = tr("No variant meets all three criteria. Bring outside knowledge of M or beta.")
    return DepletionVariants(
        fits=fits, table=table, settings=options, warnings=() if passed else (none,)
    )


def _criteria(fit: DepletionFit, expected_m: float | None, tonnes: float) -> dict[str, Any]:
    names, found = list(fit.correlations.index), fit.diagnostics
    values, errors = fit.estimates["estimate"].to_dict(), fit.standard_errors.to_dict()
    cv = np.array([errors[name] / values[name] for name in names])
    pairs = fit.correlations.to_numpy()[np.triu_indices(len(names), 1)]
    counted = fit.series.filter(regex="^observed").to_numpy().sum()
    escapement = values["escapement"] / tonnes if tonnes else fit.series["n"].iloc[-1] / counted
    plausible_m = expected_m is None or 1 / 3 < fit["m"] / expected_m < 3
    return {
        "aic": fit.aic,
        "max_gradient": found["max_gradient"],
        "max_cv": cv.max(initial=0),
        "mean_correlation": np.abs(pairs).mean() if pairs.size else np.nan,
        "m": values["m"],
        "n0": values["n0"],
        "escapement_over_catch": escapement,
        "identified": fit.identified,
        "numerical": bool(
            found["converged"] and found["max_gradient"] < 1 and np.isfinite(cv).all()
        ),
        "statistical": bool(fit.identified and cv.max(initial=0) <= 1),
        "biological": bool(plausible_m and escapement < 100),
        "at_bounds": " ".join(found["at_bounds"]),
    }


class DepletionSeasons(Comparison):
    """The result of `depletion_seasons`.

    Attributes
    ----------
    fits : dict
        By year.
    table : DataFrame
        By year: each quantity, its ``_se``, and whether that was ``_imputed``; then ``catch`` in
        tonnes, ``pulses``, ``identified``, and ``exploitation``: the mean F/(F + M) of the fished
        steps, NaN where abundance is not identified.
    """

    def title(self) -> str:
        return tr("Depletion models by season")

    def shown(self) -> pd.DataFrame:
        return self.table[["pulses", "m", "biomass", "biomass_se", "biomass_imputed", "identified"]]

    def series(self, unidentified: bool = False) -> pd.DataFrame:
        """Catch, biomass and its SE by year, for `pella_tomlinson`.

        A season whose abundance is not identified gives its catch only, unless ``unidentified``.
        """
        table = self.table[["catch", "biomass", "biomass_se"]].copy()
        open_ended = ~self.table["identified"]
        hidden = table["biomass_se"].isna() | (open_ended & (not unidentified))
        table.loc[hidden, ["biomass", "biomass_se"]] = np.nan
        table = table.reset_index()
        table.attrs["unidentified"] = list(self.table.index[open_ended]) if unidentified else []
        return table


@takes_sequences
def depletion_seasons(
    seasons: Mapping[int, pd.DataFrame],
    pulses: Mapping[int, Sequence[int]] | Sequence[int] | str = "search",
    *,
    seed: require.Seed = None,
    progress: Callable[[float], None] | None = None,
    **options: Any,
) -> DepletionSeasons:
    """Fit each year's season, and gather the estimates into series.

    A missing standard error is imputed by predictive mean matching: it is borrowed from one of the
    five seasons whose estimates predict the most similar one.

    Parameters
    ----------
    seasons : dict of DataFrame
        By year.
    pulses : sequence of steps, "search", or a dict of those by year
    seed : int or Generator, optional
    progress : callable, optional
        Called with the share of the work done.
    **options
        As for `depletion`.

    Examples
    --------
    >>> import fishlab as fl
    >>> many = fl.depletion_seasons({2000: fl.example("yucatan/maya_2000")}, pulses=[32], seed=1)
    >>> many.summary()["identified"].tolist()
    [False]
    """
    if not isinstance(seasons, Mapping) or not seasons:
        raise input_error("seasons must be a dictionary from years to season tables.")
    seed, fits = require.resolve_seed(seed), {}
    for year in sorted(seasons):
        try:
            if isinstance(pulses, Mapping) and year not in pulses:
                raise input_error("pulses has no entry for this year.")
            if not is_weighed(check_season(seasons[year]).table):
                raise input_error("a series of biomass needs the mean weights. Add them.")
            timing = pulses[year] if isinstance(pulses, Mapping) else pulses
            fits[year] = depletion(seasons[year], timing, **options)
        except InputError as error:
            raise input_error(
                "Season {year}: {problem}", year=year, problem=error.args[0]
            ) from None
        if progress:
            progress(len(fits) / len(seasons))

    estimates = pd.DataFrame({year: fit.estimates["estimate"] for year, fit in fits.items()}).T
    errors = pd.DataFrame({year: fit.standard_errors for year, fit in fits.items()}).T
    rng = np.random.default_rng(seed)
    columns: dict[str, Any] = {}
    for name, values in estimates.items():
        filled = predictive_mean_match(values.to_numpy(), errors[name].to_numpy(), rng)
        imputed = errors[name].isna() & np.isfinite(filled)
        columns |= {name: values, f"{name}_se": filled, f"{name}_imputed": imputed}
    table = pd.DataFrame(columns).rename_axis("year")
    table["catch"] = [
        fit.season.filter(regex="^catch").to_numpy().sum() / 1000 for fit in fits.values()
    ]
    table["pulses"] = [" ".join(map(str, fit.pulses)) for fit in fits.values()]
    table["identified"] = [fit.identified for fit in fits.values()]
    table["exploitation"] = [
        np.nan if fit.status is None else fit.status["exploitation"] for fit in fits.values()
    ]
    problems: list[tuple[pd.Series, str]] = [
        (
            ~table["identified"],
            tr(
                "abundance is not identified, so series() leaves the biomass out of stage 2, "
                "where its standard error would be its weight."
            ),
        ),
        (table["biomass_imputed"], tr("the standard errors are imputed from other seasons.")),
        (
            table["biomass_se"].isna(),
            tr("there are no standard errors, and too few other seasons have any to impute them."),
        ),
    ]
    held = pd.Series({year: tuple(fit.diagnostics["at_bounds"]) for year, fit in fits.items()})
    for names in held.unique():
        problems += [(held.isin([names]), text) for text in common_warnings.on_bounds(names)]
    warnings = [
        tr(
            "Season {year}: {problem}",
            year=require.listing(table.index[where], 12),
            problem=problem,
        )
        for where, problem in problems
        if where.any()
    ]
    read = [
        tr("Season {year}: {problem}", year=year, problem=problem)
        for year in fits
        for problem in reader_warnings(seasons[year])
    ]
    # So that they reach stage 2 with `series`.
    table.attrs["doubts"] = read
    return DepletionSeasons(
        fits=fits, table=table, settings=options, seed=seed, warnings=(*read, *warnings)
    )
